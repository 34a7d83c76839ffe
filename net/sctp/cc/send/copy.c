// SPDX-License-Identifier: GPL-2.0
/* Sending a second copy of new data, on the path that the scheduler names.
 *
 * SCTP counts each transmission of a chunk against the windows, Karn's rule and
 * PR-SCTP's budget. A copy must not count, so it joins its packet here.
 */
#include "send.h"

static void transmit(struct sctp_transport *t)
{
	bool rto_pending = t->rto_pending;

	/* The chunk's SACK will not time this path. */
	t->rto_pending = 1;
	sctp_packet_transmit(&t->packet, GFP_ATOMIC);
	t->rto_pending = rto_pending;
}

static bool fits(const struct sctp_packet *packet, const struct sctp_chunk *chunk)
{
	size_t len = packet->size + SCTP_PAD4(chunk->skb->len);
	u32 mtu = chunk->asoc->pathmtu;

	return len <= mtu && !sctp_cc_crowds_stamp(packet, len, mtu) &&
	       chunk->shkey == (packet->auth ? packet->auth->shkey : NULL);
}

static bool start_packet(struct sctp_transport *t, const struct sctp_chunk *chunk)
{
	struct sctp_chunk *auth;

	sctp_packet_config(&t->packet, t->asoc->peer.i.init_tag, 0);
	if (!chunk->auth)
		return true;

	auth = sctp_make_auth(t->asoc, chunk->shkey->key_id);
	if (!auth)
		return false;
	auth->shkey = chunk->shkey;
	sctp_auth_shkey_hold(auth->shkey);
	if (sctp_packet_append_chunk(&t->packet, auth) == SCTP_XMIT_OK)
		return true;
	sctp_chunk_free(auth);
	return false;
}

static bool append(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	struct sctp_packet *packet = &t->packet;

	if (packet->has_data && !fits(packet, chunk))
		transmit(t);
	if (!packet->has_data && !start_packet(t, chunk))
		return false;

	/* The MTU has shrunk since the message was cut up. */
	if (!fits(packet, chunk))
		packet->ipfragok = 1;

	list_add_tail(&chunk->list, &packet->chunk_list);
	packet->size += SCTP_PAD4(chunk->skb->len);
	packet->has_data = 1;

	SCTP_CC_INC(t->asoc, REDUNDANT_COPIES);
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_DUP_TSN))
		sctp_cc_dup_resent(t->asoc, sctp_cc_tsn(chunk), 0, 0);
	sctp_cc_count_sent(t, chunk, 0);
	return true;
}

/* The packets of a flush have left. Its new data began at @first_tsn. */
void sctp_cc_send_copies(struct sctp_association *asoc, u32 first_tsn)
{
	const struct sctp_cc_scheduler *scheduler = sctp_cc_scheduler(asoc);
	struct list_head *sent = &asoc->cc.sb.sent;
	struct sctp_transport *t;
	struct sctp_chunk *chunk;

	list_for_each_entry_reverse(chunk, sent, cc.sent_node)
		if (TSN_lt(sctp_cc_tsn(chunk), first_tsn))
			break;

	list_for_each_entry_continue(chunk, sent, cc.sent_node) {
		if (!chunk->cc.copied)
			continue;
		t = scheduler->copy_path(chunk);
		chunk->cc.copied = t && append(t, chunk);
	}

	sctp_cc_for_each_path(t, asoc)
		if (t->packet.has_data)
			transmit(t);
}
