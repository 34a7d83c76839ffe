// SPDX-License-Identifier: GPL-2.0
/* A path's round-trip time, in microseconds. */
#include "measure.h"

/* Long enough to span a loss cycle, short enough to notice a new route */
#define MIN_RTT_WINDOW	(60 * HZ)

#define MAX_RTT_US	((u32)S32_MAX / 4)

/* Without samples of our own, the RTO's estimate, which heartbeats feed */
u32 sctp_cc_srtt_us(const struct sctp_transport *t)
{
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK) && t->cc.rtt->srtt_us)
		return t->cc.rtt->srtt_us;
	return t->rttvar ? jiffies_to_usecs(max(t->srtt, 1U)) : 0;
}

/* Does a round trip show a queue, beyond what bursts cause? */
bool sctp_cc_rtt_queued(const struct sctp_transport *t, u32 rtt_us)
{
	u32 min_rtt_us = sctp_cc_min_rtt_us(t);

	return rtt_us > min_rtt_us + min_rtt_us / 4;
}

bool sctp_cc_queueing(const struct sctp_transport *t)
{
	return sctp_cc_rtt_queued(t, t->cc.rtt->latest_us);
}

/* RFC 9260, section 6.3.1, with the default gains */
static void smooth(struct sctp_cc_rtt *r, u32 rtt_us)
{
	if (r->srtt_us && !r->bound) {
		u32 error = max(r->srtt_us, rtt_us) - min(r->srtt_us, rtt_us);

		r->rttvar_us += error / 4 - r->rttvar_us / 4;
		r->srtt_us += rtt_us / 8 - r->srtt_us / 8;
	} else {
		r->srtt_us = rtt_us;
		r->rttvar_us = rtt_us / 2;
	}
	r->latest_us = rtt_us;
	r->bound = false;
	r->samples++;
}

void sctp_cc_rtt_sample(struct sctp_transport *t, u32 rtt_us)
{
	rtt_us = clamp(rtt_us, 1U, MAX_RTT_US);
	minmax_running_max(&t->cc.rtt->min_rtt, MIN_RTT_WINDOW, jiffies, ~rtt_us);
	smooth(t->cc.rtt, rtt_us);
}

/* Is it longer than the hosts' scheduling and a small queue explain? */
bool sctp_cc_rtt_far_above_min(const struct sctp_transport *t, u32 rtt_us)
{
	u32 min_rtt_us = sctp_cc_min_rtt_us(t);

	return rtt_us > min_rtt_us + max(min_rtt_us / 2, SCTP_CC_MIN_WAIT_US);
}

/* Have only delayed SACKs come for as long as the minimum holds? */
bool sctp_cc_min_rtt_expired(const struct sctp_transport *t)
{
	return (u32)jiffies - t->cc.rtt->min_rtt.s[0].t > MIN_RTT_WINDOW;
}

/* A heartbeat took @rtt_us, with no queue of ours. No peer delays its answer,
 * so if that is far above the minimum, start anew and return true.
 */
bool sctp_cc_rtt_rerouted(struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_rtt *r = t->cc.rtt;

	if (!sctp_cc_rtt_far_above_min(t, rtt_us))
		return false;
	r->jitter_us = max(r->jitter_us / 2, rtt_us - sctp_cc_min_rtt_us(t));
	minmax_reset(&t->cc.rtt->min_rtt, jiffies, ~min(rtt_us, MAX_RTT_US));
	return true;
}

/* The peer delayed this SACK, so it must not become the minimum. */
void sctp_cc_rtt_delayed(struct sctp_transport *t, u32 rtt_us)
{
	smooth(t->cc.rtt, min(rtt_us, MAX_RTT_US));
}

/* The round trip is no longer than this. It serves until there is a sample. */
void sctp_cc_rtt_bound(struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_rtt *r = t->cc.rtt;

	if (r->srtt_us && (!r->bound || r->srtt_us <= rtt_us))
		return;
	sctp_cc_rtt_sample(t, rtt_us);
	r->bound = true;
}
