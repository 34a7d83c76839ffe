// SPDX-License-Identifier: GPL-2.0
/* Wide SACKs. SCTP reports 16 gaps and 16 duplicates, and tracks 4096 TSNs; we
 * append what else fits the packet. Any peer can read the result.
 */
#include "wire.h"

/* Beside a SACK: timestamp, ECNE, and an AUTH chunk for SHA-256 */
#define OTHER_CHUNKS	(SCTP_CC_STAMP_LEN + 8 + 40)

/* No chunk takes less of the receive buffer. */
#define CHUNK_COST_MIN	256

#define MORE_DUPS	255

/* Duplicates that the TSN map had no room for, until the next SACK */
struct sctp_cc_dups {
	u32 count;
	__be32 tsns[MORE_DUPS];
};

/**
 * sctp_cc_tsn_window() - how far beyond the cumulative ack a TSN may lie
 * @map: an association's TSN map
 *
 * Return: a multiple of 64, and no less than the map has grown to.
 */
u32 sctp_cc_tsn_window(const struct sctp_tsnmap *map)
{
	const struct sctp_association *asoc =
		container_of(map, struct sctp_association, peer.tsn_map);
	u32 window = max_t(u32, map->len, SCTP_TSN_MAP_SIZE);
	u32 needed;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_WIDE_SACK | SCTP_CC_USE_AUTO_BUFFERS))
		return window;
	needed = READ_ONCE(asoc->base.sk->sk_rcvbuf) / CHUNK_COST_MIN;
	return max(window, min(round_up(needed, 64), sctp_cc_tsn_reach(asoc)));
}

/**
 * sctp_cc_mark_dup() - keep a duplicate TSN if the TSN map cannot
 * @asoc: the association
 * @tsn: the duplicate
 */
void sctp_cc_mark_dup(struct sctp_association *asoc, u32 tsn)
{
	struct sctp_cc_dups *dups = asoc->cc.wide_sack.dups;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_WIDE_SACK) ||
	    sctp_tsnmap_num_dups(&asoc->peer.tsn_map) < SCTP_MAX_DUP_TSNS)
		return;

	if (!dups)
		dups = kzalloc(sizeof(*dups), GFP_ATOMIC | __GFP_NOWARN);
	asoc->cc.wide_sack.dups = dups;
	if (dups && dups->count < MORE_DUPS)
		dups->tsns[dups->count++] = htonl(tsn);
}

/* The bits of the map that are in use */
static u32 span(const struct sctp_tsnmap *map)
{
	return min_t(u32, map->max_tsn_seen - map->cumulative_tsn_ack_point,
		     map->len);
}

/**
 * sctp_cc_sack_room() - how much a SACK may grow beyond SCTP's own entries
 * @asoc: the association
 * @gaps: gap blocks that it has
 * @dups: duplicate TSNs that it has
 *
 * Return: bytes to allocate.
 */
int sctp_cc_sack_room(const struct sctp_association *asoc, int gaps, int dups)
{
	int room;

	if (!sctp_cc_uses(asoc, SCTP_CC_USE_WIDE_SACK) ||
	    (gaps < SCTP_MAX_GABS && !asoc->cc.wide_sack.dups))
		return 0;

	room = min_t(u32, asoc->pathmtu, SCTP_MAX_CHUNK_LEN) -
	       sctp_mtu_payload(sctp_sk(asoc->base.sk), 0,
				sizeof(struct sctp_sack_chunk) + OTHER_CHUNKS);

	/* A loopback's MTU is a lot to ask for without sleeping. */
	return clamp_t(int, SCTP_TRUNC4(room) - (gaps + dups) * 4, 0,
		       (span(&asoc->peer.tsn_map) / 2 + MORE_DUPS) * 4);
}

/**
 * sctp_cc_sack_can_wait() - may this packet's SACK be delayed despite gaps?
 * @asoc: the association
 *
 * With a large window on a lossy path there are always gaps, and a wide SACK
 * for each packet would cost more than the data. A packet that only lengthens
 * the last block tells the sender nothing urgent.
 *
 * Return: true if the usual rules for delayed SACKs apply.
 */
bool sctp_cc_sack_can_wait(const struct sctp_association *asoc)
{
	const struct sctp_tsnmap *map = &asoc->peer.tsn_map;
	u32 bit = asoc->cc.wide_sack.reported_tsn - map->cumulative_tsn_ack_point;

	return asoc->cc.wide_sack.sent_wide && bit < span(map) &&
	       find_next_zero_bit(map->tsn_map, span(map), bit) >= span(map);
}

/* Write the blocks after offset @after. Bit n of the map is offset n + 1.
 *
 * A word XOR itself shifted has a bit for each start and each end of a block,
 * which takes a fraction of the time of two searches a block.
 */
static int more_gaps(const struct sctp_tsnmap *map, u32 after,
		     struct sctp_gap_ack_block *gaps, int max)
{
	__be16 *out = &gaps->start, *stop = out + 2 * max;
	u32 words = BITS_TO_LONGS(span(map));
	unsigned long word, inside = 0;
	u32 i = after / BITS_PER_LONG;

	if (after >= span(map) || !max)
		return 0;

	word = map->tsn_map[i] & BITMAP_FIRST_WORD_MASK(after);
	for (;;) {
		unsigned long edges = word ^ (word << 1 | inside);

		for (; edges; edges &= edges - 1) {
			inside ^= 1;
			*out++ = htons(i * BITS_PER_LONG + __ffs(edges) + inside);
			if (out == stop)
				return max;
		}
		while (++i < words && map->tsn_map[i] == -inside)
			;
		if (i >= words)
			break;
		word = map->tsn_map[i];
	}
	if (inside)
		*out++ = htons(i * BITS_PER_LONG);
	return (out - &gaps->start) / 2;
}

static void widen(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	struct sctp_sackhdr *sack = chunk->subh.sack_hdr;
	struct sctp_gap_ack_block *gaps = (void *)(sack + 1);
	int num_gaps = ntohs(sack->num_gap_ack_blocks);
	int num_dups = ntohs(sack->num_dup_tsns);
	int room = sctp_cc_sack_room(asoc, num_gaps, num_dups) / 4;
	int new_gaps = 0, new_dups = 0;
	__be32 dups[SCTP_MAX_DUP_TSNS];

	if (!room)
		return;

	memcpy(dups, gaps + num_gaps, num_dups * sizeof(*dups));
	if (num_gaps == SCTP_MAX_GABS)
		new_gaps = more_gaps(&asoc->peer.tsn_map,
				     ntohs(gaps[num_gaps - 1].end),
				     gaps + num_gaps, room);
	num_gaps += new_gaps;
	memcpy(gaps + num_gaps, dups, num_dups * sizeof(*dups));

	if (asoc->cc.wide_sack.dups) {
		new_dups = min_t(int, asoc->cc.wide_sack.dups->count, room - new_gaps);
		memcpy(gaps + num_gaps + num_dups, asoc->cc.wide_sack.dups->tsns,
		       new_dups * sizeof(*dups));
		asoc->stats.idupchunks += new_dups;
	}
	if (!new_gaps && !new_dups)
		return;

	asoc->cc.wide_sack.sent_wide = new_gaps > 0;
	asoc->cc.wide_sack.reported_tsn = asoc->peer.tsn_map.max_tsn_seen;
	SCTP_CC_INC(asoc, WIDE_SACKS);
	sack->num_gap_ack_blocks = htons(num_gaps);
	sack->num_dup_tsns = htons(num_dups + new_dups);
	skb_put(chunk->skb, (new_gaps + new_dups) * 4);
	chunk->chunk_hdr->length = htons(chunk->skb->len);
	chunk->chunk_end = skb_tail_pointer(chunk->skb);
}

/**
 * sctp_cc_sack_made() - add what is ours to a SACK
 * @asoc: the association
 * @sack: complete, and with sctp_cc_sack_room() to spare
 */
void sctp_cc_sack_made(struct sctp_association *asoc, struct sctp_chunk *sack)
{
	asoc->cc.wide_sack.sent_wide = 0;
	if (sctp_cc_uses(asoc, SCTP_CC_USE_WIDE_SACK))
		widen(asoc, sack);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_WIRE))
		sctp_cc_echo_sack(asoc, sack);
	if (unlikely(asoc->cc.wide_sack.dups)) {
		kfree(asoc->cc.wide_sack.dups);
		asoc->cc.wide_sack.dups = NULL;
	}
}
