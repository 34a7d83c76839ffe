// SPDX-License-Identifier: GPL-2.0
/* The timestamp chunk and the retransmit bit: sending them, and echoing them.
 *
 * The chunk is written in front of a finished packet, so each segment of an
 * offloaded one gets its own, and no chunk is allocated. Room is kept for it,
 * but a chunk that was cut to size earlier may fill the packet alone; then it
 * goes without, and the peer has nothing to echo.
 */
#include "wire.h"

/* After this the peer's clock may have wrapped past the value that we hold. */
#define RECENT_LIFE	(10 * 60 * HZ)

void sctp_cc_stamp_init(struct sctp_cc_stamps *stamps)
{
	stamps->offset = get_random_u32();
}

void sctp_cc_stamp_end_packet(struct sctp_association *asoc)
{
	asoc->cc.wire->stamps.rx.flags = 0;
}

static bool sends_value(const struct sctp_packet *packet)
{
	return sctp_cc_uses(packet->transport->asoc, SCTP_CC_USE_TIMESTAMP);
}

/**
 * __sctp_cc_stamping() - is a packet to get a timestamp chunk?
 * @packet: of an association that has negotiated
 *
 * Return: true if it has DATA to stamp, or a SACK to echo with.
 */
bool __sctp_cc_stamping(const struct sctp_packet *packet)
{
	const struct sctp_association *asoc = packet->transport->asoc;

	/* DATA sets has_sack too. */
	return packet->has_sack && !packet->has_cookie_echo &&
	       asoc->state >= SCTP_STATE_ESTABLISHED &&
	       ((packet->has_data && sends_value(packet)) ||
		(asoc->cc.wire->stamps.echo_due && asoc->cc.wire->stamps.recent_valid));
}

static void fill_stamp(struct sctp_packet *packet, struct sctp_cc_stamp *stamp)
{
	struct sctp_association *asoc = packet->transport->asoc;
	struct sctp_cc_stamps *ts = &asoc->cc.wire->stamps;

	*stamp = (struct sctp_cc_stamp) {
		.hdr = { SCTP_CID_CC_TIMESTAMP, 0, htons(sizeof(*stamp)) },
	};
	if (packet->has_data && sends_value(packet)) {
		ts->last_stamp_us = sctp_cc_now_us(asoc);
		if (!ts->first_stamp_us)
			ts->first_stamp_us = ts->last_stamp_us;
		stamp->hdr.flags |= SCTP_CC_STAMP_VALUE;
		stamp->value = htonl(ts->last_stamp_us + ts->offset);
	}
	if (ts->echo_due && ts->recent_valid) {
		stamp->hdr.flags |= SCTP_CC_STAMP_ECHO;
		stamp->echo = htonl(ts->echo);
	}
}

/* Is there a SACK among the control chunks at the front? */
static bool has_sack(const u8 *data, const u8 *end)
{
	const struct sctp_chunkhdr *hdr;

	for (; data < end; data += SCTP_PAD4(ntohs(hdr->length))) {
		hdr = (const void *)data;
		if (hdr->type == SCTP_CID_SACK)
			return true;
		if (hdr->type == SCTP_CID_DATA || hdr->type == SCTP_CID_I_DATA)
			break;
	}
	return false;
}

/**
 * __sctp_cc_stamp() - put a timestamp chunk before all others, if it fits
 * @packet: what is being sent
 * @skb: the whole packet from its common header on, or one segment's chunks
 * @gso: @skb is a segment
 */
void __sctp_cc_stamp(struct sctp_packet *packet, struct sk_buff *skb, bool gso)
{
	size_t header = gso ? 0 : sizeof(struct sctphdr);
	const struct sctp_chunkhdr *first = (void *)skb->data + header;
	struct sctp_transport *t = packet->transport;
	struct sctp_cc_stamp *stamp;

	/* Netfilter wants a COOKIE ACK to come first. */
	if (first->type == SCTP_CID_COOKIE_ACK || packet->ipfragok ||
	    skb->len - header + packet->overhead + sizeof(*stamp) > t->pathmtu)
		return;

	/* The headroom is MAX_HEADER beyond the network header's. */
	skb_push(skb, sizeof(*stamp));
	if (header) {
		memmove(skb->data, skb->data + sizeof(*stamp), header);
		skb_reset_transport_header(skb);
	}
	stamp = (void *)skb->data + header;
	fill_stamp(packet, stamp);

	if (has_sack((const u8 *)first, skb_tail_pointer(skb)))
		t->asoc->cc.wire->stamps.echo_due = 0;
}

void sctp_cc_stamp_rcv(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk)
{
	const struct sctp_cc_stamp *stamp = (const void *)chunk->chunk_hdr;
	struct sctp_cc_stamps *ts = &asoc->cc.wire->stamps;

	if (ntohs(stamp->hdr.length) != sizeof(*stamp)) {
		SCTP_CC_INC(asoc, BAD_LENGTH);
		return;
	}
	ts->rx.flags = stamp->hdr.flags;
	ts->rx.value = ntohl(stamp->value);
	ts->rx.echo = ntohl(stamp->echo);
}

/* RFC 7323, section 4.3: echo the packet that moved the cumulative ack on from
 * the last SACK's. So a delayed SACK echoes the earliest of its packets, and
 * one with gaps the last that came in order. TSNs and the sender's clock are
 * the same on all paths, so one value serves them all.
 */
static void note_value(struct sctp_association *asoc, u32 tsn)
{
	const struct sctp_tsnmap *map = &asoc->peer.tsn_map;
	struct sctp_cc_stamps *ts = &asoc->cc.wire->stamps;

	if (tsn != sctp_tsnmap_get_ctsn(map) + 1 || ts->advanced)
		return;
	ts->advanced = 1;

	if (!(ts->rx.flags & SCTP_CC_STAMP_VALUE)) {
		ts->recent_valid = 0;
	} else if (!ts->recent_valid ||
		   !sctp_cc_before(ts->rx.value, ts->recent) ||
		   !time_in_range(jiffies, ts->recent_at,
				  ts->recent_at + RECENT_LIFE)) {
		ts->recent = ts->rx.value;
		ts->recent_at = jiffies;
		ts->recent_valid = 1;
	}
}

/* A DATA chunk has arrived, and is not yet marked in the TSN map. */
void sctp_cc_echo_data(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk, u32 tsn)
{
	bool copy = chunk->chunk_hdr->flags & SCTP_CC_DATA_RTX &&
		    sctp_cc_negotiated(asoc) & SCTP_CC_EXT_RTX_BIT;
	bool stamped = asoc->cc.wire->stamps.rx.flags & SCTP_CC_STAMP_VALUE;
	struct sctp_cc_stamps *ts = &asoc->cc.wire->stamps;

	ts->bit |= copy;
	if (sctp_tsnmap_check(&asoc->peer.tsn_map, tsn) <= 0) {
		note_value(asoc, tsn);

		/* The SACK with the bit may be lost or overtaken, and the next
		 * must not then pass the copy off as the original.
		 */
		if (copy) {
			ts->bit_held = 1;
			ts->bit_until = jiffies + asoc->rto_min;
		}
	} else if (stamped ? sctp_cc_before(ts->rx.value, ts->recent) : !copy) {
		/* The duplicate is the original: its SACK says so. */
		ts->late_original = 1;
		ts->late_value = ts->rx.value;
	}
}

/* @sack has just been made. */
void sctp_cc_echo_sack(struct sctp_association *asoc, struct sctp_chunk *sack)
{
	struct sctp_cc_stamps *ts = &asoc->cc.wire->stamps;

	if (ts->bit_held && !time_in_range(jiffies, ts->bit_until - asoc->rto_min,
					   ts->bit_until))
		ts->bit_held = 0;
	if (ts->bit || (ts->bit_held && !ts->late_original))
		sack->chunk_hdr->flags |= SCTP_CC_SACK_RTX;

	ts->echo = ts->late_original ? ts->late_value : ts->recent;
	ts->echo_due = 1;
	ts->late_original = 0;
	ts->advanced = 0;
	ts->bit = 0;
}
