// SPDX-License-Identifier: GPL-2.0
/* RACK (RFC 8985): a chunk is lost if one sent later on the same path has been
 * delivered, and a round trip and a reordering window have passed.
 *
 * Since paths are judged apart, a changeover needs no special care.
 */
#include "loss.h"

/* Section 6.2, step 4 */
#define WINDOW_STEPS_PER_RTT	4
#define PERSIST_RECOVERIES	16

/* Has a chunk that was sent after @chunk been delivered? */
static bool overtaken(const struct sctp_cc_rack *rack,
		      const struct sctp_chunk *chunk)
{
	u64 us = sctp_cc_sent_us(chunk);

	return us < rack->sent_us ||
	       (us == rack->sent_us && TSN_lt(sctp_cc_tsn(chunk), rack->tsn));
}

static void advance(struct sctp_cc_rack *rack, const struct sctp_chunk *chunk)
{
	if (overtaken(rack, chunk))
		return;
	rack->sent_us = sctp_cc_sent_us(chunk);
	rack->tsn = sctp_cc_tsn(chunk);
}

/* Step 3, for each chunk that a SACK newly acknowledges */
void sctp_cc_rack_acked(struct sctp_cc_ack *ack, const struct sctp_chunk *chunk)
{
	const struct sctp_transport *t = chunk->transport;

	if (t && chunk->sent_count == 1 && !ack->stale && overtaken(t->cc.rack, chunk))
		t->cc.rack->reordering = true;
}

/* Step 2, for the newest chunk of @t that a SACK acknowledges */
void sctp_cc_rack_delivered(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	const struct sctp_chunk *chunk = t->cc.sample->newest;
	struct sctp_cc_rack *rack = t->cc.rack;
	struct sctp_transport *other;

	if (!ack->stale || chunk->sent_count > 1)
		rack->rtt_us = sctp_cc_age_us(ack->asoc, chunk->cc.sent_us);
	advance(rack, chunk);

	/* A silent path brings no evidence of its own. That the peer answers
	 * elsewhere is evidence enough.
	 */
	sctp_cc_for_each_path(other, ack->asoc) {
		if (other == t || !other->cc.silent)
			continue;
		advance(other->cc.rack, chunk);
		other->cc.rack->rtt_us = sctp_cc_srtt_us(other);
	}
}

/* A retransmission for @t was spurious: allow more, once a round trip. */
void sctp_cc_rack_spurious(struct sctp_transport *t)
{
	struct sctp_cc_rack *rack = t->cc.rack;

	if (!sctp_cc_uses(t->asoc, SCTP_CC_USE_RACK) ||
	    sctp_cc_since_us(t->asoc, rack->widened_us) < sctp_cc_srtt_us(t))
		return;

	SCTP_CC_INC(t->asoc, REO_WIDENINGS);
	rack->reordering = true;
	rack->widened_us = sctp_cc_now_us(t->asoc);
	rack->persist = PERSIST_RECOVERIES;
	if (rack->extra_steps < U8_MAX)
		rack->extra_steps++;
}

/* After a spurious timeout, an acknowledged original may have passed for its
 * copy. That would condemn everything sent before the copy.
 */
void sctp_cc_rack_forget(struct sctp_transport *t)
{
	t->cc.rack->sent_us = 0;
}

void sctp_cc_rack_recovered(struct sctp_transport *t)
{
	struct sctp_cc_rack *rack = t->cc.rack;

	if (rack->persist && !--rack->persist)
		rack->extra_steps = 0;
}

u32 sctp_cc_rack_window_us(const struct sctp_transport *t)
{
	const struct sctp_cc_rack *rack = t->cc.rack;
	const struct sctp_cc_assoc *cc = &t->asoc->cc;
	u64 step = sctp_cc_min_rtt_us(t) / WINDOW_STEPS_PER_RTT;

	/* In a changeover, the gap blocks are the other path's. */
	if (!rack->reordering &&
	    (!sctp_cc_open(t) || cc->set.rack == SCTP_CC_EARLY ||
	     (cc->sb.gap_acked >= cc->set.dupthresh && !cc->cacc.changeover)))
		return 0;
	return min_t(u64, step * (rack->extra_steps + 1), sctp_cc_srtt_us(t));
}

/* Step 5. The path's queue is in the order of sending, so the walk ends at the
 * first chunk that may still arrive. Acknowledged chunks stay on that queue
 * for SCTP's sake; moving them to its end keeps them out of the way.
 */
static void detect(struct sctp_transport *t)
{
	const struct sctp_cc_rack *rack = t->cc.rack;
	struct sctp_association *asoc = t->asoc;
	struct sctp_chunk *chunk, *next;
	LIST_HEAD(acked);

	list_for_each_entry_safe(chunk, next, &t->transmitted, transmitted_list) {
		u64 sent_us = sctp_cc_sent_us(chunk), due_us;

		if (chunk->tsn_gap_acked) {
			list_move_tail(&chunk->transmitted_list, &acked);
			continue;
		}
		if (!overtaken(rack, chunk))
			break;

		/* Beyond the last block of a full SACK: unknown, not lost */
		if (asoc->cc.gaps.truncated &&
		    TSN_lt(asoc->cc.gaps.highest, sctp_cc_tsn(chunk)))
			continue;

		due_us = sent_us + rack->rtt_us + sctp_cc_rack_window_us(t);
		if (sctp_cc_gap_ignored(chunk))
			due_us = max(due_us, asoc->cc.cacc.ignore_gaps_us);
		if (due_us > sctp_cc_now_us(asoc)) {
			sctp_cc_due(asoc, SCTP_CC_DUE_RACK, due_us);
			break;
		}

		SCTP_CC_INC(asoc, RACK_LOSSES);
		if (chunk->sent_count > 1)
			SCTP_CC_INC(asoc, LOST_RETRANSMITS);
		sctp_cc_resend(chunk, SCTP_CC_WHY_RACK);
	}
	list_splice_tail(&acked, &t->transmitted);
}

/* Follow with sctp_cc_recovery(). */
void sctp_cc_rack_detect(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	sctp_cc_cancel(asoc, SCTP_CC_DUE_RACK);
	if (!asoc->outqueue.outstanding_bytes)
		return;
	sctp_cc_for_each_path(t, asoc)
		detect(t);
}
