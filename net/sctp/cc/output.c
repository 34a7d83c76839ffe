// SPDX-License-Identifier: GPL-2.0
/* The way of a flush of the outqueue, and of each DATA chunk that leaves in it. */
#include "core.h"

static void restart_if_idle(struct sctp_transport *t)
{
	if (t->flight_size || !sctp_cc_open(t))
		return;
	sctp_cc_pacing_idle(t);
	sctp_cc_algo_restart(t, sctp_cc_idle_us(t));
}

static void begin_multipath(struct sctp_association *asoc)
{
	int i;

	sctp_cc_multipath_check(asoc);
	sctp_cc_multipath_rank(asoc);
	for (i = 0; i < asoc->cc.multipath->count; i++)
		restart_if_idle(asoc->cc.multipath->paths[i]);
}

/**
 * __sctp_cc_flush_begin() - note the time, if there is data to send
 * @asoc: the association
 */
void __sctp_cc_flush_begin(struct sctp_association *asoc)
{
	if (!asoc->outqueue.out_qlen && list_empty(&asoc->outqueue.retransmit))
		return;

	sctp_cc_clock_read(asoc);
	sctp_cc_gate_begin(asoc);
	if (sctp_cc_multipath(asoc))
		begin_multipath(asoc);
	else
		restart_if_idle(asoc->peer.active_path);
	if (asoc->cc.set.sack_immediately)
		sctp_cc_quickack_repeat(asoc);
}

/* Is @t kept from sending by its pace, or by retransmissions that come first? */
static bool waiting(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;

	if (!list_empty(&asoc->outqueue.retransmit))
		return true;
	if (!sctp_cc_pending(asoc, SCTP_CC_DUE_SEND))
		return false;
	return !sctp_cc_multipath(asoc) ||
	       (!t->cc.schedule->idle &&
		(sctp_cc_pacing_wait_ns(t) || sctp_cc_multipath_run_due_us(t)));
}

/* Tell the estimators what kept @t from sending more. */
static void note_limit(struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_outq *q = &asoc->outqueue;

	if (t->flight_size >= t->cwnd) {
		sctp_cc_cwnd_full(t);
		return;
	}
	if (waiting(t))
		return;

	/* Less than a packet is what Nagle's algorithm holds back. More waits for
	 * the peer's window or for another path, and then a rate without a queue
	 * is not the path's.
	 */
	if (q->out_qlen >= asoc->frag_point && !sctp_cc_pending(asoc, SCTP_CC_DUE_NAGLE)) {
		if ((asoc->peer.rwnd < asoc->frag_point || sctp_cc_multipath(asoc)) &&
		    sctp_cc_open(t) && !sctp_cc_queueing(t))
			sctp_cc_app_limited(t);
		return;
	}

	sctp_cc_app_limited(t);

	/* An application that waits for buffer space has more to send. */
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES) &&
	    asoc->sndbuf_used < READ_ONCE(asoc->base.sk->sk_sndbuf) / 2)
		sctp_cc_estimate_app_limited(t);
}

static void end_multipath(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	if (asoc->cc.multipath->count && sctp_cc_scheduler(asoc)->copy_path)
		sctp_cc_send_copies(asoc, asoc->cc.gate->first_tsn);
	sctp_cc_multipath_flushed(asoc);
	sctp_cc_for_each_path(t, asoc)
		note_limit(t);
}

/**
 * __sctp_cc_flush_end() - set the timer for what is now in flight
 * @asoc: the association
 */
void __sctp_cc_flush_end(struct sctp_association *asoc)
{
	if (asoc->peer.active_path && sctp_cc_clock_dirty(asoc)) {
		sctp_cc_gate_end(asoc);
		sctp_cc_frto_flushed(asoc);
		if (sctp_cc_multipath(asoc))
			end_multipath(asoc);
		else
			note_limit(asoc->peer.active_path);
		sctp_cc_tlp_schedule(asoc);
		sctp_cc_timer_update(asoc);
	}
	if (IS_ENABLED(CONFIG_IP_SCTP_CC_DEBUG))
		sctp_cc_gate_check(asoc);
}

/* New data has a path, which it still names only if the application chose that. */
static void sent_multipath(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = t->asoc;

	sctp_cc_multipath_sent(t);
	if (!sctp_cc_scheduler(asoc)->copy_path || chunk->transport ||
	    asoc->state < SCTP_STATE_ESTABLISHED)
		return;

	/* Have each path bring a SACK of its own. */
	chunk->cc.copied = 1;
	if (!asoc->outqueue.out_qlen)
		chunk->chunk_hdr->flags |= SCTP_DATA_SACK_IMM;
}

static void sent_timed(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_transport *t = packet->transport;
	bool probe = sctp_cc_gate_passed(chunk);
	struct sctp_association *asoc = t->asoc;

	if (chunk->sent_count > 1 && sctp_cc_uses(asoc, SCTP_CC_USE_UNDO))
		sctp_cc_episode_resent(chunk, t);
	else if (sctp_cc_uses(asoc, SCTP_CC_USE_DUP_TSN))
		sctp_cc_dup_sent(asoc, sctp_cc_tsn(chunk));
	if (sctp_cc_uses(asoc, SCTP_CC_USE_PROBES))
		sctp_cc_estimate_sent(t, chunk);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS))
		sctp_cc_sndbuf_sent(asoc, chunk);
	if (sctp_cc_prr_active(t))
		sctp_cc_prr_sent(t, sctp_data_size(chunk));
	if (sctp_cc_multipath(asoc) && chunk->sent_count == 1)
		sent_multipath(t, chunk);
	if (asoc->cc.set.batching)
		sctp_cc_autocork_sent(asoc, sctp_data_size(chunk));
	sctp_cc_rate_sent(t, chunk);
	sctp_cc_pacing_sent(packet, sctp_data_size(chunk));

	/* RFC 7053: a probe wants its answer now, too. */
	if ((asoc->cc.set.sack_immediately && sctp_cc_quickack_sent(packet, chunk)) ||
	    probe)
		chunk->chunk_hdr->flags |= SCTP_DATA_SACK_IMM;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		sctp_cc_tlp_sent(t, chunk, probe);
}

/**
 * sctp_cc_sent() - a DATA chunk has joined a packet
 * @packet: the packet
 * @chunk: counted as in flight, but with the transport of its last sending
 */
void sctp_cc_sent(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	struct sctp_transport *t = packet->transport;

	sctp_cc_count_sent(t, chunk, chunk->sent_count);
	if (chunk->sent_count > 1)
		sctp_cc_offload_unshare(chunk);
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK))
		sent_timed(packet, chunk);

	if (chunk->sent_count == 1) {
		sctp_cc_scoreboard_add(t, chunk);
	} else {
		sctp_cc_eifel_resent(chunk);
		sctp_cc_resent(chunk);
	}
}
