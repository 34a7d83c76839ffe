// SPDX-License-Identifier: GPL-2.0
/* Entering and leaving loss recovery: which losses cost a window cut.
 *
 * Stock SCTP has one fast recovery for the whole association, so a loss on one
 * path excuses those on all others. That is kept where the settings are
 * stock's. Otherwise each path recovers on its own.
 */
#include "internal.h"

static bool recovery_is_shared(const struct sctp_association *asoc)
{
	return asoc->cc.set.fast_recovery == SCTP_CC_FR_STOCK &&
	       !asoc->cc.algo->needs && !sctp_cc_uses(asoc, SCTP_CC_USE_RACK);
}

/* Is the path in fast recovery, as far as its window is concerned? */
bool sctp_cc_recovering(const struct sctp_transport *t)
{
	if (recovery_is_shared(t->asoc))
		return t->asoc->fast_recovery;
	return t->cc.phase == SCTP_CC_RECOVERY &&
	       t->asoc->cc.set.fast_recovery != SCTP_CC_FR_NONE;
}

static bool already_cut(const struct sctp_transport *t)
{
	if (sctp_cc_recovering(t))
		return true;

	/* A timeout has answered for everything sent before it. */
	return t->cc.phase == SCTP_CC_TIMEOUT && !recovery_is_shared(t->asoc) &&
	       t->asoc->cc.set.fast_recovery != SCTP_CC_FR_NONE &&
	       TSN_lte(t->cc.tally.last_lost, t->cc.recover);
}

static void begin_phase(struct sctp_transport *t, enum sctp_cc_phase phase)
{
	bool timeout = phase == SCTP_CC_TIMEOUT;
	struct sctp_association *asoc = t->asoc;

	if (sctp_cc_uses(asoc, SCTP_CC_USE_UNDO))
		sctp_cc_undo_begin(t, t->cc.tally.first_lost, timeout);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES))
		sctp_cc_survey_classify(t, timeout);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		t->cc.meter->tlp.responded = true;

	sctp_cc_algo_congestion(t, timeout ? SCTP_CC_WHY_TIMEOUT :
					     SCTP_CC_WHY_LOSS);
	t->cc.phase = phase;
	t->cc.recover = asoc->next_tsn - 1;
}

/* RFC 9260, section 7.2.4 */
void sctp_cc_recovery_enter(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;

	begin_phase(t, SCTP_CC_RECOVERY);
	if (asoc->cc.set.fast_recovery != SCTP_CC_FR_NONE) {
		asoc->fast_recovery = 1;
		asoc->fast_recovery_exit = t->cc.recover;
	}
}

/* The recovery was needless. */
void sctp_cc_recovery_leave(struct sctp_transport *t)
{
	if (t->cc.phase == SCTP_CC_RECOVERY)
		t->asoc->fast_recovery = 0;
	t->cc.phase = SCTP_CC_OPEN;
}

void sctp_cc_recovery_progress(struct sctp_transport *t, u32 cum, bool acked)
{
	struct sctp_association *asoc = t->asoc;

	if (acked && asoc->fast_recovery &&
	    TSN_lte(asoc->fast_recovery_exit, cum))
		asoc->fast_recovery = 0;

	if (t->cc.phase == SCTP_CC_OPEN || TSN_lt(cum, t->cc.recover))
		return;
	t->cc.phase = SCTP_CC_OPEN;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_RACK))
		sctp_cc_rack_recovered(t);
}

/* Respond to the losses that the detectors have put in the tallies. */
void sctp_cc_recovery(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc) {
		if (!t->cc.tally.lost)
			continue;

		SCTP_INC_STATS(asoc->base.net, SCTP_MIB_FAST_RETRANSMITS);

		/* A message found expired on one path may have chunks on others. */
		if (asoc->cc.perishable)
			sctp_cc_abandon_from(&asoc->outqueue, &t->transmitted);

		if (!already_cut(t)) {
			sctp_cc_recovery_enter(t);

			/* One packet goes at once. After miss reports SCTP
			 * sees to that itself.
			 */
			if (!asoc->outqueue.fast_rtx)
				sctp_cc_hurry(asoc, asoc->pathmtu);
		}
		sctp_cc_undo_cover(t, t->cc.tally.last_lost);
		t->cc.tally.lost = 0;
	}
}

static void timed_out(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_chunk *chunk;

	t->cc.tally.first_lost = asoc->ctsn_ack_point + 1;
	list_for_each_entry(chunk, &t->transmitted, transmitted_list) {
		if (!chunk->tsn_gap_acked) {
			t->cc.tally.first_lost = sctp_cc_tsn(chunk);
			break;
		}
	}
	trace_sctp_cc_loss(t, t->cc.tally.first_lost, SCTP_CC_WHY_TIMEOUT);

	begin_phase(t, SCTP_CC_TIMEOUT);
	asoc->fast_recovery = 0;
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		return;

	asoc->cc.clock->hold_rtx = false;
	asoc->cc.clock->rtx_on_active = false;
	sctp_cc_frto_timeout(t);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		sctp_cc_verify_alternates(t);
	if (!t->cc.silent)
		return;

	/* From here on the path's error counter decides. If that sends data
	 * back here, it must be probed as promptly as the first time.
	 */
	t->cc.meter->tlp.backoff = 0;
	sctp_cc_recovery_progress(t, asoc->ctsn_ack_point, false);
	sctp_cc_heard(t);
}

/**
 * sctp_cc_lower_cwnd() - respond to a timeout, to ECN, or to an idle path
 * @t: the path
 * @reason: which of those
 *
 * Return: true, for done.
 */
bool sctp_cc_lower_cwnd(struct sctp_transport *t, enum sctp_lower_cwnd reason)
{
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK))
		sctp_cc_clock_read(t->asoc);

	switch (reason) {
	case SCTP_LOWER_CWND_T3_RTX:
		timed_out(t);
		break;
	case SCTP_LOWER_CWND_ECNE:
		/* RFC 3168, section 6.1.2: once a round trip */
		if (time_after(jiffies, t->last_time_ecne_reduced + t->rtt)) {
			t->last_time_ecne_reduced = jiffies;
			sctp_cc_algo_congestion(t, SCTP_CC_WHY_ECN);
		}
		t->partial_bytes_acked = 0;
		break;
	case SCTP_LOWER_CWND_INACTIVE:
		sctp_cc_algo_congestion(t, SCTP_CC_WHY_IDLE);
		break;
	case SCTP_LOWER_CWND_FAST_RTX:
		/* Only from the SACK processing that ours replaces */
		break;
	}
	return true;
}
