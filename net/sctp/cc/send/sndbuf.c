// SPDX-License-Identifier: GPL-2.0
/* A send buffer that follows what the paths hold.
 *
 * An association needs memory for what it has sent, and for what its windows
 * will let it send before the next SACKs wake the application. The socket's
 * buffer is the sum of these needs, and no less than its default. It shrinks
 * with them, so data never piles up in front of a slow reader.
 */
#include "send.h"

static bool locked(const struct sock *sk)
{
	return sk->sk_userlocks & SOCK_SNDBUF_LOCK;
}

static bool shared(const struct sock *sk)
{
	return !list_is_singular(&sctp_sk(sk)->ep->asocs);
}

/* What no single association may take of a shared buffer */
static u32 reserve(const struct sock *sk)
{
	const struct sctp_sock *sp = sctp_sk(sk);

	return shared(sk) && !sp->ep->sndbuf_policy ?
	       sp->cc_buffers.snd_base / 4 : 0;
}

static int socket_room(const struct sctp_association *asoc)
{
	const struct sock *sk = asoc->base.sk;

	return sk->sk_sndbuf - (asoc->ep->sndbuf_policy ? asoc->sndbuf_used :
							  sk->sk_wmem_queued);
}

int sctp_cc_sndbuf_room(const struct sctp_association *asoc)
{
	const struct sock *sk = asoc->base.sk;
	int share;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS) || locked(sk) ||
	    !shared(sk))
		return socket_room(asoc);

	/* The share shrinks when a second association comes, perhaps under a sleeper. */
	share = max3(sctp_sk(sk)->cc_buffers.snd_base - reserve(sk),
		     asoc->cc.sndbuf->need, asoc->cc.sndbuf->msg_len);
	return min(socket_room(asoc), share - asoc->sndbuf_used);
}

/**
 * sctp_cc_wspace() - room in the send buffer for one association
 * @asoc: an association with auto_buffers
 *
 * A program that is refused for this association's share must find the socket
 * not writable, or it would spin. That lasts until any association has room.
 *
 * Return: bytes, which may be negative.
 */
int sctp_cc_wspace(const struct sctp_association *asoc)
{
	int room = sctp_cc_sndbuf_room(asoc);

	WRITE_ONCE(sctp_sk(asoc->base.sk)->cc_buffers.share_full,
		   room <= 0 && socket_room(asoc) > 0);
	return room;
}

/* @least is a message that has to fit whatever else is short. */
static void resize(struct sock *sk, u32 least)
{
	const struct sctp_cc_buffers *b = &sctp_sk(sk)->cc_buffers;
	u32 size;

	if (locked(sk))
		return;

	size = min_t(u64, b->snd_need + reserve(sk), sctp_cc_buffer_limit(sk));
	size = max(size, b->snd_base);
	if (sctp_cc_memory_short(sk))
		size = min_t(u32, sk->sk_sndbuf, b->snd_base);

	/* Another association's sender may be waiting with a larger message. */
	if (!sctp_cc_no_sleepers(sk))
		least = max(least, b->snd_waiting);
	WRITE_ONCE(sk->sk_sndbuf, max(size, least));
}

void sctp_cc_sndbuf_sent(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	struct sctp_cc_sndbuf *s = asoc->cc.sndbuf;

	s->chunk_len = sctp_cc_smooth(s->chunk_len, sctp_data_size(chunk));
	s->chunk_truesize = sctp_cc_smooth(s->chunk_truesize,
					   chunk->skb->truesize + sizeof(*chunk));
}

static u32 total_cwnd(const struct sctp_association *asoc)
{
	const struct sctp_transport *t;
	u32 cwnd = 0;

	if (!sctp_cc_multipath(asoc))
		return asoc->peer.active_path->cwnd;
	sctp_cc_for_each_path(t, asoc)
		if (!t->cc.schedule->idle)
			cwnd = sctp_cc_window((u64)cwnd + t->cwnd);
	return cwnd;
}

/* Memory for the chunks in flight, and for those that may follow them soon */
static u64 pipe_memory(const struct sctp_association *asoc, u32 a_rwnd)
{
	u32 chunks = asoc->next_tsn - asoc->ctsn_ack_point - 1;
	const struct sctp_cc_sndbuf *s = asoc->cc.sndbuf;
	u32 cwnd = total_cwnd(asoc), window = min(cwnd + cwnd / 2, a_rwnd);

	window -= min(window, asoc->outqueue.outstanding_bytes);
	chunks += window / (s->chunk_len ?: asoc->pathmtu);
	return (u64)chunks * s->chunk_truesize;
}

static void set_need(struct sctp_association *asoc, u32 a_rwnd, bool writing)
{
	struct sctp_cc_sndbuf *s = asoc->cc.sndbuf;
	struct sock *sk = asoc->base.sk;
	struct sctp_cc_buffers *b = &sctp_sk(sk)->cc_buffers;
	u32 need = 0;

	if (!writing && sctp_cc_no_sleepers(sk) && sctp_outq_is_empty(&asoc->outqueue))
		s->msg_len = 0;
	else if (a_rwnd >= asoc->pathmtu)
		need = min_t(u64, pipe_memory(asoc, a_rwnd) + s->msg_len,
			     sctp_cc_buffer_share(sk));
	if (s->msg_len > b->snd_base - reserve(sk))
		need = max(need, s->msg_len);

	b->snd_need += (s64)need - s->need;
	s->need = need;
	resize(sk, s->msg_len);
}

/* SCTP wakes a sender when it frees a chunk, which a hole can put off for long. */
static void wake_sender(struct sctp_association *asoc)
{
	if (list_empty(&asoc->outqueue.sacked) &&
	    asoc->outqueue.out_qlen <= total_cwnd(asoc) / 4)
		sctp_cc_wake_assoc(asoc);
}

/* A SACK is about to free the chunks that its cumulative ack has passed. */
void sctp_cc_sndbuf_adjust(struct sctp_association *asoc, u32 a_rwnd)
{
	const struct sock *sk = asoc->base.sk;
	u32 need = asoc->cc.sndbuf->need;

	if (locked(sk) || (!need && sk->sk_wmem_queued <= sk->sk_sndbuf / 2))
		return;
	set_need(asoc, a_rwnd, false);
	if (asoc->cc.sndbuf->need > need)
		wake_sender(asoc);
}

/**
 * sctp_cc_grows_for() - may the send buffer grow to hold a message?
 * @sk: a socket, not locked
 * @len: the message's length, which exceeds the buffer
 *
 * Return: whether it may, for some association or for one that is yet to come.
 */
bool sctp_cc_grows_for(struct sock *sk, size_t len)
{
	bool grows;

	/* Without an association, its settings may still be those before "apply". */
	lock_sock(sk);
	sctp_cc_sock_settings(sk);
	grows = sctp_cc_may_grow(sk) && !locked(sk) && len <= sctp_cc_buffer_limit(sk);
	release_sock(sk);
	return grows;
}

/**
 * __sctp_cc_sendmsg() - make room for a message
 * @asoc: the association
 * @len: the message's length
 *
 * Return: 0, -EMSGSIZE if this association's buffer will never hold it, or
 * -ENOBUFS if it may not grow now.
 */
int __sctp_cc_sendmsg(struct sctp_association *asoc, size_t len)
{
	struct sock *sk = asoc->base.sk;
	struct sctp_cc_buffers *b = &sctp_sk(sk)->cc_buffers;
	struct sctp_cc_sndbuf *s = asoc->cc.sndbuf;

	if (sctp_cc_no_sleepers(sk))
		b->snd_waiting = 0;
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS) || locked(sk)) {
		WRITE_ONCE(b->share_full, false);
		if (len > sk->sk_sndbuf)
			return -EMSGSIZE;
		b->snd_waiting = max_t(u32, b->snd_waiting, len);
		return 0;
	}

	if (len > b->snd_base && !sctp_cc_memory_fits(sk, len))
		return -ENOBUFS;

	b->snd_waiting = max_t(u32, b->snd_waiting, len);
	s->msg_len = sctp_cc_no_sleepers(sk) ? len : max_t(u32, s->msg_len, len);
	if (sctp_cc_sndbuf_room(asoc) < (int)len ||
	    (sk->sk_sndbuf > b->snd_base && sctp_cc_memory_short(sk)))
		set_need(asoc, asoc->peer.zero_window_announced ? 0 :
			 asoc->peer.rwnd + asoc->outqueue.outstanding_bytes, true);
	return 0;
}

/* Unlike the wait queue, the list keeps a sender that waits for the lock. */
static bool has_sleeper(const struct sctp_association *asoc)
{
	const struct sctp_cc_sleeper *sleeper;

	list_for_each_entry(sleeper, &sctp_sk(asoc->base.sk)->cc_sleepers, node)
		if (sleeper->asoc == asoc)
			return true;
	return false;
}

/* auto_buffers was turned on or off, perhaps while the program waits for room. */
void sctp_cc_sndbuf_toggled(struct sctp_association *asoc)
{
	struct sock *sk = asoc->base.sk;
	struct sctp_cc_buffers *b = &sctp_sk(sk)->cc_buffers;

	WRITE_ONCE(b->share_full, false);
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS) || locked(sk) ||
	    !has_sleeper(asoc))
		return;

	/* Its message is not known, and may be larger than a share. */
	asoc->cc.sndbuf->msg_len = sk->sk_sndbuf;
	b->snd_waiting = max_t(u32, b->snd_waiting, sk->sk_sndbuf);
	set_need(asoc, 0, true);
}

/* @to is NULL if the association has ended. */
void sctp_cc_sndbuf_move(struct sctp_association *asoc, struct sock *from,
			 struct sock *to)
{
	u32 need = asoc->cc.sndbuf ? asoc->cc.sndbuf->need : 0;

	WRITE_ONCE(sctp_sk(from)->cc_buffers.share_full, false);
	if (need) {
		sctp_sk(from)->cc_buffers.snd_need -= need;
		resize(from, 0);
	}
	if (to) {
		sctp_sk(to)->cc_buffers.snd_need = need;
		resize(to, 0);
	} else if (need) {
		asoc->cc.sndbuf->need = 0;
	}
}
