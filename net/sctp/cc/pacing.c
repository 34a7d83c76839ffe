// SPDX-License-Identifier: GPL-2.0
/* Pacing of DATA, per path and without help from a qdisc.
 *
 * Each chunk moves the path's next send time on by its length at the pacing
 * rate. The path may run ahead of that time by a small lead, so that a fast
 * one sends a batch for each timer and not a packet.
 */
#include "internal.h"

#define LEAD_NS		NSEC_PER_MSEC
#define LEAD_BYTES	65536

static u64 lead_ns(u64 rate)
{
	if (rate <= LEAD_BYTES * (NSEC_PER_SEC / LEAD_NS))
		return LEAD_NS;
	return sctp_cc_duration_ns(LEAD_BYTES, rate);
}

/**
 * __sctp_cc_paced() - does pacing stand in for Max.Burst?
 * @t: the path
 *
 * Return: true if it has a pacing rate.
 */
bool __sctp_cc_paced(const struct sctp_transport *t)
{
	return t->cc.meter->pacing_rate;
}

bool sctp_cc_pacing_holds(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_transport *t = packet->transport;
	struct sctp_cc_clock *clock = t->asoc->cc.clock;
	struct sctp_cc_meter *m = t->cc.meter;
	u64 lead;

	/* If the window is full, a SACK will call again. */
	if (!m->pacing_rate || m->next_send_ns <= clock->now_ns ||
	    t->flight_size >= t->cwnd)
		return false;

	/* A packet that leaves anyway may as well be full. */
	lead = lead_ns(m->pacing_rate);
	if (m->next_send_ns <= clock->now_ns + lead ||
	    (packet->has_data && packet->size + chunk->skb->len <= t->pathmtu))
		return false;

	/* Wake early, so that a late timer does not cost rate. */
	clock->due_ns[SCTP_CC_DUE_SEND] = m->next_send_ns - lead / 4;
	SCTP_CC_INC(t->asoc, PACING_WAITS);
	return true;
}

void sctp_cc_pacing_sent(struct sctp_transport *t, u32 bytes)
{
	struct sctp_cc_meter *m = t->cc.meter;
	u64 now_ns = t->asoc->cc.clock->now_ns;

	if (!m->pacing_rate)
		return;

	/* However low the rate, try again before a timeout would have. */
	m->next_send_ns = min(max(m->next_send_ns, now_ns) +
			      sctp_cc_duration_ns(bytes, m->pacing_rate),
			      now_ns + NSEC_PER_SEC);

	if (m->spread) {
		m->spread -= min(m->spread, bytes);
		if (!m->spread)
			m->pacing_rate = 0;
	}
}

/* How long the path's next packet has to wait */
u64 sctp_cc_pacing_wait_ns(const struct sctp_transport *t)
{
	const struct sctp_cc_meter *m = t->cc.meter;
	u64 now_ns = t->asoc->cc.clock->now_ns;

	return m->pacing_rate ? max(m->next_send_ns, now_ns) - now_ns : 0;
}

/* One window each round trip, or each RTO.Min if none has been measured */
u64 sctp_cc_window_rate(const struct sctp_transport *t)
{
	return sctp_cc_rate(t->cwnd, sctp_cc_srtt_us(t) ?:
				     jiffies_to_usecs(t->asoc->rto_min));
}

/* Spread the next window over a round trip, for an algorithm that does not
 * pace and has been given a window that no SACKs are clocking.
 */
void sctp_cc_pacing_spread(struct sctp_transport *t)
{
	t->cc.meter->pacing_rate = sctp_cc_window_rate(t);
	t->cc.meter->spread = t->cwnd;
}
