// SPDX-License-Identifier: GPL-2.0
/* Received messages: what would lose one, or keep memory that nobody pays for. */
#include "fixes.h"

/* A packet may be so many times what the buffer is charged for a chunk of it. */
#define MAX_WASTE	4

/* Reassembly chains fragments to the first one. In a partial delivery, each
 * part starts with the fragment whose arrival released it.
 */
static bool may_head_event(struct sctp_association *asoc,
			   const struct sctp_chunk *chunk)
{
	u16 sid = ntohs(chunk->subh.data_hdr->stream);
	const struct sctp_stream_in *in = SCTP_SI(&asoc->stream, sid);

	return chunk->chunk_hdr->flags & SCTP_DATA_FIRST_FRAG ||
	       asoc->ulpq.pd_mode || in->pd_mode || in->pd_mode_uo;
}

/* The buffer is charged for a chunk's data and an sk_buff, but a clone keeps its
 * whole packet. A peer could multiply a grown buffer by that.
 */
static bool wasteful(const struct sctp_association *asoc, const struct sk_buff *clone)
{
	return sctp_cc_beyond_rcv_base(asoc->base.sk) &&
	       skb_end_offset(clone) > MAX_WASTE * (clone->len + sizeof(*clone));
}

/* Of the rest of the packet, recvmsg() reads only the sender's address and port. */
static struct sk_buff *copy_alone(const struct sctp_chunk *chunk,
				  const struct sk_buff *clone, gfp_t gfp)
{
	int ip_len = ip_hdr(clone)->version == 4 ? sizeof(struct iphdr) :
						   sizeof(struct ipv6hdr);
	struct sk_buff *copy;

	copy = skb_copy_expand(clone, ip_len + sizeof(struct sctphdr), 0, gfp);
	if (!copy)
		return NULL;

	skb_set_transport_header(copy, -(int)sizeof(struct sctphdr));
	skb_set_network_header(copy, skb_transport_offset(copy) - ip_len);
	skb_pop_mac_header(copy);
	memcpy(skb_network_header(copy), skb_network_header(clone), ip_len);
	*sctp_hdr(copy) = *chunk->sctp_hdr;
	return copy;
}

/**
 * __sctp_cc_unshare() - copy a chunk out of its packet, if it needs that
 * @asoc: the association
 * @chunk: DATA on a valid stream, not yet marked as received
 * @clone: a clone of its skb
 * @gfp: how to allocate
 *
 * If reassembly cannot copy a clone, the message is acknowledged already, and
 * nothing tries again. To fail here costs only a retransmission.
 *
 * Return: @clone, or in its place a copy or NULL.
 */
struct sk_buff *__sctp_cc_unshare(struct sctp_association *asoc,
				  const struct sctp_chunk *chunk,
				  struct sk_buff *clone, gfp_t gfp)
{
	bool head = sctp_cc_is_fragment(chunk) && may_head_event(asoc, chunk);
	struct sk_buff *copy;

	skb_trim(clone, chunk->chunk_end - clone->data);

	/* An offloaded packet is this host's own, and has its headers apart. */
	if (chunk->head_skb)
		return head ? skb_unshare(clone, gfp) : clone;
	if (!head && !wasteful(asoc, clone))
		return clone;

	copy = copy_alone(chunk, clone, gfp);
	consume_skb(clone);
	return copy;
}

/**
 * __sctp_cc_release_packet() - let go of the packet that an event was copied from
 * @event: new, with an skb of its own
 *
 * SCTP wants each event to hold a chunk, so it gets one that is never freed.
 */
void __sctp_cc_release_packet(struct sctp_ulpevent *event)
{
	static struct sctp_chunk none = { .refcnt = REFCOUNT_INIT(1) };

	sctp_chunk_put(event->chunk);
	sctp_chunk_hold(&none);
	event->chunk = &none;
}

/**
 * sctp_cc_renege_fragments() - take back the later fragments of a message
 * @map: the association's TSN map
 * @skb: the message, which is being dropped to make room
 *
 * With I-DATA, the TSNs between them belong to other messages. To take those
 * back too would have them delivered twice, or end the association.
 *
 * Return: true, for done.
 */
bool sctp_cc_renege_fragments(struct sctp_tsnmap *map, struct sk_buff *skb)
{
	struct sk_buff *fragment;

	skb_walk_frags(skb, fragment)
		sctp_tsnmap_renege(map, sctp_skb2event(fragment)->tsn);
	return true;
}

/* What else is charged to the buffer that an association receives into */
static int charge_of_others(const struct sctp_association *asoc)
{
	if (asoc->ep->rcvbuf_policy)
		return 0;
	return atomic_read(&asoc->base.sk->sk_rmem_alloc) - atomic_read(&asoc->rmem_alloc);
}

/**
 * sctp_cc_make_room() - renege for a chunk that a full buffer would drop
 * @asoc: the association
 * @chunk: new DATA
 * @gfp: how to allocate
 *
 * SCTP reneges, or delivers part of a message, only while its window is closed.
 * But whatever is freed opens the window, even if the buffer is still full. With
 * nothing left to read, the chunk that all waits for would be dropped for ever.
 *
 * Return: whether there is room now.
 */
bool sctp_cc_make_room(struct sctp_association *asoc, const struct sctp_chunk *chunk, gfp_t gfp)
{
	struct sctp_ulpq *ulpq = &asoc->ulpq;
	struct sk_buff_head *queues[] = { &ulpq->lobby, &ulpq->reasm, &ulpq->reasm_uo };
	int share = asoc->base.sk->sk_rcvbuf - charge_of_others(asoc);

	if (share <= 0 || !skb_queue_empty(&asoc->base.sk->sk_receive_queue) ||
	    !sctp_cc_is_next_tsn(asoc, chunk->subh.data_hdr->tsn))
		return false;

	for (int i = 0; i < ARRAY_SIZE(queues); i++)
		while (sctp_ulpq_renege_list(ulpq, queues[i], 1))
			if (atomic_read(&asoc->rmem_alloc) < share)
				return true;

	asoc->stream.si->start_pd(ulpq, gfp);
	return false;
}
