// SPDX-License-Identifier: GPL-2.0
/* The scheduler for multipath=1. A further path takes a chunk if that does not
 * make it arrive later (as in ECF, Lim et al., CoNEXT 2017), and if the better
 * paths will not run out of window while they wait for it (as in BLEST, Ferlin
 * et al., IFIP Networking 2016).
 */
#include "path.h"

static u64 path_rate(const struct sctp_transport *t)
{
	return min_not_zero(sctp_cc_rate(t->cwnd, t->cc.schedule->rtt_us), t->cc.pace->rate);
}

/* What the better paths that are in use send together */
static u64 better_rate(const struct sctp_cc_multipath *mp, int rank)
{
	u64 rate = 0;

	while (rank--)
		if (!mp->paths[rank]->cc.schedule->idle)
			rate += path_rate(mp->paths[rank]);
	return rate;
}

static bool aggregate_admits(const struct sctp_cc_multipath *mp, int rank,
			     const struct sctp_cc_demand *demand)
{
	const struct sctp_cc_schedule *best = mp->paths[0]->cc.schedule;
	const struct sctp_transport *t = mp->paths[rank];
	const struct sctp_cc_schedule *s = t->cc.schedule;
	u64 rate = better_rate(mp, rank), needed;

	/* The better paths would be through with all that waits before then. */
	if (s->hold_us > best->hold_us &&
	    demand->backlog < sctp_cc_bdp(rate, s->hold_us - best->hold_us))
		return false;

	/* All that is sent until this chunk is acknowledged must fit the window. */
	needed = (u64)sctp_cc_bdp(rate, max(s->rtt_us, best->rtt_us)) + t->flight_size +
		 demand->size;
	if (needed > demand->window)
		return false;

	/* If it is lost, what no longer fits is not sent. Is it worth that risk? */
	needed += sctp_cc_bdp(rate, best->rtt_us + s->rtt_us / 4);
	return needed <= demand->window ||
	       mul_u64_u32_div(needed - demand->window, s->loss_ppm, SCTP_CC_PPM) <=
	       demand->size / 2;
}

const struct sctp_cc_scheduler sctp_cc_aggregate = {
	.admits = aggregate_admits,
	.acked = sctp_cc_bottleneck_acked,
};
