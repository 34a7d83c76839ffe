// SPDX-License-Identifier: GPL-2.0
/* Pacing rates for an algorithm that has none of its own yet. */
#include "algo.h"

/* One window each round trip, or each RTO.Min if none has been measured */
u64 sctp_cc_window_rate(const struct sctp_transport *t)
{
	return sctp_cc_rate(t->cwnd, sctp_cc_srtt_us(t) ?:
				     jiffies_to_usecs(t->asoc->rto_min));
}

/* With multipath, SACKs come in bunches. Pace as Linux TCP does, ahead of the
 * window's rate. This lapses by itself unless SACKs renew it.
 */
void sctp_cc_pace_window(struct sctp_transport *t)
{
	u16 gain = t->cwnd <= t->ssthresh ? SCTP_CC_GAIN(200) : SCTP_CC_GAIN(120);

	t->cc.pace->rate = sctp_cc_gain(sctp_cc_window_rate(t), gain);
	t->cc.pace->spread = t->cwnd;
}

/* Spread the next window over a round trip, for an algorithm that does not
 * pace and has been given a window that no SACKs are clocking.
 */
void sctp_cc_pace_spread(struct sctp_transport *t)
{
	t->cc.pace->rate = sctp_cc_window_rate(t);
	t->cc.pace->spread = t->cwnd;
}

void sctp_cc_pace_sent(struct sctp_transport *t, u32 bytes)
{
	struct sctp_cc_pace *pace = t->cc.pace;

	if (!pace->spread)
		return;
	pace->spread -= min(pace->spread, bytes);
	if (!pace->spread)
		pace->rate = 0;
}
