// SPDX-License-Identifier: GPL-2.0
/* Tail loss probes (RFC 8985, section 7): when a SACK is two round trips late,
 * send something that makes the peer say what it has.
 *
 * A lone packet's SACK may be delayed by 200 ms or more, which is most of what
 * a probe could save. So the tail of a thin stream asks for its SACK at once,
 * with the I bit of RFC 7053, and we watch whether the peer obliges. Until it
 * has, and whenever a probe was needless, we allow for the delay.
 */
#include "internal.h"

/* A stream with less in flight could not trigger a fast retransmit. */
#define THIN_PACKETS		4

/* Below this, scheduling at the peer makes SACKs late. */
#define MIN_WAIT_US		(10 * USEC_PER_MSEC)

/* RFC 9260, section 6.2: what a peer should, and what it may, delay a SACK */
#define ACK_DELAY_US		(200 * USEC_PER_MSEC)
#define ACK_DELAY_MAX_US	(500 * USEC_PER_MSEC)

#define MAX_PROBES		2	/* before we leave it to the timeout */
#define MAX_BACKOFF		6
#define MAX_TRUST		2

static bool first_data(const struct sctp_association *asoc, u32 tsn)
{
	return tsn == asoc->c.initial_tsn;
}

/* Might the peer sit on the SACK for a flight of @bytes? */
static bool may_delay(const struct sctp_transport *t, u32 bytes)
{
	const struct sctp_association *asoc = t->asoc;

	/* RFC 9260, sections 6.2 and 5.1 */
	if (bytes > asoc->pathmtu || first_data(asoc, asoc->next_tsn - 1))
		return false;
	return !t->cc.meter->tlp.asked || asoc->cc.clock->peer.trust <= 0;
}

/* On a very short path even a bulk transfer has little in flight, and a SACK
 * for each packet would cost it a quarter more work.
 */
static bool thin(struct sctp_transport *t, u32 before, u32 size)
{
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	u32 earlier = tlp->burst;

	if (sctp_cc_age_us(t->asoc, tlp->burst_us) >= MIN_WAIT_US) {
		tlp->burst_us = sctp_cc_now_us(t->asoc);
		earlier = 0;
	}
	tlp->burst = earlier + size;
	return max(before, earlier) < THIN_PACKETS * t->asoc->pathmtu;
}

void sctp_cc_tlp_sent(struct sctp_transport *t, struct sctp_chunk *chunk,
		      bool probe)
{
	u32 before = t->flight_size - sctp_data_size(chunk);
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	struct sctp_association *asoc = t->asoc;

	/* Unlike the RFC, do not wait anew for each packet: a steady trickle
	 * into a dead path would never be probed.
	 */
	if (!before && !probe && !t->cc.silent)
		tlp->probes = 0;
	if (!before || probe || chunk->sent_count > 1 ||
	    (may_delay(t, before) && t->flight_size > asoc->pathmtu))
		tlp->since_us = sctp_cc_now_us(asoc);

	if (thin(t, before, sctp_data_size(chunk)) && !asoc->outqueue.out_qlen)
		chunk->chunk_hdr->flags |= SCTP_DATA_SACK_IMM;

	/* If the peer may have delayed so far, the wait starts with this. */
	if (may_delay(t, before) && asoc->cc.clock->peer.trust > 0 &&
	    chunk->chunk_hdr->flags & SCTP_DATA_SACK_IMM)
		tlp->since_us = sctp_cc_now_us(asoc);
	tlp->asked = chunk->chunk_hdr->flags & SCTP_DATA_SACK_IMM;
}

/* Learn from a SACK for a lone packet, which took @rtt_us. Returns true if it
 * seems to have been delayed.
 */
bool sctp_cc_tlp_held_back(const struct sctp_cc_ack *ack,
			   const struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_clock *clock = ack->asoc->cc.clock;
	u32 min_rtt_us = sctp_cc_min_rtt_us(t);
	u32 extra_us = rtt_us - min(rtt_us, min_rtt_us);

	if (ack->asked != 1 || ack->copies || ack->oldest_us != ack->newest_us ||
	    ack->bytes > ack->asoc->pathmtu || ack->num_gaps || ack->num_dups ||
	    !min_rtt_us || t->cc.tally.prior_flight >=
			   THIN_PACKETS * ack->asoc->pathmtu)
		return false;

	if (extra_us > max_t(u32, min_rtt_us / 2, MIN_WAIT_US)) {
		clock->peer.trust = 1 - MAX_TRUST;
		clock->peer.ack_delay_us = clamp_t(u32, extra_us,
						   clock->peer.ack_delay_us,
						   ACK_DELAY_MAX_US);
		return true;
	}

	/* Every peer is prompt with the first SACK, or one that rides on data. */
	if (ack->chunk->end_of_packet && !first_data(ack->asoc, ack->cum) &&
	    clock->peer.trust < MAX_TRUST && ++clock->peer.trust > 0)
		clock->peer.ack_delay_us = 0;
	return false;
}

static void needless(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;

	SCTP_CC_INC(asoc, TLP_NEEDLESS);
	if (clock->peer.trust > 0)
		clock->peer.trust = 0;
	else
		clock->peer.ack_delay_us = ACK_DELAY_MAX_US;
}

/* Section 7.4.2: the probe made up for a loss, which still costs its cut. */
static void repaired(struct sctp_transport *t)
{
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;

	SCTP_CC_INC(t->asoc, TLP_REPAIRS);
	tlp->copies = 0;
	if (!tlp->responded && t->cc.phase == SCTP_CC_OPEN) {
		t->cc.tally.first_lost = tlp->tsn;
		sctp_cc_recovery_enter(t);

		/* With nothing outstanding, no SACK would come to end it. */
		sctp_cc_recovery_progress(t, t->asoc->ctsn_ack_point, true);
	}
	sctp_cc_undo_forbid(t);
}

static void settle(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	u32 i;

	for (i = 0; i < ack->num_dups && tlp->copies; i++)
		if (ntohl(ack->dups[i]) == tlp->tsn && !--tlp->copies)
			needless(ack->asoc);

	/* A duplicate report would have come before later data is acked. */
	if (tlp->copies && TSN_lte(tlp->next_tsn, ack->cum) && !t->cc.silent)
		repaired(t);
}

/* Returns true if the SACK may be the answer to a probe. */
bool sctp_cc_tlp_sack(struct sctp_cc_ack *ack)
{
	struct sctp_transport *t;
	bool probed = false;

	sctp_cc_for_each_path(t, ack->asoc) {
		struct sctp_cc_meter *m = t->cc.meter;

		probed |= m->tlp.probes;
		if (m->sample.clean)
			sctp_cc_heard(t);
		if (t->cc.tally.new_ack && !t->cc.silent) {
			m->tlp.since_us = sctp_cc_now_us(ack->asoc);
			m->tlp.probes = 0;
		}
		if (m->tlp.copies)
			settle(ack, t);
	}
	return probed && ack->bytes;
}

/* When @t is to be probed, or 0 */
static u64 deadline_us(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_cc_clock *clock = asoc->cc.clock;
	const struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	u64 wait_us = 2ULL * sctp_cc_srtt_us(t);

	if (t->cc.silent ? tlp->probes > MAX_PROBES :
			   tlp->probes >= MAX_PROBES || !t->flight_size)
		return 0;
	if (!wait_us || t->cc.phase == SCTP_CC_TIMEOUT || clock->hold_rtx ||
	    asoc->peer.zero_window_announced ||
	    asoc->state < SCTP_STATE_ESTABLISHED)
		return 0;

	/* Without a sample the wait stays doubled, as the RTO does. */
	wait_us = max_t(u64, wait_us, MIN_WAIT_US) << tlp->backoff;

	/* The peer's timer is coarse, too. */
	if (!tlp->probes && may_delay(t, t->flight_size))
		wait_us += max_t(u32, clock->peer.ack_delay_us, ACK_DELAY_US) * 9 / 8;
	return tlp->since_us + wait_us;
}

void sctp_cc_tlp_schedule(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	asoc->cc.clock->due_ns[SCTP_CC_DUE_TLP] = 0;
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		return;
	sctp_cc_for_each_path(t, asoc)
		sctp_cc_due(asoc, SCTP_CC_DUE_TLP, deadline_us(t));
}

static void resend_last(struct sctp_transport *t)
{
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	struct sctp_association *asoc = t->asoc;
	struct sctp_chunk *chunk;

	list_for_each_entry_reverse(chunk, &t->transmitted, transmitted_list)
		if (!chunk->tsn_gap_acked && !sctp_chunk_abandoned(chunk))
			break;

	/* Abandoned data is not resent, but a FORWARD TSN is a probe too. */
	if (list_entry_is_head(chunk, &t->transmitted, transmitted_list)) {
		/* RFC 3758, section 3.5 F5. No report will tell if it was lost. */
		if (t->flight_size && t->cc.phase == SCTP_CC_OPEN) {
			t->cc.tally.first_lost = asoc->ctsn_ack_point + 1;
			sctp_cc_recovery_enter(t);
			sctp_cc_undo_forbid(t);
		}
		sctp_cc_skip_expired(asoc);
		return;
	}

	if (tlp->copies && TSN_lte(tlp->tsn, asoc->ctsn_ack_point))
		repaired(t);
	if (!tlp->copies || tlp->tsn != sctp_cc_tsn(chunk)) {
		tlp->tsn = sctp_cc_tsn(chunk);
		tlp->copies = 0;
		tlp->responded = t->cc.phase != SCTP_CC_OPEN;
	}
	tlp->next_tsn = asoc->next_tsn;
	tlp->copies++;

	sctp_cc_resend(chunk, SCTP_CC_WHY_PROBE);
	chunk->cc.urgent = 1;
	sctp_cc_hurry(asoc, 0);
}

/* Section 7.3 */
static void probe(struct sctp_transport *t)
{
	struct sctp_cc_tlp *tlp = &t->cc.meter->tlp;
	struct sctp_association *asoc = t->asoc;
	struct sctp_outq *q = &asoc->outqueue;

	tlp->since_us = sctp_cc_now_us(asoc);
	tlp->probes++;
	if (tlp->backoff < MAX_BACKOFF)
		tlp->backoff++;

	/* Its data has a probe under way on another path. */
	if (t->cc.silent) {
		sctp_cc_probe_send(t, 0);
		return;
	}

	SCTP_CC_INC(asoc, TLP_PROBES);
	sctp_cc_verify_alternates(t);
	if (sctp_cc_silence(t))
		resend_last(t);
	else if (!list_empty(&q->retransmit))
		sctp_cc_hurry(asoc, 0);
	else if (q->out_qlen && t == asoc->peer.active_path &&
		 asoc->peer.rwnd >= asoc->pathmtu && !asoc->cc.clock->truncated &&
		 asoc->next_tsn - asoc->ctsn_ack_point <= sctp_cc_tsn_reach(asoc))
		asoc->cc.clock->new_packets = 1;
	else
		resend_last(t);
}

void sctp_cc_tlp_expired(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		return;
	sctp_cc_for_each_path(t, asoc) {
		u64 due_us = deadline_us(t);

		if (due_us && due_us <= sctp_cc_now_us(asoc))
			probe(t);
	}
}
