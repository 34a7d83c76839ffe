// SPDX-License-Identifier: GPL-2.0
/* The way of a SACK. */
#include "internal.h"

/* RFC 9260, section 8.2: acknowledged data proves the path and the peer. */
static void path_alive(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_association *asoc = ack->asoc;

	if (!sctp_cc_hearsay(ack, t))
		t->error_count = 0;
	asoc->overall_error_count = 0;

	/* A closed window may have started the guard timer early. */
	if (sctp_state(asoc, SHUTDOWN_PENDING) &&
	    del_timer(&asoc->timers[SCTP_EVENT_TIMEOUT_T5_SHUTDOWN_GUARD]))
		sctp_association_put(asoc);

	if ((t->state == SCTP_INACTIVE || t->state == SCTP_UNCONFIRMED) &&
	    sctp_cmp_addr_exact(&t->ipaddr, &ack->chunk->source))
		sctp_assoc_control_transport(asoc, t, SCTP_TRANSPORT_UP,
					     SCTP_RECEIVED_SACK);
}

/* RFC 9260, section 6.1 A: a peer may refuse a window probe for ever, unless
 * we want to shut down.
 */
static bool probe_refused(const struct sctp_cc_ack *ack,
			  const struct sctp_transport *t)
{
	const struct sctp_association *asoc = ack->asoc;

	return !asoc->peer.rwnd && !list_empty(&t->transmitted) &&
	       ack->cum + 2 == asoc->next_tsn &&
	       asoc->state < SCTP_STATE_SHUTDOWN_PENDING;
}

static void credit_paths(struct sctp_cc_ack *ack)
{
	struct sctp_association *asoc = ack->asoc;
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc) {
		bool acked = t->cc.tally.acked || t->cc.tally.orphan_ack;

		sctp_cc_recovery_progress(t, ack->cum, acked);
		if (acked) {
			path_alive(ack, t);
			sctp_cc_algo_acked(t, t->cc.tally.acked);
		} else if (probe_refused(ack, t)) {
			t->error_count = 0;
			asoc->overall_error_count = 0;
		}
		if (t->dst && (acked || t->cc.tally.restart_t3))
			sctp_transport_dst_confirm(t);
	}

	if (ack->old_path_bytes && asoc->cc.set.switch_credit) {
		SCTP_CC_INC(asoc, SWITCH_CREDITS);
		sctp_cc_algo_acked(asoc->peer.active_path, ack->old_path_bytes);
	}
}

/* Chunks left by a removed path count in no flight size, but need the timer. */
static bool holds_orphans(const struct sctp_transport *t)
{
	const struct sctp_chunk *chunk;

	list_for_each_entry(chunk, &t->transmitted, transmitted_list)
		if (!chunk->tsn_gap_acked)
			return true;
	return false;
}

/* Stop the timer of a path that we have emptied. Unlike after a SACK, nothing
 * would start it again for a FORWARD TSN.
 */
void sctp_cc_stop_t3(struct sctp_transport *t)
{
	if (!holds_orphans(t) && list_empty(&t->asoc->outqueue.abandoned) &&
	    del_timer(&t->T3_rtx_timer))
		sctp_transport_put(t);
}

/* The cumulative ack can stand still for longer than the RTO of a path that is
 * delivering: for the two round trips of a repair by RACK, or in a changeover
 * until the old path has drained.
 */
static bool delivering(const struct sctp_transport *t)
{
	const struct sctp_cc_assoc *cc = &t->asoc->cc;

	return t->cc.tally.new_ack &&
	       (sctp_cc_uses(t->asoc, SCTP_CC_USE_RACK) ||
		(cc->changeover && cc->set.cacc == SCTP_CC_CACC_SPLIT));
}

/* RFC 9260, section 6.3.2 R2 to R4. A silent path keeps its timer, so that it
 * fails no later than if we had gone on using it.
 */
static void run_t3(struct sctp_association *asoc)
{
	u32 orphans = asoc->outqueue.outstanding_bytes;
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		orphans -= t->flight_size;

	sctp_cc_for_each_path(t, asoc) {
		if (t->cc.silent)
			continue;
		if (!t->flight_size && !(orphans && holds_orphans(t))) {
			if (del_timer(&t->T3_rtx_timer))
				sctp_transport_put(t);
		} else if (t->cc.tally.restart_t3 || delivering(t) ||
			   (orphans && !timer_pending(&t->T3_rtx_timer))) {
			if (!mod_timer(&t->T3_rtx_timer, jiffies + t->rto))
				sctp_transport_hold(t);
		}
	}
}

static void detect_loss(struct sctp_cc_ack *ack)
{
	struct sctp_association *asoc = ack->asoc;
	bool probed = sctp_cc_uses(asoc, SCTP_CC_USE_TLP) &&
		      sctp_cc_tlp_sack(ack);

	if (ack->num_gaps && !sctp_cc_uses(asoc, SCTP_CC_USE_RACK))
		sctp_cc_miss_reports(ack);

	/* The answer to a probe is one report, and no more will come. */
	if (probed || sctp_cc_uses(asoc, SCTP_CC_USE_RACK) ||
	    (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) &&
	     asoc->cc.clock->due_ns[SCTP_CC_DUE_RACK]))
		sctp_cc_rack_detect(asoc);
}

static void trace_paths(struct sctp_association *asoc)
{
	bool metered = sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK);
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc) {
		if (!t->cc.tally.acked)
			continue;
		trace_sctp_cc_sack(t, sctp_cc_srtt_us(t),
				   metered ? t->cc.meter->rtt_us :
					     jiffies_to_usecs(t->rtt),
				   metered ? t->cc.meter->rate : 0);
	}
}

/**
 * sctp_cc_sack() - process a SACK
 * @asoc: the association
 * @chunk: the SACK, or a SHUTDOWN dressed up as one
 *
 * The caller goes on to free outqueue.sacked, to set the peer's window and to
 * flush.
 *
 * Return: true, for done.
 */
bool sctp_cc_sack(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	bool metered = sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK);
	struct sctp_cc_ack ack = { .asoc = asoc, .chunk = chunk };
	u32 a_rwnd = ntohl(chunk->subh.sack_hdr->a_rwnd);

	sctp_cc_parse_sack(&ack);
	if (metered) {
		sctp_cc_clock_read(asoc);
		ack.blind = ack.truncated || asoc->cc.clock->truncated;
		asoc->cc.clock->truncated = ack.truncated;
		asoc->cc.clock->horizon = ack.highest;
		if (ack.blind)
			asoc->cc.clock->blind_us = sctp_cc_now_us(asoc);
	}
	if (sctp_cc_uses(asoc, SCTP_CC_USE_WIRE) || chunk->chunk_hdr->flags)
		sctp_cc_eifel_prepare(&ack);
	if (asoc->cc.changeover || asoc->peer.primary_path->cacc.changeover_active)
		sctp_cc_cacc_progress(&ack);

	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS))
		sctp_cc_algo_peer_window(asoc, a_rwnd);

	sctp_cc_scoreboard(&ack);
	if (metered) {
		sctp_cc_samples(&ack);
		sctp_cc_spurious(&ack);
	}

	/* What arrived earns its growth before what was lost takes its cut. */
	credit_paths(&ack);
	run_t3(asoc);
	detect_loss(&ack);
	sctp_cc_recovery(asoc);

	/* Chunks beyond the last block fill the windows, though most have left
	 * the network. Repair the known holes at the rate at which data leaves.
	 */
	if (metered && ack.truncated && ack.bytes)
		sctp_cc_hurry(asoc, ack.bytes + asoc->pathmtu);

	if (metered && asoc->cc.set.path_select == SCTP_CC_SELECT_RTT && ack.bytes)
		sctp_cc_select(asoc);

	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS))
		sctp_cc_sndbuf_adjust(asoc, a_rwnd);
	if (metered)
		sctp_cc_samples_done(asoc);
	if (trace_sctp_cc_sack_enabled())
		trace_paths(asoc);
	if (unlikely(ack.repaired_gaps))
		kfree(ack.repaired_gaps);
	return true;
}
