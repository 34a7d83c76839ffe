// SPDX-License-Identifier: GPL-2.0
/* Fixes for faults of SCTP proper that lose a message, or crash or stall the
 * host. They apply whatever the settings. The shortest are in cc.h.
 */
#include "core.h"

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

/**
 * __sctp_cc_unshare() - make now the copy that reassembly would need later
 * @asoc: the association
 * @chunk: a fragment of a message on a valid stream, not yet marked as received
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
	if (!may_head_event(asoc, chunk))
		return clone;

	skb_trim(clone, chunk->chunk_end - clone->data);
	return skb_unshare(clone, gfp);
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

/**
 * sctp_cc_stranded() - may a message be waiting behind an abandoned one?
 * @asoc: an association with nothing in flight and nothing to send
 *
 * The peer has reported such a message in a gap block, but holds it back until
 * a FORWARD TSN arrives. A shutdown before then would lose it.
 *
 * Return: true if so.
 */
bool sctp_cc_stranded(const struct sctp_association *asoc)
{
	const struct sctp_chunk *chunk;

	if (list_empty(&asoc->outqueue.abandoned))
		return false;
	list_for_each_entry(chunk, &asoc->cc.sb.sent, cc.sent_node)
		if (chunk->cc.queue != SCTP_CC_ABANDONED)
			return true;
	return false;
}

static bool readdressed(const struct sctp_association *asoc)
{
	return asoc->cc.readdressed || asoc->addip_serial != asoc->c.initial_tsn;
}

/* Is an address of ours fit to send from, on any path? */
static bool has_source(const struct sctp_association *asoc)
{
	const struct sctp_sockaddr_entry *own;
	const struct sctp_transport *t;

	list_for_each_entry(own, &asoc->base.bind_addr.address_list, list) {
		if (!own->valid || own->state != SCTP_ADDR_SRC)
			continue;
		sctp_cc_for_each_path(t, asoc)
			if (t->ipaddr.sa.sa_family == own->a.sa.sa_family)
				return true;
	}
	return false;
}

/**
 * sctp_cc_lacks_source() - must a path do without a route?
 * @t: the path
 *
 * If none of our addresses reaches it, SCTP falls back on the source address
 * that it used last. An ASCONF may have taken that away, and then the peer
 * answers with ABORTs, which count as soon as the address is added again.
 *
 * Return: true if no route was found, unless that fallback is the only way to
 * carry the ASCONF for a new address.
 */
bool sctp_cc_lacks_source(const struct sctp_transport *t)
{
	return !t->dst && t->asoc && readdressed(t->asoc) && has_source(t->asoc);
}

/* @asconf is one that we made, so its lengths can be trusted. */
static bool asconf_removes(const struct sctp_chunk *asconf,
			   const union sctp_addr_param *addr)
{
	const struct sctp_addip_param *request;
	size_t len = ntohs(addr->p.length);
	const u8 *at = asconf->param_hdr.v;

	for (at += ntohs(asconf->param_hdr.p->length); at < asconf->chunk_end;
	     at += ntohs(request->param_hdr.length)) {
		request = (const struct sctp_addip_param *)at;
		if (request->param_hdr.type == SCTP_PARAM_DEL_IP &&
		    ntohs(request->param_hdr.length) == sizeof(*request) + len &&
		    !memcmp(at + sizeof(*request), addr, len))
			return true;
	}
	return false;
}

/**
 * sctp_cc_removal_queued() - is a newly added address on its way out again?
 * @asoc: the association
 * @addr: the address, as in the request that the peer has just granted
 *
 * It must not become a source then (RFC 5061, section 5.3). The peer would
 * refuse a removal sent from it, or answer later packets with an ABORT.
 *
 * Return: true if a waiting ASCONF removes it, unless no other address could
 * carry that ASCONF.
 */
bool sctp_cc_removal_queued(const struct sctp_association *asoc,
			    const union sctp_addr_param *addr)
{
	const struct sctp_chunk *asconf;

	list_for_each_entry(asconf, &asoc->addip_chunk_list, list)
		if (asconf_removes(asconf, addr))
			return has_source(asoc);
	return false;
}

/* The restarted peer would never grant it, and its streams would stay shut. */
static void cancel_stream_reset(struct sctp_association *asoc)
{
	struct sctp_transport *t;
	int sid;

	sctp_cc_for_each_path(t, asoc)
		if (del_timer(&t->reconf_timer))
			sctp_transport_put(t);
	sctp_chunk_put(asoc->strreset_chunk);
	asoc->strreset_chunk = NULL;
	asoc->strreset_outstanding = 0;
	for (sid = 0; sid < asoc->stream.outcnt; sid++)
		SCTP_SO(&asoc->stream, sid)->state = SCTP_STREAM_OPEN;
}

/* @asoc has taken the cookie of @new, and its TSNs are next. A peer that has
 * restarted numbers its requests anew as well, and would ignore ours.
 */
void sctp_cc_fix_restart(struct sctp_association *asoc,
			 const struct sctp_association *new)
{
	/* RFC 9260, section 5.2.4: in a collision our tag stays the same. */
	if (!new->c.my_ttag || new->c.my_ttag == new->c.my_vtag)
		return;

	/* What a restart frees can open the window, and so cause a flush. Old
	 * data must not leave with the new numbers before it is purged.
	 */
	sctp_outq_cork(&asoc->outqueue);

	if (asoc->strreset_chunk)
		cancel_stream_reset(asoc);
	asoc->strreset_outseq = new->strreset_outseq;
	asoc->strreset_inseq = new->strreset_inseq;

	/* Some releases of 6.1 would free it and keep the pointer. */
	if (asoc->addip_last_asconf)
		sctp_chunk_free(asoc->addip_last_asconf);
	asoc->addip_last_asconf = NULL;
	asoc->cc.readdressed = readdressed(asoc);
	asoc->addip_serial = new->addip_serial;
	asoc->peer.addip_serial = new->peer.addip_serial;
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
