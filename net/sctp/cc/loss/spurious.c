// SPDX-License-Identifier: GPL-2.0
/* Spurious loss recovery (RFC 3522, 3708 and 5682).
 *
 * An episode runs from a path's first window cut until the path is open again.
 * It belongs to the path that lost the chunks, wherever they are resent. The
 * detectors judge it as a whole: one real loss, and the cut stands.
 */
#include "loss.h"

static struct sctp_cc_episode *armed(const struct sctp_transport *t)
{
	return t && t->cc.episode && t->cc.episode->armed ? t->cc.episode : NULL;
}

/* The window of @t is about to be cut for the loss of @tsn. */
void sctp_cc_episode_begin(struct sctp_transport *t, u32 tsn, bool timeout)
{
	struct sctp_cc_episode *episode = t->cc.episode;

	if (!sctp_cc_open(t)) {
		episode->timeout |= timeout;
		return;
	}

	*episode = (struct sctp_cc_episode) {
		.first_tsn = tsn,
		.cover_tsn = tsn,
		.number = (u8)(episode->number + 1) ?: 1,
		.armed = 1,
		.timeout = timeout,
		.acked = !timeout,
	};
	sctp_cc_eifel_begin(t);
}

/* No verdict before the cumulative ack covers @tsn. */
void sctp_cc_episode_cover(struct sctp_transport *t, u32 tsn)
{
	struct sctp_cc_episode *episode = armed(t);

	if (episode && TSN_lt(episode->cover_tsn, tsn))
		episode->cover_tsn = tsn;
}

void sctp_cc_episode_forbid(struct sctp_transport *t)
{
	if (t->cc.episode)
		t->cc.episode->armed = 0;
}

/* The peer acknowledges an abandoned @tsn whether it arrived or not. */
void sctp_cc_episode_abandoned(struct sctp_association *asoc, u32 tsn)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		if (armed(t) && TSN_lte(t->cc.episode->first_tsn, tsn) &&
		    TSN_lte(tsn, t->cc.episode->cover_tsn))
			sctp_cc_episode_forbid(t);
}

/* @chunk is being resent on @via, and still names the path that it last took. */
void sctp_cc_episode_resent(struct sctp_chunk *chunk,
			    const struct sctp_transport *via)
{
	struct sctp_transport *t = chunk->transport;
	struct sctp_cc_episode *episode = chunk->cc.speculative ? NULL : armed(t);
	u32 tsn = sctp_cc_tsn(chunk);

	if (episode) {
		if (!episode->resent)
			episode->rtx_us = sctp_cc_now_us(chunk->asoc);
		episode->resent = 1;
		episode->rerouted |= via != t;
		episode->copies++;
		/* F-RTO's probe from the tail only asks a question. */
		if (!chunk->cc.forced || !chunk->asoc->cc.frto->step)
			sctp_cc_episode_cover(t, tsn);
	}
	if (sctp_cc_uses(chunk->asoc, SCTP_CC_USE_DUP_TSN))
		sctp_cc_dup_resent(chunk->asoc, tsn, t ? t->cc.id : 0,
				   episode ? episode->number : 0);
}

/* The peer has had one of the episode's retransmissions twice. */
void sctp_cc_episode_duplicate(struct sctp_transport *t, bool new_report)
{
	struct sctp_cc_episode *episode = t->cc.episode;

	if (episode->copies)
		episode->copies--;
	if (new_report && episode->reports < 2)
		episode->reports++;
}

/* Once for each SACK, before sctp_cc_spurious() on each path */
void sctp_cc_spurious_prepare(struct sctp_cc_ack *ack)
{
	sctp_cc_eifel_check_echo(ack);
	if (ack->num_dups && sctp_cc_uses(ack->asoc, SCTP_CC_USE_DUP_TSN))
		sctp_cc_dup_reports(ack);

	/* A detector that wants yet another SACK says so again. */
	sctp_cc_verdict_release(ack->asoc);
}

static enum sctp_cc_why judge(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	if (sctp_cc_eifel_spurious(ack, t))
		return sctp_cc_uses(ack->asoc, SCTP_CC_USE_TIMESTAMP) ?
		       SCTP_CC_WHY_TIMESTAMP : SCTP_CC_WHY_BIT;
	if (sctp_cc_frto_spurious(ack, t))
		return SCTP_CC_WHY_FRTO;
	return sctp_cc_dup_spurious(ack, t) ? SCTP_CC_WHY_DUP_TSN : 0;
}

/* Returns the detector that finds the path's episode spurious, or 0. */
enum sctp_cc_why sctp_cc_spurious(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	enum sctp_cc_why why = armed(t) ? judge(ack, t) : 0;

	/* A peer whose window is closed drops data, so the acknowledgment that
	 * a detector waits for may never come.
	 */
	if (!why && sctp_cc_verdict_pending(ack->asoc) &&
	    (!ack->a_rwnd || ack->asoc->peer.zero_window_announced)) {
		sctp_cc_verdict_release(ack->asoc);
		sctp_cc_episode_forbid(t);
	}
	if (why)
		t->cc.episode->armed = 0;
	if (!armed(t) && ack->asoc->cc.frto->path == t->cc.id)
		sctp_cc_frto_stop(ack->asoc);
	if (ack->bytes)
		t->cc.episode->acked = 1;
	return why;
}
