// SPDX-License-Identifier: GPL-2.0
/* The Eifel detector for SCTP (Ladha et al., figure 6): the peer says which
 * transmission it answers, by echoing a timestamp or the retransmit bit.
 *
 * An episode was spurious if, by the time the cumulative ack covers all that
 * it resent, each of those chunks was acknowledged for its original. An echo
 * counts only if it is exactly the time at which such a chunk left, so a peer
 * cannot claim what it never saw.
 */
#include "loss.h"

/* An episode begins on @t. */
void sctp_cc_eifel_begin(struct sctp_transport *t)
{
	*t->cc.evidence = (struct sctp_cc_evidence) {};
}

void sctp_cc_eifel_resent(struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = chunk->asoc;

	chunk->chunk_hdr->flags &= ~SCTP_CC_DATA_RTX;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_RTX_BIT))
		chunk->chunk_hdr->flags |= SCTP_CC_DATA_RTX;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TIMESTAMP))
		asoc->cc.eifel->last_rtx_us = sctp_cc_now_us(asoc);
}

void sctp_cc_eifel_prepare(struct sctp_cc_ack *ack)
{
	const struct sctp_chunkhdr *hdr = ack->chunk->chunk_hdr;
	struct sctp_association *asoc = ack->asoc;
	const struct sctp_cc_stamps *ts;
	u32 age_us;

	if (hdr->type != SCTP_CID_SACK)
		return;

	ack->bit = hdr->flags & SCTP_CC_SACK_RTX;
	ack->has_bit = sctp_cc_uses(asoc, SCTP_CC_USE_RTX_BIT);
	if (ack->bit && !(sctp_cc_negotiated(asoc) & SCTP_CC_EXT_RTX_BIT))
		SCTP_CC_INC(asoc, NOT_NEGOTIATED);

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_TIMESTAMP))
		return;
	ts = &asoc->cc.wire->stamps;
	if (!(ts->rx.flags & SCTP_CC_STAMP_ECHO))
		return;

	ack->echo_us = ts->rx.echo - ts->offset;
	age_us = (u32)ts->last_stamp_us - ack->echo_us;
	ack->has_echo = ts->first_stamp_us && age_us <= S32_MAX &&
			age_us <= ts->last_stamp_us - ts->first_stamp_us;
	if (!ack->has_echo && ack->echo_us != asoc->cc.eifel->last_echo_us)
		SCTP_CC_INC(asoc, BAD_ECHOES);
}

/* The cumulative ack passes @chunk: is it the one that is echoed? */
void sctp_cc_eifel_echoed(struct sctp_cc_ack *ack,
			  const struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = ack->asoc;
	struct sctp_transport *t;

	if (ack->echo_matched || (ack->echo_us != chunk->cc.sent_us &&
				  ack->echo_us != chunk->cc.first_sent_us))
		return;
	ack->echo_matched = true;
	if (chunk->sent_count == 1 || !chunk->cc.newly_acked || ack->num_dups)
		return;

	/* Karn's rule forbids this sample only because it is ambiguous. */
	ack->echo_original = ack->echo_us != chunk->cc.sent_us;
	ack->echo_copy_us = chunk->cc.sent_us;
	t = ack->echo_original ? sctp_cc_find_path(asoc, chunk->cc.first_path) :
				 chunk->transport;
	if (t) {
		SCTP_CC_INC(asoc, ECHO_RTTS);
		sctp_transport_update_rto(t, usecs_to_jiffies(sctp_cc_age_us(asoc, ack->echo_us)));
	}
}

/* If nothing was resent or duplicated lately, the echo must be of a chunk that
 * the cumulative ack passes, or still the same as before.
 */
void sctp_cc_eifel_check_echo(struct sctp_cc_ack *ack)
{
	struct sctp_cc_eifel *eifel = ack->asoc->cc.eifel;

	if (!ack->has_echo)
		return;
	if (ack->num_dups)
		eifel->last_rtx_us = sctp_cc_now_us(ack->asoc);
	if (!ack->echo_matched && ack->echo_us != eifel->last_echo_us &&
	    sctp_cc_now_us(ack->asoc) - sctp_cc_age_us(ack->asoc, ack->echo_us) >
	    eifel->last_rtx_us)
		SCTP_CC_INC(ack->asoc, BAD_ECHOES);
	else
		eifel->last_echo_us = ack->echo_us;
}

/* Is it too soon for an answer to the only copy of @chunk? */
static bool before_copy(const struct sctp_chunk *chunk)
{
	return chunk->sent_count == 2 && chunk->transport &&
	       sctp_cc_age_us(chunk->asoc, chunk->cc.sent_us) <
	       sctp_cc_min_rtt_us(chunk->transport) / 2;
}

/* Is the peer still without a chunk that went ahead of the copy of @chunk? */
static bool copy_is_behind(const struct sctp_chunk *chunk)
{
	const struct sctp_chunk *next = list_first_entry_or_null(&chunk->asoc->cc.sb.sent,
								 struct sctp_chunk, cc.sent_node);

	return next && chunk->transport && next->cc.first_path == chunk->transport->cc.id &&
	       sctp_cc_before(next->cc.first_sent_us, chunk->cc.sent_us);
}

/* The echo names the original of one chunk. It speaks for another if their
 * copies shared a packet, which cannot have arrived without a duplicate. It also
 * does if that one's copy is still queued, or else follows a loss that will
 * cost its own cut.
 */
static bool echo_covers(struct sctp_cc_ack *ack, const struct sctp_chunk *chunk)
{
	if (!ack->echo_original)
		return false;
	if (copy_is_behind(chunk))
		return true;
	if (chunk->cc.sent_us != ack->echo_copy_us)
		return false;
	ack->echo_copy_bytes += chunk->skb->len;
	return ack->echo_copy_bytes <= max(ack->asoc->pathmtu, chunk->skb->len);
}

static enum sctp_cc_answer evidence(struct sctp_cc_ack *ack,
				    const struct sctp_chunk *chunk)
{
	bool cumulative = TSN_lte(sctp_cc_tsn(chunk), ack->cum);

	/* The peer repeats the bit, so it may be that of an earlier copy. */
	if (ack->has_bit && ack->bit)
		return before_copy(chunk) ? SCTP_CC_ORIGINAL : SCTP_CC_COPY;
	if (ack->has_echo && cumulative && ack->echo_us == chunk->cc.sent_us)
		return SCTP_CC_LAST_COPY;
	if (before_copy(chunk))
		return SCTP_CC_ORIGINAL;

	/* What speaks for the original may tell of the duplicate instead. */
	if (ack->num_dups)
		return SCTP_CC_UNKNOWN;
	if (ack->has_bit || (cumulative && echo_covers(ack, chunk)))
		return SCTP_CC_ORIGINAL;
	return SCTP_CC_UNKNOWN;
}

/* Which transmission of the newly acknowledged @chunk arrived? */
enum sctp_cc_answer sctp_cc_eifel_answer(struct sctp_cc_ack *ack,
					 const struct sctp_chunk *chunk)
{
	enum sctp_cc_answer answer;
	struct sctp_transport *t;

	if (chunk->sent_count == 1)
		return SCTP_CC_UNKNOWN;

	answer = evidence(ack, chunk);
	sctp_cc_for_each_path(t, ack->asoc) {
		struct sctp_cc_episode *episode = t->cc.episode;

		/* Was this copy sent during the path's episode? */
		if (!episode->armed || !episode->resent ||
		    (t != chunk->transport && t->cc.id != chunk->cc.first_path) ||
		    sctp_cc_before(chunk->cc.sent_us, episode->rtx_us))
			continue;

		if (answer == SCTP_CC_ORIGINAL)
			t->cc.evidence->original_won = 1;
		else if (answer == SCTP_CC_UNKNOWN)
			t->cc.evidence->unsure = 1;
		else
			t->cc.evidence->copy_won = 1;
	}
	return answer;
}

bool sctp_cc_eifel_spurious(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_episode *episode = t->cc.episode;

	if (!sctp_cc_uses(ack->asoc, SCTP_CC_USE_TIMESTAMP | SCTP_CC_USE_RTX_BIT))
		return false;

	/* A missing bit proves nothing once later data has arrived: the SACK
	 * that had the bit may be lost.
	 */
	if (ack->has_bit && ack->copies && ack->originals && episode->resent &&
	    !sctp_cc_before(ack->newest_original_us, episode->rtx_us))
		t->cc.evidence->unsure = 1;

	if (!t->cc.evidence->original_won || t->cc.evidence->copy_won || t->cc.evidence->unsure)
		return false;
	if (TSN_lte(episode->cover_tsn, ack->cum))
		return true;

	/* Going further back now would keep the cover ack out of reach. */
	if (episode->timeout)
		ack->asoc->cc.eifel->hold = true;
	return false;
}

/* Was the duplicate that this SACK reports an original, rather than a copy
 * that the network doubled?
 */
bool sctp_cc_eifel_late_original(const struct sctp_cc_ack *ack,
				 struct sctp_transport *t)
{
	bool late = ack->has_bit ? !ack->bit :
		    ack->has_echo && sctp_cc_before(ack->echo_us, t->cc.episode->rtx_us);

	t->cc.evidence->original_late |= late;
	return late;
}
