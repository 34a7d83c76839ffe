// SPDX-License-Identifier: GPL-2.0
/* Pacing of DATA, per path and without help from a qdisc.
 *
 * Each chunk moves the path's next send time on by its length at the pacing
 * rate. The path may run ahead of that time by a small lead, so that a fast
 * one sends a batch for each timer and not a packet.
 */
#include "send.h"

#define LEAD_NS		NSEC_PER_MSEC
#define LEAD_BYTES	65536
#define LEAD_SMALL_PACKETS	2

static u64 lead_ns(u64 rate)
{
	if (rate <= LEAD_BYTES * (NSEC_PER_SEC / LEAD_NS))
		return LEAD_NS;
	return sctp_cc_duration_ns(LEAD_BYTES, rate);
}

/* A path that sends in runs has to get ahead by the time between two. */
static u64 quantum_ns(const struct sctp_transport *t)
{
	return sctp_cc_multipath(t->asoc) ? t->cc.schedule->quantum_us * NSEC_PER_USEC : 0;
}

/**
 * __sctp_cc_paced() - does pacing stand in for Max.Burst?
 * @t: the path
 *
 * Return: true if it has a pacing rate.
 */
bool __sctp_cc_paced(const struct sctp_transport *t)
{
	return t->cc.pace->rate;
}

/* With a backlog, an offloaded packet starts only when the timer would start it.
 * Each SACK or write in between would send the one segment that has become due.
 */
static bool burst_waits(const struct sctp_packet *packet, u64 lead)
{
	const struct sctp_transport *t = packet->transport;
	u64 rate = t->cc.pace->rate;

	return t->asoc->cc.set.batching && !packet->has_data && sctp_cc_offloads(packet) &&
	       !quantum_ns(t) && sctp_cc_pacing_wait_ns(t) > lead / 4 &&
	       sctp_cc_duration_ns(SCTP_CC_BURST_PACKETS * t->pathmtu, rate) < lead &&
	       sctp_cc_duration_ns(t->asoc->outqueue.out_qlen, rate) >= lead;
}

/* When to try @chunk again, or 0 if pacing lets it go now */
u64 sctp_cc_pacing_due_ns(const struct sctp_packet *packet,
			  const struct sctp_chunk *chunk)
{
	const struct sctp_transport *t = packet->transport;
	u64 wait_ns = sctp_cc_pacing_wait_ns(t), lead;

	if (!wait_ns)
		return 0;

	/* Queues count packets, so few small ones may run ahead. The messages
	 * that follow then share a packet, as with TCP's autocorking.
	 */
	lead = lead_ns(t->cc.pace->rate);
	if (chunk->skb->len + t->asoc->outqueue.out_qlen < t->pathmtu / 2)
		lead = min(lead, sctp_cc_duration_ns(LEAD_SMALL_PACKETS * chunk->skb->len,
						     t->cc.pace->rate));

	/* A packet that leaves anyway may as well be full. */
	if ((wait_ns <= lead + quantum_ns(t) && !burst_waits(packet, lead)) ||
	    (packet->has_data && packet->size + chunk->skb->len <= t->pathmtu))
		return 0;

	/* Wake early, so that a late timer does not cost rate. */
	return t->cc.pacing->next_send_ns - lead / 4;
}

/* As TCP small queues: what waits in this host's qdisc and device is held to
 * about two intervals of sk_pacing_shift. Returns when to look again, or 0.
 *
 * The count is the socket's, so it tells only of a lone association's primary.
 */
u64 sctp_cc_small_queue_due_ns(const struct sctp_packet *packet)
{
	const struct sctp_transport *t = packet->transport;
	const struct sock *sk = t->asoc->base.sk;
	int queued = sk_wmem_alloc_get(sk) - sk->sk_wmem_queued;
	u8 shift = READ_ONCE(sk->sk_pacing_shift);

	/* A packet's truesize is up to twice its length. */
	if (likely(queued < (int)SKB_TRUESIZE(2 * sctp_cc_min_window(t))) ||
	    !t->cc.pace->rate || queued < 4 * (t->cc.pace->rate >> shift) ||
	    packet->has_data || !t->flight_size || t != t->asoc->peer.primary_path ||
	    t->flight_size != t->asoc->outqueue.outstanding_bytes ||
	    !list_is_singular(&t->asoc->ep->asocs))
		return 0;
	return sctp_cc_now_ns(t->asoc) +
	       max_t(u64, NSEC_PER_SEC >> shift,
		     sctp_cc_duration_ns(t->asoc->pathmtu, t->cc.pace->rate));
}

/* After an idle round trip the path's queue is empty. With initial_window, let
 * as much leave at once as stock SCTP's Max.Burst would.
 */
void sctp_cc_pacing_idle(struct sctp_transport *t)
{
	if (t->asoc->cc.set.initial_window && !sctp_cc_pacing_wait_ns(t) &&
	    sctp_cc_idle_us(t) >= sctp_cc_min_rtt_us(t))
		t->cc.pacing->credit = SCTP_DEFAULT_MAX_BURST;
}

/* How far the path is ahead of its schedule */
u64 sctp_cc_pacing_wait_ns(const struct sctp_transport *t)
{
	u64 now_ns = sctp_cc_now_ns(t->asoc);

	return t->cc.pace->rate ? max(t->cc.pacing->next_send_ns, now_ns) - now_ns : 0;
}

/* Returns false if the chunk starts a packet, or a segment, beyond the credit. */
static bool use_credit(const struct sctp_packet *packet, u32 bytes)
{
	const struct sctp_transport *t = packet->transport;
	struct sctp_cc_pacing *pacing = t->cc.pacing;

	if (packet->size == packet->overhead || pacing->filled + bytes > t->pathmtu) {
		pacing->filled = 0;
		pacing->credit--;
	}
	pacing->filled += bytes;
	return pacing->credit;
}

void sctp_cc_pacing_sent(const struct sctp_packet *packet, u32 bytes)
{
	struct sctp_transport *t = packet->transport;
	u64 wait_ns;

	if (!t->cc.pace->rate)
		return;

	if (t->cc.pacing->credit && use_credit(packet, bytes))
		return;

	/* However low the rate, try again before a timeout would have. */
	wait_ns = sctp_cc_pacing_wait_ns(t) + sctp_cc_duration_ns(bytes, t->cc.pace->rate);
	t->cc.pacing->next_send_ns = sctp_cc_now_ns(t->asoc) +
				     min_t(u64, wait_ns, NSEC_PER_SEC);
	sctp_cc_pace_sent(t, bytes);
}
