// SPDX-License-Identifier: GPL-2.0
/* Hooks in the flush of the outqueue: what may leave, and noting what did. */
#include "internal.h"

static bool has_backlog(const struct sctp_outq *q)
{
	return q->out_qlen || !list_empty(&q->retransmit);
}

/**
 * __sctp_cc_flush_begin() - note the time, if there is data to send
 * @asoc: the association
 */
void __sctp_cc_flush_begin(struct sctp_association *asoc)
{
	struct sctp_transport *t = asoc->peer.active_path;

	if (!has_backlog(&asoc->outqueue))
		return;

	sctp_cc_clock_read(asoc);
	sctp_cc_cancel(asoc, SCTP_CC_DUE_SEND);
	sctp_cc_cancel(asoc, SCTP_CC_DUE_NAGLE);
	if (!t->flight_size && t->cc.phase == SCTP_CC_OPEN)
		sctp_cc_algo_restart(t, sctp_cc_since_us(asoc,
							 t->cc.meter->sent_us));
}

/* Record what kept the active path from sending more. */
static void note_limit(struct sctp_association *asoc)
{
	struct sctp_transport *t = asoc->peer.active_path;
	const struct sctp_outq *q = &asoc->outqueue;

	if (t->flight_size >= t->cwnd) {
		t->cc.meter->cwnd_limited_us = sctp_cc_now_us(asoc);
		return;
	}
	/* Less than a packet is what Nagle holds back. */
	if (q->out_qlen >= asoc->frag_point || !list_empty(&q->retransmit) ||
	    asoc->cc.clock->due_ns[SCTP_CC_DUE_SEND])
		return;

	sctp_cc_app_limited(t);

	/* An application that waits for buffer space has more to send. */
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES) &&
	    asoc->sndbuf_used < READ_ONCE(asoc->base.sk->sk_sndbuf) / 2)
		t->cc.survey->running.slack = true;
}

/**
 * __sctp_cc_flush_end() - set the timer for what is now in flight
 * @asoc: the association
 */
void __sctp_cc_flush_end(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;

	if (!clock->stirred || !asoc->peer.active_path)
		return;
	clock->stirred = false;

	/* The new data that went before the retransmissions could not leave. */
	if (clock->new_packets && !asoc->outqueue.outstanding_bytes)
		sctp_cc_due(asoc, SCTP_CC_DUE_SEND, clock->now_us);
	clock->new_packets = 0;

	if (list_empty(&asoc->outqueue.retransmit))
		clock->rtx_on_active = false;
	sctp_cc_frto_flushed(asoc);
	note_limit(asoc);
	sctp_cc_tlp_schedule(asoc);
	sctp_cc_timer_update(asoc);
}

/**
 * sctp_cc_new_data_first() - may new data pass the retransmit queue?
 * @asoc: the association
 *
 * Return: true while F-RTO tests the path.
 */
bool sctp_cc_new_data_first(const struct sctp_association *asoc)
{
	return sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) &&
	       asoc->cc.clock->new_packets;
}

/**
 * sctp_cc_rtx_path() - choose the path for retransmissions
 * @asoc: the association
 *
 * Return: the alternate, unless the active path is known to be delivering.
 */
struct sctp_transport *sctp_cc_rtx_path(const struct sctp_association *asoc)
{
	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) &&
	    asoc->cc.clock->rtx_on_active)
		return asoc->peer.active_path;
	return asoc->peer.retran_path;
}

/* RFC 9260, section 6.1 A and B */
static bool window_holds(const struct sctp_transport *t, struct sctp_chunk *chunk)
{
	const struct sctp_association *asoc = t->asoc;

	if (sctp_data_size(chunk) > asoc->peer.rwnd &&
	    asoc->outqueue.outstanding_bytes)
		return true;
	return chunk->fast_retransmit != SCTP_NEED_FRTX && t->flight_size >= t->cwnd;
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

	if (asoc->outqueue.outstanding_bytes &&
	    sctp_cc_now_us(asoc) < sctp_cc_nagle_due_us(t)) {
		sctp_cc_due(asoc, SCTP_CC_DUE_NAGLE, sctp_cc_nagle_due_us(t));
		return true;
	}
	sctp_cc_quickack_small(t);
	return false;
}

/**
 * __sctp_cc_may_send() - decide whether a chunk may leave
 * @packet: being filled
 * @chunk: a DATA chunk for it
 * @status: takes the ruling
 *
 * Return: true, for done.
 */
bool __sctp_cc_may_send(struct sctp_packet *packet, struct sctp_chunk *chunk,
			enum sctp_xmit *status)
{
	struct sctp_association *asoc = packet->transport->asoc;
	struct sctp_cc_clock *clock = asoc->cc.clock;

	/* No peer could take it, and a whole round trip's worth would be lost. */
	*status = SCTP_XMIT_RWND_FULL;
	if (!chunk->has_tsn &&
	    asoc->next_tsn - asoc->ctsn_ack_point > sctp_cc_tsn_reach(asoc))
		return true;

	/* A chunk that is resent had its place in the peer's window before. */
	*status = SCTP_XMIT_OK;
	if (chunk->has_tsn ?
	    chunk->cc.urgent && !asoc->peer.zero_window_announced :
	    clock->new_packets && sctp_data_size(chunk) <= asoc->peer.rwnd)
		return true;

	/* With nothing in flight, no SACK would come to end a hold. */
	*status = SCTP_XMIT_RWND_FULL;
	if (chunk->has_tsn ? clock->hold_rtx && asoc->outqueue.outstanding_bytes :
			     !list_empty(&asoc->outqueue.retransmit))
		return true;

	if ((chunk->fast_retransmit != SCTP_NEED_FRTX &&
	     sctp_cc_pacing_holds(packet, chunk)) ||
	    window_holds(packet->transport, chunk)) {
		sctp_cc_quickack_backlog(asoc);
		return true;
	}

	*status = nagle_holds(packet, chunk) ? SCTP_XMIT_DELAY : SCTP_XMIT_OK;
	return true;
}

/* Does resending @chunk speak against the path that it last took? Gap reports
 * for another path's chunks can condemn a copy before its own had a chance.
 */
static bool path_lost(const struct sctp_chunk *chunk)
{
	if (!chunk->transport || (chunk->cc.spare && !chunk->cc.urgent))
		return false;
	return chunk->sent_count == 2 ||
	       sctp_cc_age_us(chunk->asoc, chunk->cc.sent_us) >=
	       sctp_cc_min_rtt_us(chunk->transport);
}

static void resent(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	if (sctp_cc_uses(asoc, SCTP_CC_USE_RTX_BIT))
		chunk->chunk_hdr->flags |= SCTP_CC_DATA_RTX;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TIMESTAMP))
		asoc->cc.wire->last_rtx_us = sctp_cc_now_us(asoc);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_UNDO))
		sctp_cc_undo_resent(chunk);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES) && path_lost(chunk))
		chunk->transport->cc.survey->running.lost++;
}

/**
 * sctp_cc_sent() - a DATA chunk has joined a packet
 * @packet: the packet
 * @chunk: counted as in flight, but with the transport of its last sending
 */
void sctp_cc_sent(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_transport *t = packet->transport;
	struct sctp_association *asoc = t->asoc;
	bool probe = chunk->cc.urgent;

	trace_sctp_cc_send(t, sctp_cc_tsn(chunk), sctp_data_size(chunk),
			   chunk->sent_count);
	t->cc.bytes_sent += sctp_data_size(chunk);
	if (chunk->sent_count == 1) {
		sctp_cc_track(chunk);
		chunk->cc.first_path = t->cc.id;
		if (sctp_cc_uses(asoc, SCTP_CC_USE_DUP_TSN))
			sctp_cc_dup_sent(asoc, sctp_cc_tsn(chunk));
	} else {
		chunk->chunk_hdr->flags &= ~SCTP_CC_DATA_RTX;
		resent(asoc, chunk);
		chunk->cc.queue = SCTP_CC_TRANSMITTED;
		chunk->cc.urgent = 0;
		chunk->cc.spare = 0;
	}
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		return;

	if (chunk->sent_count == 1 && asoc->cc.clock->new_packets) {
		asoc->cc.clock->new_packets--;
		probe = true;
	}
	/* RFC 7053: a probe wants its answer now. */
	if (probe)
		chunk->chunk_hdr->flags |= SCTP_DATA_SACK_IMM;

	sctp_cc_sample_sent(t, chunk);
	sctp_cc_pacing_sent(t, sctp_data_size(chunk));
	if (asoc->cc.set.sack_immediately && sctp_cc_quickack_sent(packet, chunk))
		chunk->chunk_hdr->flags |= SCTP_DATA_SACK_IMM;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS))
		sctp_cc_sndbuf_sent(asoc, chunk);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		sctp_cc_tlp_sent(t, chunk, probe);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES)) {
		t->cc.survey->chunks_sent++;
		t->cc.survey->running.sent++;
	}
}
