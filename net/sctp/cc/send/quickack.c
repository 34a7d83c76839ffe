// SPDX-License-Identifier: GPL-2.0
/* Not waiting for a delayed SACK (RFC 7053).
 *
 * A peer answers every second packet, and sits on an odd one for 200 ms. The
 * I bit asks for the SACK at once. It also starts the peer's count anew, so on
 * every packet it would double the SACKs: it goes only on those that the
 * sender is about to wait for.
 */
#include "send.h"

/* Pacing gaps above this are worth a SACK of their own. */
#define LONG_GAP_NS	(10 * NSEC_PER_MSEC)

/* On a shorter path, Nagle's algorithm would no longer fill packets. */
#define MIN_NAGLE_US	((u32)USEC_PER_MSEC)

/* Nagle's algorithm allows one small packet a round trip. By waiting for all
 * data to be acknowledged it also waits for the peer's timer, so go by the
 * clock: this is when the next small packet is due.
 */
u64 sctp_cc_nagle_due_us(const struct sctp_transport *t)
{
	return t->asoc->cc.quickack->small_us +
	       max(sctp_cc_min_rtt_us(t) ?: jiffies_to_usecs(t->rto), MIN_NAGLE_US);
}

/* A small packet is leaving, with Nagle's algorithm on. */
void sctp_cc_quickack_small(struct sctp_transport *t)
{
	struct sctp_cc_quickack *q = t->asoc->cc.quickack;

	if (sctp_cc_now_us(t->asoc) < sctp_cc_nagle_due_us(t))
		return;
	q->small_us = sctp_cc_now_us(t->asoc);
	q->small = true;
}

/* A window or pacing has held data back. */
void sctp_cc_quickack_backlog(struct sctp_association *asoc)
{
	asoc->cc.quickack->backlog = true;
}

/* Will a window or the send buffer keep a chunk like this one from following? */
static bool blocked(const struct sctp_transport *t, u32 size)
{
	const struct sctp_association *asoc = t->asoc;
	u32 queued = asoc->outqueue.out_qlen;

	return t->flight_size >= t->cwnd ||
	       asoc->peer.rwnd < max(size, min_t(u32, queued, asoc->frag_point)) ||
	       (!queued && sctp_cc_sndbuf_room(asoc) < (int)size);
}

/* Should @chunk, which has just been counted as sent, get the I bit? */
bool sctp_cc_quickack_sent(struct sctp_packet *packet, struct sctp_chunk *chunk)
{
	u8 fragment = chunk->chunk_hdr->flags & SCTP_DATA_FRAG_MASK;
	struct sctp_transport *t = packet->transport;
	struct sctp_association *asoc = t->asoc;
	struct sctp_cc_quickack *q = asoc->cc.quickack;
	u32 size = sctp_data_size(chunk);
	bool ask = false;

	q->unasked += size;
	if (!asoc->outqueue.out_qlen && chunk->sent_count == 1) {
		/* The end of a burst or of a long message: a reply may wait. */
		ask = q->small ||
		      ((q->backlog || fragment == SCTP_DATA_LAST_FRAG) &&
		       q->unasked >= SCTP_CC_THIN_PACKETS * asoc->frag_point);
		q->small = false;
		q->backlog = false;
	}

	/* One packet among many in flight is worth no wait. */
	if (t->flight_size / SCTP_CC_THIN_PACKETS <=
	    min_t(u32, packet->size + size, t->pathmtu))
		ask |= blocked(t, size) || sctp_cc_pacing_wait_ns(t) > LONG_GAP_NS;

	if (ask) {
		SCTP_CC_INC(asoc, SACK_REQUESTS);
		q->unasked = 0;
	}
	return ask;
}

void sctp_cc_quickack_data(struct sctp_association *asoc)
{
	asoc->cc.quickack->data_time = jiffies;
	asoc->cc.quickack->repeat_sack = true;
}

/* The packet that lost an answer mostly held the SACK for its request too. A
 * peer with Nagle's algorithm then sends nothing until its timeout. So repeat
 * the SACK with a recovery's first retransmission, as TCP does with every one.
 */
void sctp_cc_quickack_repeat(struct sctp_association *asoc)
{
	struct sctp_cc_quickack *q = asoc->cc.quickack;
	struct sctp_chunk *chunk;

	chunk = list_first_entry_or_null(&asoc->outqueue.retransmit, struct sctp_chunk,
					 transmitted_list);
	if (!chunk || !chunk->cc.forced || !q->repeat_sack || !sctp_state(asoc, ESTABLISHED) ||
	    !time_in_range(q->data_time, chunk->sent_at - asoc->sackdelay, chunk->sent_at))
		return;

	q->repeat_sack = false;
	asoc->a_rwnd = asoc->rwnd;
	sctp_cc_queue_control(sctp_cc_rtx_path(asoc), sctp_make_sack(asoc));
}
