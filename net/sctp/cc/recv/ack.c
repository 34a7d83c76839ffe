// SPDX-License-Identifier: GPL-2.0
/* One SACK for an offloaded packet, as TCP sends one ACK for what GRO merged. */
#include "recv.h"

/* Max.Burst lets the last packet start below its limit. */
#define STOCK_BURST	(SCTP_DEFAULT_MAX_BURST + 1)

/**
 * __sctp_cc_sack_follows() - may a due SACK wait for the next segment?
 * @asoc: an association with batching, at the end of a packet with DATA
 *
 * A stock sender answers each SACK with Max.Burst packets at most, so it needs
 * them all. One that sent a longer burst can send another. With gaps, a sender
 * counts SACKs. Should no later segment bring DATA, the pending timer sends it.
 *
 * Return: true if so.
 */
bool __sctp_cc_sack_follows(const struct sctp_association *asoc)
{
	const struct sctp_chunk *chunk = asoc->base.inqueue.in_progress;

	return chunk && chunk->head_skb && chunk->skb != chunk->head_skb &&
	       chunk->skb->next && skb_shinfo(chunk->head_skb)->gso_segs > STOCK_BURST &&
	       asoc->peer.tsn_map.max_tsn_seen == sctp_tsnmap_get_ctsn(&asoc->peer.tsn_map) &&
	       timer_pending(&asoc->timers[SCTP_EVENT_TIMEOUT_SACK]);
}
