// SPDX-License-Identifier: GPL-2.0
/* Negotiating the extensions, and picking our chunks out of what arrives.
 *
 * What we offered travels in the state cookie, beside the peer's INIT, so the
 * passive end keeps no state and a change of settings in between does no harm.
 */
#include "internal.h"

u8 sctp_cc_offer(const struct sctp_association *asoc)
{
	const struct sctp_cc_settings *set = &asoc->cc.set;

	return set->eifel || set->extensions ||
	       asoc->cc.algo->needs & SCTP_CC_USE_FEEDBACK ? SCTP_CC_EXT_ALL : 0;
}

/**
 * sctp_cc_repeat_offer() - answer an INIT for an association that exists
 * @new: the temporary association for the INIT ACK
 * @asoc: the existing one
 *
 * In a collision we must say what our own INIT said (RFC 9260, section 5.2.1).
 * After a restart, the association's own settings count.
 */
void sctp_cc_repeat_offer(struct sctp_association *new,
			  const struct sctp_association *asoc)
{
	new->c.cc_offer = asoc->state < SCTP_STATE_ESTABLISHED ?
			  asoc->c.cc_offer : sctp_cc_offer(asoc);
}

/**
 * sctp_cc_param_len() - room for our parameter
 * @asoc: the association
 * @ack: for an INIT ACK, which offers only to a peer that has offered
 *
 * Return: bytes, or 0 if none is sent.
 */
size_t sctp_cc_param_len(const struct sctp_association *asoc, bool ack)
{
	return asoc->c.cc_offer && (!ack || asoc->cc.peer_offer) ?
	       sizeof(struct sctp_cc_param) : 0;
}

/**
 * sctp_cc_add_param() - append our parameter, if we send it
 * @asoc: the association
 * @init: its INIT or INIT ACK
 * @ack: which of those
 */
void sctp_cc_add_param(const struct sctp_association *asoc,
		       struct sctp_chunk *init, bool ack)
{
	struct sctp_cc_param param = {
		.hdr = { SCTP_PARAM_CC, htons(sizeof(param)) },
		.features = htonl(asoc->c.cc_offer),
	};

	if (sctp_cc_param_len(asoc, ack))
		sctp_addto_chunk(init, sizeof(param), &param);
}

/**
 * sctp_cc_rcv_param() - look at a parameter of the peer's INIT or INIT ACK
 * @asoc: the association
 * @param: the parameter, which lies within its chunk
 * @gfp: how to allocate
 *
 * Return: 0 or -ENOMEM.
 */
int sctp_cc_rcv_param(struct sctp_association *asoc,
		      const struct sctp_paramhdr *param, gfp_t gfp)
{
	const struct sctp_cc_param *ours = (const void *)param;
	u8 offer;

	if (param->type != SCTP_PARAM_CC)
		return 0;
	if (ntohs(param->length) != sizeof(*ours)) {
		SCTP_CC_INC(asoc, BAD_LENGTH);
		return 0;
	}

	/* Bits that we do not know are a later version's. */
	offer = ntohl(ours->features) & SCTP_CC_EXT_ALL;
	if (offer & asoc->c.cc_offer && !asoc->cc.wire) {
		asoc->cc.wire = kzalloc(sizeof(*asoc->cc.wire), gfp);
		if (!asoc->cc.wire)
			return -ENOMEM;
		asoc->cc.wire->offset = get_random_u32();
	}
	asoc->cc.peer_offer = offer;
	sctp_cc_configure(asoc);
	return 0;
}

void sctp_cc_wire_free(struct sctp_association *asoc)
{
	if (asoc->cc.wire)
		kfree(asoc->cc.wire->inflows);
	kfree(asoc->cc.wire);
}

/* For the next flush; @chunk may be NULL. */
void sctp_cc_queue_control(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	if (!chunk)
		return;
	chunk->transport = t;
	list_add_tail(&chunk->list, &t->asoc->outqueue.control_chunk_list);
	SCTP_INC_STATS(t->asoc->base.net, SCTP_MIB_OUTCTRLCHUNKS);
}

static bool negotiated(struct sctp_association *asoc, u8 extension)
{
	if (sctp_cc_negotiated(asoc) & extension)
		return true;
	SCTP_CC_INC(asoc, NOT_NEGOTIATED);
	return false;
}

/* What our chunks say holds for the rest of their packet, and no longer. */
static void end_packet(struct sctp_association *asoc)
{
	struct sctp_cc_wire *wire = asoc->cc.wire;

	if (wire->rx.has_feedback)
		SCTP_CC_INC(asoc, BAD_FEEDBACK);
	wire->rx.has_feedback = false;
	wire->rx.asked = false;
	wire->rx.stamp_flags = 0;
}

static void rcv_data(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_datahdr *data = (const void *)(chunk->chunk_hdr + 1);

	if (sctp_cc_uses(asoc, SCTP_CC_USE_AUTO_BUFFERS))
		sctp_cc_rcvbuf_data(asoc, chunk);

	/* Our SACKs cannot go back that way until it has answered us. */
	if (chunk->transport && sctp_cc_uses(asoc, SCTP_CC_USE_TLP))
		sctp_cc_verify(chunk->transport);
	if (chunk->chunk_hdr->flags & SCTP_CC_DATA_RTX)
		negotiated(asoc, SCTP_CC_EXT_RTX_BIT);
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_WIRE) ||
	    ntohs(chunk->chunk_hdr->length) < sctp_datachk_len(&asoc->stream))
		return;

	sctp_cc_echo_data(asoc, chunk, ntohl(data->tsn));
	if (asoc->cc.wire->inflows)
		sctp_cc_feedback_data(asoc, chunk);
}

static void rcv_chunk(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	u8 type = chunk->chunk_hdr->type;
	struct sctp_transport *t;

	/* Its length is below a header's or beyond the packet. */
	if (chunk->pdiscard) {
		if (type == SCTP_CID_CC_TIMESTAMP || type == SCTP_CID_CC_FEEDBACK)
			SCTP_CC_INC(asoc, BAD_LENGTH);
		return;
	}

	switch (type) {
	case SCTP_CID_DATA:
	case SCTP_CID_I_DATA:
		rcv_data(asoc, chunk);
		break;
	case SCTP_CID_ECN_ECNE:
		/* RFC 4015, step 9. SCTP finds no path for a TSN that waits to
		 * be resent, so its own response would not do.
		 */
		sctp_cc_for_each_path(t, asoc)
			sctp_cc_undo_forbid(t);
		break;
	case SCTP_CID_HEARTBEAT_ACK:
		if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
			sctp_cc_probe_rcv(asoc, chunk);
		break;
	case SCTP_CID_CC_TIMESTAMP:
		if (negotiated(asoc, SCTP_CC_EXT_TIMESTAMP))
			sctp_cc_stamp_rcv(asoc, chunk);
		break;
	case SCTP_CID_CC_FEEDBACK:
		if (negotiated(asoc, SCTP_CC_EXT_FEEDBACK))
			sctp_cc_feedback_rcv(asoc, chunk);
		break;
	}
}

/**
 * __sctp_cc_rcv() - see a chunk before the state machine does
 * @asoc: the association
 * @chunk: authenticated if it must be, but not otherwise checked
 *
 * The state machine goes on to skip our own chunks as unknown ones.
 */
void __sctp_cc_rcv(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	struct sctp_cc_wire *wire = asoc->cc.wire;

	if (wire) {
		if ((u8 *)chunk->chunk_hdr != wire->rx.next)
			end_packet(asoc);
		wire->rx.next = chunk->end_of_packet ? NULL : chunk->chunk_end;
	}

	if (asoc->state >= SCTP_STATE_COOKIE_ECHOED &&
	    ntohl(chunk->sctp_hdr->vtag) == asoc->c.my_vtag)
		rcv_chunk(asoc, chunk);

	if (wire && chunk->end_of_packet && wire->rx.has_feedback)
		end_packet(asoc);
}
