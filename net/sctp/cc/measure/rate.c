// SPDX-License-Identifier: GPL-2.0
/* The rate at which a path delivers (draft-cheng-iccrg-delivery-rate-estimation).
 *
 * Each chunk remembers how much the path had delivered when it left. Its
 * acknowledgment then tells how much was delivered during its flight. The rate
 * is that amount over the longer of the time it took to send and the time it
 * took to acknowledge, since either can be compressed.
 */
#include "measure.h"

/* Chunks sent without the clock get times as good as jiffies allow. */
void sctp_cc_rate_start(struct sctp_association *asoc)
{
	u64 now_us = sctp_cc_now_us(asoc);
	struct sctp_transport *t;
	struct sctp_chunk *chunk;

	list_for_each_entry(chunk, &asoc->cc.sb.sent, cc.sent_node) {
		chunk->cc.sent_us = now_us - jiffies_to_usecs(jiffies - chunk->sent_at);
		chunk->cc.first_sent_us = chunk->cc.sent_us;
		chunk->cc.timed = 0;
	}
	sctp_cc_for_each_path(t, asoc) {
		u64 idle_us = jiffies_to_usecs(min(jiffies - t->last_time_sent,
						   60UL * HZ));

		t->cc.rate->sent_us = now_us - min(idle_us, now_us);
		t->cc.rate->delivered_us = now_us;
		t->cc.rate->flight_start_us = now_us;
	}
}

/* Did the window hold data back during the last round trip or so? */
bool sctp_cc_cwnd_limited(const struct sctp_transport *t)
{
	return t->cc.ack.prior_flight >= t->cwnd ||
	       sctp_cc_since_us(t->asoc, t->cc.rate->cwnd_limited_us) / 2 <=
	       t->cc.rtt->srtt_us;
}

/* Until what is now in flight is delivered, rates say little about the path. */
void sctp_cc_app_limited(struct sctp_transport *t)
{
	t->cc.rate->app_limited = true;
	t->cc.rate->app_limited_until = t->cc.rate->delivered + t->flight_size;
}

void sctp_cc_rate_sent(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	struct sctp_cc_rate *r = t->cc.rate;
	u64 now_us = sctp_cc_now_us(t->asoc);

	if (t->flight_size == sctp_data_size(chunk)) {
		r->flight_start_us = now_us;
		r->delivered_us = now_us;
	}
	r->sent_us = now_us;

	if (chunk->sent_count == 1)
		chunk->cc.first_sent_us = now_us;
	chunk->cc.sent_us = now_us;
	chunk->cc.timed = 1;
	chunk->cc.delivered = r->delivered;
	chunk->cc.delivered_us = r->delivered_us;
	chunk->cc.flight_start_us = r->flight_start_us;
	chunk->cc.app_limited = r->app_limited;
}

/* @newest is the latest sent of the chunks that a SACK has delivered on @t.
 * Returns the rate, or 0 if this SACK cannot tell.
 */
u64 sctp_cc_rate_sample(struct sctp_cc_ack *ack, struct sctp_transport *t,
			const struct sctp_chunk *newest)
{
	const struct sctp_cc_chunk *sent = &newest->cc;
	u32 interval_us = max(sent->sent_us - sent->flight_start_us,
			      sctp_cc_age_us(ack->asoc, sent->delivered_us));
	struct sctp_cc_rate *r = t->cc.rate;

	if (ack->stale)
		sctp_cc_app_limited(t);
	else if (sctp_cc_before(r->app_limited_until, r->delivered))
		r->app_limited = false;
	r->flight_start_us = sent->sent_us;

	/* What full SACKs held back is counted when it is revealed, at once. */
	if (!sent->timed || interval_us < sctp_cc_min_rtt_us(t) ||
	    sctp_cc_sent_us(newest) <= ack->asoc->cc.gaps.stale_us)
		return 0;

	r->latest = sctp_cc_rate(r->delivered - sent->delivered, interval_us);
	if (sctp_cc_uses(ack->asoc, SCTP_CC_USE_PROBES))
		sctp_cc_estimate_rate(t, r->latest);
	return r->latest;
}
