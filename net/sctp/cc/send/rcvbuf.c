// SPDX-License-Identifier: GPL-2.0
/* A receive window that follows the application (dynamic right-sizing, as in
 * tcp_rcv_space_adjust()), and a buffer that holds what the window offers.
 *
 * Both only grow: the peer may have used any window that it was offered. The
 * socket's buffer is its default plus the growth of all its associations.
 */
#include "send.h"

/* A sender in slow start doubles twice before it hears of our reading. */
#define WINDOW_GAIN		4

/* Below this, scheduling decides when the application reads. */
#define MIN_ROUND_US		USEC_PER_MSEC

/* The buffer is charged an sk_buff for each chunk. This many times its usual
 * size holds a window of 32-byte messages; tinier ones get no more.
 */
#define MAX_OVERHEAD_GAIN	4

static bool locked(const struct sock *sk)
{
	return sk->sk_userlocks & SOCK_RCVBUF_LOCK;
}

static u32 growth(const struct sctp_association *asoc)
{
	const struct sctp_cc_rcvbuf *r = asoc->cc.rcvbuf;

	return r ? 2 * r->window_growth + r->overhead_growth : 0;
}

static u32 base(const struct sock *sk)
{
	return sctp_sk(sk)->cc_buffers.rcv_base;
}

static void resize(struct sock *sk, s64 change)
{
	struct sctp_cc_buffers *b = &sctp_sk(sk)->cc_buffers;
	u32 size, unread = atomic_read(&sk->sk_rmem_alloc);

	b->rcv_growth += change;
	if (locked(sk))
		return;

	size = min_t(u64, b->rcv_base + b->rcv_growth, sctp_cc_buffer_limit(sk));

	/* What a closed association left unread must not crowd out the others. */
	size = max3(size, b->rcv_base,
		    min_t(u32, unread ? unread + b->rcv_base : 0, sk->sk_rcvbuf));
	WRITE_ONCE(sk->sk_rcvbuf, size);
}

/* How much more buffer the association may have */
static u32 headroom(const struct sctp_association *asoc)
{
	const struct sock *sk = asoc->base.sk;
	u32 limit = sctp_cc_buffer_share(sk);

	if (sctp_cc_memory_short(sk))
		return 0;
	return limit - min(limit, base(sk) + growth(asoc));
}

/* A new association must not start with the growth of its siblings. */
void sctp_cc_rcvbuf_init(struct sctp_association *asoc)
{
	const struct sock *sk = asoc->base.sk;

	if (!base(sk) || locked(sk))
		return;
	asoc->rwnd = max_t(u32, base(sk) / 2, SCTP_DEFAULT_MINWINDOW);
	asoc->a_rwnd = asoc->rwnd;
}

/**
 * __sctp_cc_rcvbuf() - the buffer that an association's window stands for
 * @asoc: an association whose socket's buffer may have grown
 *
 * Return: bytes, of which a share has to be free for a window update.
 */
int __sctp_cc_rcvbuf(const struct sctp_association *asoc)
{
	const struct sctp_cc_rcvbuf *r = asoc->cc.rcvbuf;
	const struct sock *sk = asoc->base.sk;

	if (locked(sk))
		return sk->sk_rcvbuf;
	return base(sk) + (r ? 2 * r->window_growth : 0);
}

/* The longest of the paths' round trips. One that sends no DATA has only the
 * handshake's and the heartbeats'.
 */
static u32 round_us(const struct sctp_association *asoc)
{
	const struct sctp_transport *t;
	u32 us = MIN_ROUND_US;

	sctp_cc_for_each_path(t, asoc)
		if (t->state == SCTP_ACTIVE)
			us = max3(us, sctp_cc_min_rtt_us(t), jiffies_to_usecs(t->rtt));
	return us;
}

static void grow_window(struct sctp_association *asoc, u64 wanted)
{
	struct sctp_cc_rcvbuf *r = asoc->cc.rcvbuf;
	struct sock *sk = asoc->base.sk;
	u32 window = base(sk) / 2 + r->window_growth;
	u32 more;

	if (wanted <= window || asoc->rwnd_over || asoc->rwnd_press)
		return;

	/* Offer no more than the largest buffer holds of such chunks. */
	wanted = min(wanted, div_u64((u64)sctp_cc_buffer_share(sk) * r->chunk_len,
				     r->chunk_len + sizeof(struct sk_buff)));
	more = min_t(u64, wanted - min_t(u64, wanted, window), headroom(asoc) / 2);
	if (!more)
		return;

	SCTP_CC_INC(asoc, WINDOW_GROWTHS);
	r->window_growth += more;
	asoc->rwnd += more;
	resize(sk, 2LL * more);
}

/**
 * __sctp_cc_recvmsg() - the application has read data
 * @asoc: the association that it came from
 * @copied: how much
 */
void __sctp_cc_recvmsg(struct sctp_association *asoc, int copied)
{
	struct sctp_cc_rcvbuf *r = asoc->cc.rcvbuf;
	u64 now_us, elapsed_us;
	u32 rtt_us;

	if (asoc->base.dead || locked(asoc->base.sk))
		return;

	/* Less than this could not call for a larger window. */
	r->copied += copied;
	if (r->copied < base(asoc->base.sk) / (4 * WINDOW_GAIN))
		return;

	now_us = ktime_to_us(ktime_get());
	elapsed_us = now_us - r->start_us;
	rtt_us = round_us(asoc);
	if (elapsed_us < rtt_us)
		return;

	/* A window of a few packets stalls on the first that is not read. */
	grow_window(asoc, WINDOW_GAIN * max_t(u64, r->chunk_len,
					      div64_u64((u64)r->copied * rtt_us,
							elapsed_us)));
	r->start_us = now_us;
	r->copied = 0;
}

/* A DATA chunk has arrived, and is about to be charged. */
void sctp_cc_rcvbuf_data(struct sctp_association *asoc,
			 const struct sctp_chunk *chunk)
{
	u32 len = ntohs(chunk->chunk_hdr->length), size, used, most, more;
	struct sctp_cc_rcvbuf *r = asoc->cc.rcvbuf;
	struct sock *sk = asoc->base.sk;

	r->chunk_len = sctp_cc_smooth(r->chunk_len, len);

	/* The last quarter of the default is for others, and notifications. */
	size = base(sk) + growth(asoc);
	used = atomic_read(&asoc->rmem_alloc) + len + sizeof(struct sk_buff);
	if (likely(used < size - base(sk) / 4) || !asoc->rwnd || locked(sk))
		return;

	most = min_t(u64, (MAX_OVERHEAD_GAIN - 1ULL) * __sctp_cc_rcvbuf(asoc), INT_MAX);
	more = min3(size / 8, most - r->overhead_growth, headroom(asoc));
	r->overhead_growth += more;
	if (more)
		resize(sk, more);
}

/* @to is NULL if the association has ended. */
void sctp_cc_rcvbuf_move(struct sctp_association *asoc, struct sock *from,
			 struct sock *to)
{
	u32 grown = growth(asoc);

	if (grown)
		resize(from, -(s64)grown);
	if (to)
		resize(to, grown);
	else if (grown)
		*asoc->cc.rcvbuf = (struct sctp_cc_rcvbuf) {};
}
