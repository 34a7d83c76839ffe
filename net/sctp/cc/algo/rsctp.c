// SPDX-License-Identifier: GPL-2.0
/* RSCTP: Reno, except that a loss which the estimator puts down to the link costs
 * only a share of the window's square root, and that the bandwidth estimate
 * sets ssthresh.
 */
#include "algo.h"

static void rsctp_acked(struct sctp_transport *t, s32 bytes)
{
	if (bytes > 0)
		sctp_cc_reno.acked(t, bytes);
}

static void rsctp_congestion(struct sctp_transport *t, enum sctp_cc_why why)
{
	bool slow_start = t->cwnd <= t->ssthresh;
	u32 cut;

	if ((why != SCTP_CC_WHY_LOSS && why != SCTP_CC_WHY_TIMEOUT) ||
	    t->cc.estimate->verdict != SCTP_CC_WHY_LINK) {
		sctp_cc_reno.congestion(t, why);
		return;
	}

	cut = sctp_cc_sqrt_cut(t->cwnd, sctp_cc_mtu(t), t->asoc->cc.set.rsctp_beta);
	t->cwnd = max(t->cwnd - cut, min(t->cwnd, sctp_cc_min_window(t)));

	/* Or slow start would take the cut straight back. */
	if (!slow_start)
		t->ssthresh = min(t->ssthresh, t->cwnd - 1);

	/* No SACKs are left to clock this window out. */
	if (why == SCTP_CC_WHY_TIMEOUT)
		sctp_cc_pace_spread(t);
}

/* The estimate is what was delivered. It is all the path has only if a queue
 * shows; if not, there is room, and ssthresh must lead rather than pin us. An
 * application that did not fill the path says nothing about it.
 */
static void estimate_threshold(struct sctp_transport *t)
{
	const struct sctp_cc_estimate *s = t->cc.estimate;
	u32 bdp = sctp_cc_bdp(s->bandwidth, sctp_cc_min_rtt_us(t));

	if (s->last.cut || s->running.cut || s->last.app_limited)
		return;

	if (sctp_cc_queueing(t))
		t->ssthresh = max(bdp, sctp_cc_min_window(t));
	else
		t->ssthresh = max(t->ssthresh, bdp + bdp / 2);
	trace_sctp_cc_window(t, t->cwnd, SCTP_CC_WHY_ESTIMATE);
}

static void rsctp_estimate(struct sctp_transport *t, enum sctp_cc_why source)
{
	u32 cwnd;

	if (source != SCTP_CC_WHY_PAIR) {
		estimate_threshold(t);
		return;
	}

	/* Section 3.2: an idle path is ready to take over at full speed. */
	cwnd = sctp_cc_estimate_window(t);
	if (cwnd && t != t->asoc->peer.active_path && !t->flight_size)
		sctp_cc_algo_adopt(t, cwnd, SCTP_CC_WHY_ESTIMATE);
}

const struct sctp_cc_algo sctp_cc_rsctp = {
	.name = "rsctp",
	.needs = SCTP_CC_USE_CLOCK | SCTP_CC_USE_PROBES | SCTP_CC_USE_FEEDBACK,
	.acked = rsctp_acked,
	.congestion = rsctp_congestion,
	.estimate = rsctp_estimate,
};
