// SPDX-License-Identifier: GPL-2.0
/* Partial delivery: what must wait for its end, and what must not remain after it. */
#include "fixes.h"

/**
 * __sctp_cc_splits_message() - could a chunk be read between the parts of another?
 * @asoc: the association
 * @chunk: new I-DATA
 *
 * SCTP delivers an unordered message as soon as it is whole, even while a part of
 * an earlier one on its stream is missing. The reader would take it for that part.
 *
 * Return: true if so. It must be dropped, and will be sent again.
 */
bool __sctp_cc_splits_message(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_idatahdr *hdr = chunk->subh.idata_hdr;
	const struct sctp_stream_in *in = SCTP_SI(&asoc->stream, ntohs(hdr->stream));

	/* If nothing is missing, the peer itself mixes them, and waiting is no use. */
	if (!in->pd_mode_uo || !(chunk->chunk_hdr->flags & SCTP_DATA_UNORDERED) ||
	    ntohl(hdr->mid) == in->mid_uo || sctp_cc_is_next_tsn(asoc, hdr->tsn))
		return false;

	SCTP_INC_STATS(asoc->base.net, SCTP_MIB_IN_DATA_CHUNK_DISCARDS);
	return true;
}

/**
 * sctp_cc_pd_ends() - release the small messages that waited for a long one
 * @ulpq: the association's queues
 *
 * SCTP does that only after it has drained the reassembly queue. With
 * SCTP_FRAGMENT_INTERLEAVE, the later messages from there would pass them.
 */
void sctp_cc_pd_ends(struct sctp_ulpq *ulpq)
{
	struct sock *sk = ulpq->asoc->base.sk;
	struct sk_buff_head *lobby = &sctp_sk(sk)->pd_lobby;
	u32 waiting = skb_queue_len(lobby);
	struct sk_buff *skb, *next;

	if (!sctp_sk(sk)->frag_interleave)
		return;
	skb_queue_walk_safe(lobby, skb, next) {
		if (sctp_skb2event(skb)->asoc != ulpq->asoc)
			continue;
		__skb_unlink(skb, lobby);
		__skb_queue_tail(&sk->sk_receive_queue, skb);
	}
	if (skb_queue_len(lobby) < waiting)
		sk->sk_data_ready(sk);
}

/* An abort ends a partial delivery with a notification, even on a socket that
 * has been closed and has emptied its queue. That holds the association, and the
 * association its socket, for ever.
 */
void sctp_cc_fix_last_events(struct sctp_association *asoc)
{
	struct sock *sk = asoc->base.sk;
	struct sk_buff *skb;

	if (sk->sk_shutdown != SHUTDOWN_MASK)
		return;
	while ((skb = skb_peek_tail(&sk->sk_receive_queue))) {
		struct sctp_ulpevent *event = sctp_skb2event(skb);

		if (!sctp_ulpevent_is_notification(event) ||
		    skb->len != sizeof(struct sctp_pdapi_event) ||
		    sctp_ulpevent_get_notification_type(event) != SCTP_PARTIAL_DELIVERY_EVENT)
			break;
		__skb_unlink(skb, &sk->sk_receive_queue);
		sctp_ulpevent_free(event);
	}
}
