// SPDX-License-Identifier: GPL-2.0
/* RSCTP's feedback chunk. A request rides with a heartbeat and tells how many
 * chunks the path has been given; the reply rides with its acknowledgment and
 * tells at what rate data arrived since the last request, and what was lost.
 */
#include "wire.h"

/* More paths than this share the slots, and get fewer figures. */
#define INFLOWS		8

#define BYTES_PER_KBIT	125

/* The sender's paths are our addresses, whatever its own address is. */
struct sctp_cc_inflow {
	union sctp_addr addr;
	u64 since_us;		/* the last request; 0: a free slot */
	u64 pair_us;		/* the first half of a pair arrived */
	u32 pair_sent_us;
	u32 sent;		/* the count in the last request */
	u32 chunks;		/* arrived since */
	u64 bytes;
};

struct sctp_chunk *sctp_cc_feedback_request(struct sctp_transport *t, u8 flags,
					    u32 time_us)
{
	struct sctp_cc_request request = {
		.time_us = htonl(time_us),
		.chunks = htonl(t->cc.estimate->chunks_sent),
	};
	struct sctp_chunk *chunk;

	chunk = sctp_cc_make_control(t->asoc, SCTP_CID_CC_FEEDBACK, flags,
				     sizeof(request));
	if (chunk)
		sctp_addto_chunk(chunk, sizeof(request), &request);
	return chunk;
}

static struct sctp_cc_inflow *find_inflow(struct sctp_cc_inflow *inflows,
					  const union sctp_addr *addr)
{
	struct sctp_cc_inflow *in;

	for (in = inflows; in < inflows + INFLOWS && in->since_us; in++)
		if (sctp_cmp_addr_exact(&in->addr, addr))
			return in;
	return NULL;
}

void sctp_cc_feedback_data(struct sctp_association *asoc,
			   const struct sctp_chunk *chunk)
{
	struct sctp_cc_inflow *in = find_inflow(asoc->cc.wire->feedback.inflows, &chunk->dest);

	if (!in)
		return;
	in->chunks++;
	in->bytes += ntohs(chunk->chunk_hdr->length) -
		     sctp_datachk_len(&asoc->stream);
}

static void start_inflow(struct sctp_cc_inflow *inflows,
			 const union sctp_addr *addr, u32 sent, u64 now_us)
{
	struct sctp_cc_inflow *in, *oldest = inflows;

	for (in = inflows; in < inflows + INFLOWS; in++)
		if (in->since_us < oldest->since_us)
			oldest = in;
	*oldest = (struct sctp_cc_inflow) {
		.addr = *addr, .since_us = now_us ?: 1, .sent = sent,
	};
}

/* Equations 4 and 7 of the paper */
static void close_interval(struct sctp_cc_inflow *in, u32 total, u64 now_us,
			   struct sctp_cc_feedback *result)
{
	u32 sent = total - in->sent;

	if (sent && sent <= S32_MAX) {
		result->rate = sctp_cc_rate(in->bytes,
					    min_t(u64, now_us - in->since_us, U32_MAX));
		result->loss_ppm = sctp_cc_ppm(sent - min(sent, in->chunks), sent);
	}

	/* Chunks that overtook this request belong to the next interval. */
	in->chunks = sent && sent < in->chunks ? min(in->chunks - sent, sent) : 0;
	in->bytes = 0;
	in->sent = total;
	in->since_us = now_us ?: 1;
}

/* Equation 5. A pair that comes closer than it left was compressed. */
static void close_pair(struct sctp_cc_inflow *in, const struct sctp_chunk *chunk,
		       u64 now_us, struct sctp_cc_feedback *result)
{
	u32 gap_us = min_t(u64, now_us - in->pair_us, U32_MAX);

	if (in->pair_us && gap_us > result->time_us - in->pair_sent_us)
		result->rate = sctp_cc_rate(skb_tail_pointer(chunk->skb) -
					    (u8 *)chunk->chunk_hdr, gap_us);
	in->pair_us = 0;
}

static void measure(struct sctp_cc_inflow *inflows, const struct sctp_chunk *chunk,
		    u32 sent, struct sctp_cc_feedback *result)
{
	struct sctp_cc_inflow *in = find_inflow(inflows, &chunk->dest);
	u64 now_us = ktime_to_us(ktime_get());

	if (!in) {
		start_inflow(inflows, &chunk->dest, sent, now_us);
	} else if (chunk->chunk_hdr->flags & SCTP_CC_PAIR_FIRST) {
		in->pair_us = now_us;
		in->pair_sent_us = result->time_us;
	} else if (chunk->chunk_hdr->flags & SCTP_CC_PAIR_SECOND) {
		close_pair(in, chunk, now_us, result);
	} else {
		close_interval(in, sent, now_us, result);
	}
}

/* One request a packet, and a heartbeat right behind it or its AUTH chunk */
static bool before_heartbeat(const struct sctp_cc_exchange *x,
			     const struct sctp_chunk *chunk)
{
	const struct sctp_chunkhdr *next = (const void *)chunk->chunk_end;

	return !chunk->end_of_packet && !x->asked &&
	       (next->type == SCTP_CID_HEARTBEAT || next->type == SCTP_CID_AUTH);
}

static void rcv_request(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_cc_request *request = (const void *)(chunk->chunk_hdr + 1);
	struct sctp_cc_feedback result = {
		.time_us = ntohl(request->time_us),
		.loss_ppm = SCTP_CC_LOSS_UNKNOWN,
	};
	struct sctp_cc_exchange *x = &asoc->cc.wire->feedback;
	struct sctp_cc_reply reply;
	struct sctp_chunk *answer;

	if (!before_heartbeat(x, chunk)) {
		SCTP_CC_INC(asoc, BAD_FEEDBACK);
		return;
	}
	x->asked = true;

	if (!x->inflows)
		x->inflows = kcalloc(INFLOWS, sizeof(*x->inflows), GFP_ATOMIC);
	if (!x->inflows || !chunk->transport)
		return;
	measure(x->inflows, chunk, ntohl(request->chunks), &result);

	/* Replies must not pile up behind packets that end without a flush. Nor
	 * could one follow its HEARTBEAT ACK onto a path that is out of use.
	 */
	if (!list_empty(&asoc->outqueue.control_chunk_list) ||
	    chunk->transport->dead ||
	    (chunk->transport->state != SCTP_ACTIVE &&
	     chunk->transport != asoc->peer.active_path))
		return;

	answer = sctp_cc_make_control(asoc, SCTP_CID_CC_FEEDBACK,
				      SCTP_CC_FEEDBACK_REPLY |
				      (chunk->chunk_hdr->flags & SCTP_CC_PAIR),
				      sizeof(reply));
	if (!answer)
		return;
	reply.time_us = request->time_us;
	reply.kbit = htonl(div_u64(result.rate + BYTES_PER_KBIT - 1, BYTES_PER_KBIT));
	reply.loss_ppm = htonl(result.loss_ppm);
	sctp_addto_chunk(answer, sizeof(reply), &reply);
	sctp_cc_queue_control(chunk->transport, answer);
}

/* It counts once the HEARTBEAT ACK behind it has proved to be ours. */
static void rcv_reply(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_cc_reply *reply = (const void *)(chunk->chunk_hdr + 1);
	struct sctp_cc_exchange *x = &asoc->cc.wire->feedback;
	u32 loss_ppm = ntohl(reply->loss_ppm);

	if (x->has_reply ||
	    (loss_ppm > SCTP_CC_PPM && loss_ppm != SCTP_CC_LOSS_UNKNOWN)) {
		SCTP_CC_INC(asoc, BAD_FEEDBACK);
		return;
	}
	x->has_reply = true;
	x->reply = (struct sctp_cc_feedback) {
		.rate = (u64)ntohl(reply->kbit) * BYTES_PER_KBIT,
		.loss_ppm = loss_ppm,
		.time_us = ntohl(reply->time_us),
	};
}

void sctp_cc_feedback_rcv(struct sctp_association *asoc,
			  const struct sctp_chunk *chunk)
{
	const struct sctp_chunkhdr *hdr = chunk->chunk_hdr;
	bool is_reply = hdr->flags & SCTP_CC_FEEDBACK_REPLY;

	if (ntohs(hdr->length) != sizeof(*hdr) +
	    (is_reply ? sizeof(struct sctp_cc_reply) : sizeof(struct sctp_cc_request)))
		SCTP_CC_INC(asoc, BAD_LENGTH);
	else if (is_reply)
		rcv_reply(asoc, chunk);
	else
		rcv_request(asoc, chunk);
}

/* The peer's figures, if the chunk before this HEARTBEAT ACK had them */
const struct sctp_cc_feedback *sctp_cc_feedback_take(struct sctp_association *asoc,
						     u32 sent_us)
{
	struct sctp_cc_exchange *x;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_FEEDBACK))
		return NULL;
	x = &asoc->cc.wire->feedback;
	if (!x->has_reply || x->reply.time_us != sent_us)
		return NULL;
	x->has_reply = false;
	return &x->reply;
}

void sctp_cc_feedback_end_packet(struct sctp_association *asoc)
{
	struct sctp_cc_exchange *x = &asoc->cc.wire->feedback;

	if (x->has_reply)
		SCTP_CC_INC(asoc, BAD_FEEDBACK);
	x->has_reply = false;
	x->asked = false;
}
