// SPDX-License-Identifier: GPL-2.0
/* The gate's choice of a path when there are several: the best that can send
 * now, of those that the scheduler admits. If there is none, the best path gets
 * the chunk, and the gate holds it there.
 */
#include "send.h"

/* The most that can be out beyond the cumulative ack, in chunks like this one */
static u32 window(const struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	const struct sock *sk = asoc->base.sk;
	u32 chunks = asoc->cc.gaps.max_gaps > SCTP_MAX_GABS ? sctp_cc_tsn_reach(asoc) :
							      SCTP_TSN_MAP_SIZE;
	u32 size = sctp_data_size(chunk), truesize = chunk->skb->truesize + sizeof(*chunk);
	u32 sndbuf = sk->sk_sndbuf;

	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS)) {
		size = asoc->cc.sndbuf->chunk_len ?: size;
		truesize = asoc->cc.sndbuf->chunk_truesize ?: truesize;
		if (!(sk->sk_userlocks & SOCK_SNDBUF_LOCK))
			sndbuf = max(sndbuf, sctp_cc_buffer_share(sk));
	}
	return min_t(u64, (u64)min(chunks, sndbuf / truesize) * size,
		     max(asoc->cc.multipath->peer_window, asoc->peer.i.a_rwnd));
}

/* An application that has filled its buffer is taken to have no end of data. */
static u32 backlog(const struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	if (sctp_cc_sndbuf_room(asoc) < asoc->sndbuf_used / 4)
		return U32_MAX;
	return asoc->outqueue.out_qlen + sctp_data_size(chunk);
}

/* If only time keeps @t from sending, come back then. */
static bool ready(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	u64 due_ns;

	if (sctp_cc_window_holds(&t->packet))
		return false;
	due_ns = sctp_cc_pacing_due_ns(&t->packet, chunk);
	if (!chunk->has_tsn)
		due_ns = max(due_ns, sctp_cc_multipath_run_due_us(t) * NSEC_PER_USEC);
	if (due_ns)
		sctp_cc_due_ns(t->asoc, SCTP_CC_DUE_SEND, due_ns);
	return !due_ns;
}

/* SCTP gives the socket a path's offloads only when it starts a packet there, but
 * we may come back to one that is half full.
 */
static struct sctp_transport *resume(struct sctp_transport *t)
{
	struct sock *sk = t->asoc->base.sk;

	rcu_read_lock();
	if (!sctp_packet_empty(&t->packet) && t->dst && __sk_dst_get(sk) != t->dst) {
		dst_hold(t->dst);
		sk_setup_caps(sk, t->dst);
	}
	rcu_read_unlock();
	return t;
}

/**
 * __sctp_cc_chunk_path() - choose the path for new data
 * @asoc: an association with multipath, in a flush
 * @chunk: for which the application has named no destination
 *
 * Return: a path, which may yet have to hold the chunk.
 */
struct sctp_transport *__sctp_cc_chunk_path(struct sctp_association *asoc,
					    struct sctp_chunk *chunk)
{
	const struct sctp_cc_multipath *mp = asoc->cc.multipath;
	struct sctp_transport *t, *chosen = NULL;
	struct sctp_cc_demand demand;
	int rank;

	/* DATA may ride with the COOKIE ECHO. */
	if (!mp->count || asoc->state < SCTP_STATE_ESTABLISHED)
		return asoc->peer.active_path;

	demand = (struct sctp_cc_demand) {
		.size = sctp_data_size(chunk),
		.backlog = backlog(asoc, chunk),
		.window = window(asoc, chunk),
	};
	for (rank = 0; rank < mp->count; rank++) {
		t = mp->paths[rank];
		if (!sctp_cc_multipath_admits(asoc, rank, &demand) || !ready(t, chunk))
			continue;

		/* A run that has begun in this flush goes on. */
		if (!chosen || (t->cc.id == mp->last && t->packet.has_data))
			chosen = t;
	}
	return resume(chosen ?: mp->paths[0]);
}

/* A hole stops the cumulative ack, so its repair waits for the best path, unless
 * more are waiting than that will send soon.
 */
static struct sctp_transport *rtx_path(const struct sctp_association *asoc)
{
	const struct sctp_cc_multipath *mp = asoc->cc.multipath;
	const struct list_head *queue = &asoc->outqueue.retransmit;
	struct sctp_transport *best = mp->paths[0];
	struct sctp_chunk *chunk;
	int rank;

	chunk = list_first_entry(queue, struct sctp_chunk, transmitted_list);
	if (list_is_singular(queue) && !sctp_cc_window_holds(&best->packet))
		return best;
	for (rank = 0; rank < mp->count; rank++)
		if ((!rank || mp->paths[rank] == chunk->transport ||
		     mp->paths[rank]->cc.schedule->hold_us / 2 <= best->cc.schedule->hold_us) &&
		    ready(mp->paths[rank], chunk))
			return mp->paths[rank];
	return best;
}

struct sctp_transport *sctp_cc_dispatch_rtx(const struct sctp_association *asoc)
{
	return resume(rtx_path(asoc));
}
