// SPDX-License-Identifier: GPL-2.0
/* The gate: whether a DATA chunk may leave, on which path, and what wakes us if
 * not. Nothing else holds data back.
 *
 * Its one rule: while data is queued or unacknowledged, a timer is pending that
 * will move it. A hold that a SACK ends therefore needs data in flight, and so
 * a T3 timer; any other sets a deadline.
 */
#include "send.h"

/**
 * sctp_cc_new_data_first() - may new data pass the retransmit queue?
 * @asoc: the association
 *
 * Return: true while F-RTO or a tail loss probe tests the path.
 */
bool sctp_cc_new_data_first(const struct sctp_association *asoc)
{
	return sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) &&
	       asoc->cc.gate->new_packets;
}

/**
 * sctp_cc_rtx_path() - choose the path for retransmissions
 * @asoc: the association
 *
 * Return: the alternate, unless the active path is known to be delivering, or
 * multipath has a choice.
 */
struct sctp_transport *sctp_cc_rtx_path(const struct sctp_association *asoc)
{
	if (sctp_cc_multipath(asoc) && asoc->cc.multipath->count && asoc->cc.multipath->healthy)
		return sctp_cc_dispatch_rtx(asoc);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) && asoc->cc.sb.rtx_on_active)
		return asoc->peer.active_path;
	return asoc->peer.retran_path;
}

/* A probe, or the first retransmission of a recovery, passes the congestion
 * window. A chunk that is resent had its place in the peer's window before.
 */
static bool forced(const struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	if (chunk->has_tsn)
		return chunk->cc.forced && !asoc->peer.zero_window_announced;
	return asoc->cc.gate->new_packets && sctp_data_size(chunk) <= asoc->peer.rwnd;
}

/* RFC 9260, section 7.2.3: after a timeout, one packet until it is answered. A
 * chunk is smaller than the MTU, so cwnd alone would let a second follow.
 */
static bool timeout_holds(const struct sctp_packet *packet)
{
	const struct sctp_transport *t = packet->transport;

	return t->cc.recovery.state == SCTP_CC_CA_LOSS && t->cwnd <= t->asoc->pathmtu &&
	       t->error_count && t->flight_size && !packet->has_data;
}

/* Must the packet's path wait for a SACK? */
bool sctp_cc_window_holds(const struct sctp_packet *packet)
{
	return sctp_cc_cwnd_holds(packet->transport) || timeout_holds(packet);
}

static bool pacing_holds(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = packet->transport->asoc;
	u64 due_ns = sctp_cc_pacing_due_ns(packet, chunk) ?:
		     sctp_cc_small_queue_due_ns(packet);

	if (!due_ns)
		return false;
	sctp_cc_due_ns(asoc, SCTP_CC_DUE_SEND, due_ns);
	SCTP_CC_INC(asoc, PACING_WAITS);
	return true;
}

/* RFC 9260, sections 6.1 and 7.2.4: the windows, and pacing within them */
static bool path_holds(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	const struct sctp_association *asoc = chunk->asoc;

	if (chunk->fast_retransmit != SCTP_NEED_FRTX &&
	    (sctp_cc_window_holds(packet) || pacing_holds(packet, chunk)))
		return true;
	return sctp_data_size(chunk) > asoc->peer.rwnd &&
	       asoc->outqueue.outstanding_bytes;
}

/* Would @chunk start a packet that the queue cannot fill? */
static bool starts_small_packet(struct sctp_packet *packet,
				const struct sctp_chunk *chunk)
{
	const struct sctp_association *asoc = chunk->asoc;

	return sctp_packet_empty(packet) && chunk->msg->can_delay &&
	       chunk->skb->len + asoc->outqueue.out_qlen <=
	       packet->transport->pathmtu - packet->overhead -
	       sctp_datachk_len(&asoc->stream) - 4;
}

static bool nagle_holds(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_transport *t = packet->transport;
	struct sctp_association *asoc = t->asoc;

	if ((sctp_sk(asoc->base.sk)->nodelay && !asoc->force_delay) ||
	    !sctp_state(asoc, ESTABLISHED) || !starts_small_packet(packet, chunk))
		return false;

	/* MSG_MORE: the application's next message ends this hold. */
	if (asoc->force_delay)
		return true;
	if (!asoc->cc.set.sack_immediately)
		return asoc->outqueue.outstanding_bytes;

	/* Another message like this one would not fit its packet. */
	if (2 * chunk->skb->len > t->pathmtu - packet->overhead)
		return false;

	if (asoc->outqueue.outstanding_bytes &&
	    sctp_cc_now_us(asoc) < sctp_cc_nagle_due_us(t)) {
		sctp_cc_due(asoc, SCTP_CC_DUE_NAGLE, sctp_cc_nagle_due_us(t));
		return true;
	}
	sctp_cc_quickack_small(t);
	return false;
}

static bool autocork_holds(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	u64 due_ns = sctp_cc_autocork_due_ns(packet, chunk);

	if (due_ns)
		sctp_cc_due_ns(chunk->asoc, SCTP_CC_DUE_NAGLE, due_ns);
	return due_ns;
}

static enum sctp_xmit decide(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = packet->transport->asoc;
	const struct sctp_outq *q = &asoc->outqueue;

	/* The peer would drop a TSN that far beyond its cumulative ack. */
	if (!chunk->has_tsn &&
	    asoc->next_tsn - asoc->ctsn_ack_point > sctp_cc_tsn_reach(asoc))
		return SCTP_XMIT_RWND_FULL;

	/* With full SACKs every repair is forced, and those keep to the pace. */
	if (forced(asoc, chunk))
		return asoc->cc.gaps.truncated && !chunk->cc.speculative &&
		       pacing_holds(packet, chunk) ? SCTP_XMIT_RWND_FULL : SCTP_XMIT_OK;

	/* RFC 5682: more retransmissions would spoil the verdict on a timeout. */
	if (chunk->has_tsn && sctp_cc_verdict_pending(asoc) && q->outstanding_bytes)
		return SCTP_XMIT_RWND_FULL;

	/* RFC 9260, section 6.1 C: retransmissions go first. */
	if (!chunk->has_tsn && !list_empty(&q->retransmit))
		return SCTP_XMIT_RWND_FULL;

	if (!chunk->has_tsn && sctp_cc_probe_holds(packet->transport))
		return SCTP_XMIT_RWND_FULL;

	if (path_holds(packet, chunk)) {
		sctp_cc_quickack_backlog(asoc);
		return SCTP_XMIT_RWND_FULL;
	}

	if (asoc->cc.set.batching && autocork_holds(packet, chunk))
		return SCTP_XMIT_DELAY;
	return nagle_holds(packet, chunk) ? SCTP_XMIT_DELAY : SCTP_XMIT_OK;
}

/**
 * __sctp_cc_may_send() - decide whether a chunk may leave
 * @packet: being filled, for the chunk's path
 * @chunk: a DATA chunk for it
 *
 * Return: SCTP_XMIT_OK, or why not.
 */
enum sctp_xmit __sctp_cc_may_send(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	enum sctp_xmit status = decide(packet, chunk);

	chunk->asoc->cc.gate->held = status != SCTP_XMIT_OK;
	return status;
}

/* A flush begins, and will set anew the deadlines that it needs. */
void sctp_cc_gate_begin(struct sctp_association *asoc)
{
	sctp_cc_cancel(asoc, SCTP_CC_DUE_SEND);
	sctp_cc_cancel(asoc, SCTP_CC_DUE_NAGLE);
	asoc->cc.gate->held = false;
	asoc->cc.gate->first_tsn = asoc->next_tsn;
}

/* @chunk is leaving. Returns true if it does so as a probe. */
bool sctp_cc_gate_passed(struct sctp_chunk *chunk)
{
	struct sctp_cc_gate *gate = chunk->asoc->cc.gate;

	if (chunk->sent_count > 1)
		return chunk->cc.forced;
	if (!gate->new_packets)
		return false;
	gate->new_packets--;
	return true;
}

/* Is it for the gate to move the data? Not if that waits for the handshake, an
 * ASCONF or a stream reset, which have their timers, or for the application to
 * follow up on MSG_MORE.
 */
bool sctp_cc_gate_responsible(const struct sctp_association *asoc)
{
	return (sctp_state(asoc, ESTABLISHED) || sctp_state(asoc, SHUTDOWN_PENDING) ||
		sctp_state(asoc, SHUTDOWN_RECEIVED)) &&
	       !asoc->src_out_of_asoc_ok && !asoc->strreset_outstanding &&
	       !(asoc->force_delay && asoc->outqueue.out_qlen);
}

/* SCTP stopped before a chunk that we did not hold, for want of memory or of a
 * confirmed path, or it abandoned the last ones in flight. Come back.
 */
static void retry_later(struct sctp_association *asoc)
{
	const struct sctp_outq *q = &asoc->outqueue;

	if (q->outstanding_bytes || (!q->out_qlen && list_empty(&asoc->cc.sb.sent)) ||
	    asoc->cc.gate->held || !sctp_cc_gate_responsible(asoc) ||
	    sctp_cc_t3_pending(asoc, NULL))
		return;
	sctp_cc_due(asoc, SCTP_CC_DUE_SEND,
		    sctp_cc_now_us(asoc) + jiffies_to_usecs(asoc->peer.active_path->rto));
}

void sctp_cc_gate_end(struct sctp_association *asoc)
{
	/* The new data that went before the retransmissions could not leave. */
	if (asoc->cc.gate->new_packets && !asoc->outqueue.outstanding_bytes)
		sctp_cc_due(asoc, SCTP_CC_DUE_SEND, sctp_cc_now_us(asoc));
	asoc->cc.gate->new_packets = 0;

	/* The flush has abandoned a chunk, and the peer waits for it. */
	if (sctp_cc_forward_tsn_due(asoc))
		sctp_cc_due(asoc, SCTP_CC_DUE_SEND, sctp_cc_now_us(asoc));
	retry_later(asoc);

	if (list_empty(&asoc->outqueue.retransmit))
		sctp_cc_rtx_path_reset(asoc);
}
