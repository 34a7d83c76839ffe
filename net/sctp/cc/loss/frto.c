// SPDX-License-Identifier: GPL-2.0
/* F-RTO (RFC 5682, section 3). After a timeout, resend one packet and answer
 * its acknowledgment with new data. If the next SACK acknowledges a chunk that
 * was never resent, the old flight is arriving and the timeout was spurious.
 */
#include "loss.h"

enum {
	FRTO_OFF,
	FRTO_RESENDING,		/* step 1 */
	FRTO_FIRST_SACK,	/* step 2 */
	FRTO_SECOND_SACK,	/* step 3 */
};

#define NEW_PACKETS	2

void sctp_cc_frto_timeout(struct sctp_transport *t)
{
	struct sctp_cc_frto *frto = t->asoc->cc.frto;

	/* Not in a recovery that has made progress, as its copies confuse, nor
	 * for a probe of a closed window, which nobody was going to acknowledge,
	 * nor while other paths bring acknowledgments.
	 */
	frto->step = FRTO_OFF;
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_FRTO) && t->cc.episode->armed &&
	    !t->cc.episode->acked && t->flight_size && !sctp_cc_multipath(t->asoc) &&
	    !t->asoc->peer.zero_window_announced) {
		frto->step = FRTO_RESENDING;
		frto->path = t->cc.id;
	}
}

void sctp_cc_frto_stop(struct sctp_association *asoc)
{
	asoc->cc.frto->step = FRTO_OFF;
}

void sctp_cc_frto_flushed(struct sctp_association *asoc)
{
	struct sctp_cc_frto *frto = asoc->cc.frto;

	if (frto->step == FRTO_RESENDING) {
		frto->step = FRTO_FIRST_SACK;
		frto->hold = true;
	}
}

/* Step 2b. Returns false if no answer could tell. */
static bool ask_again(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_outq *q = &ack->asoc->outqueue;
	struct sctp_chunk *chunk, *last = NULL;
	u32 bytes = q->outstanding_bytes;
	u32 waiting = 0;

	list_for_each_entry(chunk, &q->retransmit, transmitted_list) {
		if (chunk->tsn_gap_acked)
			continue;
		bytes += sctp_data_size(chunk);
		if (chunk->transport == t && chunk->sent_count == 1) {
			last = chunk;
			waiting++;
		}
	}

	if (waiting && q->out_qlen &&
	    ack->a_rwnd >= bytes + NEW_PACKETS * ack->asoc->pathmtu) {
		ack->new_packets = NEW_PACKETS;
		return true;
	}
	if (waiting < 2)
		return false;

	/* Appendix A: without new data, the tail of the old will do. */
	sctp_cc_force_first(last);
	return true;
}

bool sctp_cc_frto_spurious(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_frto *frto = ack->asoc->cc.frto;
	const struct sctp_cc_episode *episode = t->cc.episode;
	bool go_on = !ack->bytes;

	if (frto->step < FRTO_FIRST_SACK || frto->path != t->cc.id)
		return false;

	if (ack->bytes && frto->step == FRTO_SECOND_SACK) {
		/* Whatever was sent since the timeout got through first. */
		if (ack->originals && !ack->copies && !ack->num_gaps &&
		    TSN_lte(ack->highest, t->cc.recovery.high_tsn))
			return true;
	} else if (ack->advanced && !ack->num_gaps &&
		   (t == ack->chunk->transport ||
		    t != ack->asoc->peer.active_path)) {
		/* The new data must not go to a path that is still unheard. */
		go_on = TSN_lt(ack->cum, episode->cover_tsn);
		if (!go_on && ask_again(ack, t)) {
			frto->step = FRTO_SECOND_SACK;
			go_on = true;
		}
	}

	if (go_on)
		frto->hold = true;
	else
		frto->step = FRTO_OFF;
	return false;
}
