// SPDX-License-Identifier: GPL-2.0
/* Sending a tail loss probe (RFC 8985, section 7.3): new data if the peer can
 * take it, or else a chunk again, on another path if there is a healthy one.
 */
#include "send.h"

static struct sctp_chunk *last_unacked(struct sctp_transport *t)
{
	struct sctp_chunk *chunk;

	list_for_each_entry_reverse(chunk, &t->transmitted, transmitted_list)
		if (!chunk->tsn_gap_acked && !sctp_chunk_abandoned(chunk))
			return chunk;
	return NULL;
}

/* In a thin stream, the last chunk may be too young to be missed. */
static struct sctp_chunk *probe_chunk(struct sctp_transport *t)
{
	struct sctp_chunk *chunk, *last = last_unacked(t);

	if (!last || t->asoc->cc.set.tlp != SCTP_CC_EARLY ||
	    t->flight_size >= SCTP_CC_THIN_PACKETS * t->asoc->pathmtu ||
	    sctp_cc_age_us(t->asoc, last->cc.sent_us) >= sctp_cc_srtt_us(t))
		return last;
	list_for_each_entry(chunk, &t->transmitted, transmitted_list)
		if (!chunk->tsn_gap_acked && !sctp_chunk_abandoned(chunk))
			return chunk;
	return last;
}

/* Abandoned data is not resent, but a FORWARD TSN is a probe too. */
static void skip_abandoned(struct sctp_transport *t)
{
	/* RFC 3758, section 3.5 F5. No report will tell if it was lost. */
	if (t->flight_size && sctp_cc_open(t)) {
		sctp_cc_recovery_enter(t, t->asoc->ctsn_ack_point + 1);
		sctp_cc_episode_forbid(t);
	}
	sctp_cc_skip_expired(t->asoc);
}

static void resend_last(struct sctp_transport *t)
{
	struct sctp_chunk *chunk = probe_chunk(t);

	if (!chunk) {
		skip_abandoned(t);
		return;
	}

	if (sctp_cc_tlp_settle(t))
		sctp_cc_recovery_repaired(t);
	sctp_cc_tlp_resending(t, sctp_cc_tsn(chunk));
	sctp_cc_resend(chunk, SCTP_CC_WHY_PROBE);
	sctp_cc_force(chunk);
	sctp_cc_force_rtx(t->asoc, 0);
}

/* With other paths at work, a probe would only put off the repair. Their windows
 * may be full of chunks that have arrived, but that full SACKs do not show.
 */
static void resend_all(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_chunk *chunk, *next;

	list_for_each_entry_safe(chunk, next, &t->transmitted, transmitted_list)
		if (!chunk->tsn_gap_acked)
			sctp_cc_resend(chunk, SCTP_CC_WHY_RACK);
	sctp_cc_recovery(asoc);
	sctp_cc_force_rtx(asoc, asoc->cc.gaps.truncated ? asoc->peer.active_path->cwnd : 0);
	sctp_cc_skip_expired(asoc);
}

static bool can_send_new(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;

	return asoc->outqueue.out_qlen && t == asoc->peer.active_path &&
	       !sctp_cc_multipath(asoc) &&
	       asoc->peer.rwnd >= asoc->pathmtu && !asoc->cc.gaps.truncated &&
	       asoc->next_tsn - asoc->ctsn_ack_point <= sctp_cc_tsn_reach(asoc);
}

static void probe_same_path(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;

	if (!list_empty(&asoc->outqueue.retransmit))
		sctp_cc_force_rtx(asoc, 0);
	else if (can_send_new(t))
		sctp_cc_gate_allow(asoc, 1);
	else
		resend_last(t);
}

static void probe(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;

	/* Its data has a probe under way on another path. */
	if (t->cc.silent) {
		sctp_cc_probe_send(t, 0);
		return;
	}

	SCTP_CC_INC(asoc, TLP_PROBES);
	sctp_cc_verify_alternates(t);
	if (!sctp_cc_silence_begin(t))
		probe_same_path(t);
	else if (sctp_cc_multipath(asoc))
		resend_all(t);
	else
		resend_last(t);
}

/* Queue the probes that are due, for the next flush. */
void sctp_cc_send_loss_probes(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		return;
	sctp_cc_for_each_path(t, asoc)
		if (sctp_cc_tlp_fire(t))
			probe(t);
}
