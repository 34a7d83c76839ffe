// SPDX-License-Identifier: GPL-2.0
/* Picking our chunks and flags out of what arrives. */
#include "wire.h"

static bool negotiated(struct sctp_association *asoc, u8 extension)
{
	if (sctp_cc_negotiated(asoc) & extension)
		return true;
	SCTP_CC_INC(asoc, NOT_NEGOTIATED);
	return false;
}

/* Before each chunk: what ours say holds for the rest of their packet only. */
void sctp_cc_wire_begin(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	struct sctp_cc_wire *wire = asoc->cc.wire;

	if ((u8 *)chunk->chunk_hdr != wire->next_chunk) {
		sctp_cc_feedback_end_packet(asoc);
		sctp_cc_stamp_end_packet(asoc);
	}
	wire->next_chunk = chunk->end_of_packet ? NULL : chunk->chunk_end;
}

static void rcv_data(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_datahdr *data = (const void *)(chunk->chunk_hdr + 1);

	if (chunk->chunk_hdr->flags & SCTP_CC_DATA_RTX)
		negotiated(asoc, SCTP_CC_EXT_RTX_BIT);
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_WIRE) ||
	    ntohs(chunk->chunk_hdr->length) < sctp_datachk_len(&asoc->stream))
		return;

	sctp_cc_echo_data(asoc, chunk, ntohl(data->tsn));
	if (asoc->cc.wire->feedback.inflows)
		sctp_cc_feedback_data(asoc, chunk);
}

void sctp_cc_wire_rcv(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	u8 type = chunk->chunk_hdr->type;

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
