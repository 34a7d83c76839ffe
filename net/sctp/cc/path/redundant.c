// SPDX-License-Identifier: GPL-2.0
/* The scheduler for multipath=2: data takes the best path, and a copy the next.
 *
 * A chunk is freed when either arrives, so copies are in no path's flight. They
 * have a window of their own, which behaves as Reno's does. The peer reports a
 * duplicate if both arrived, and a report that stays out counts as a loss.
 */
#include "path.h"

static bool redundant_admits(const struct sctp_cc_multipath *mp, int rank,
			     const struct sctp_cc_demand *demand)
{
	return false;
}

/* A silent path has mostly lost one packet, and is better than none. */
static struct sctp_transport *second_path(const struct sctp_cc_multipath *mp,
					  const struct sctp_transport *first)
{
	struct sctp_transport *t;

	if (mp->count > 1)
		return mp->paths[mp->paths[0] == first];
	sctp_cc_for_each_path(t, first->asoc)
		if (t != first && t->state == SCTP_ACTIVE)
			return t;
	return NULL;
}

/* All reports for the last round have had the running one to come. */
static void end_round(struct sctp_cc_copies *c, const struct sctp_transport *t)
{
	u32 least = max(sctp_cc_min_window(t), sctp_cc_initial_window(t));

	if (c->last.reports < c->last.chunks) {
		c->window /= 2;
		c->ssthresh = c->window;
	} else if (c->last.full) {
		c->window += !c->ssthresh || c->window < c->ssthresh ?
			     c->last.bytes / 2 : t->asoc->pathmtu;
	}
	c->window = max(sctp_cc_window(c->window), c->ssthresh ? sctp_cc_min_window(t) : least);
	c->last = c->running;
	c->running = (struct sctp_cc_copy_round) {};
	c->start_us = sctp_cc_now_us(t->asoc);
}

/* @t has been sent something that the peer will answer. */
static void expect_answer(struct sctp_transport *t)
{
	struct sctp_cc_redundancy *r = t->cc.redundancy;

	if (r->asked_us <= t->cc.rtt->heard_us)
		r->asked_us = sctp_cc_now_us(t->asoc) + 1;
}

static struct sctp_transport *redundant_copy_path(struct sctp_chunk *chunk)
{
	struct sctp_association *asoc = chunk->asoc;
	struct sctp_transport *t = second_path(asoc->cc.multipath, chunk->transport);
	struct sctp_cc_copies *c = asoc->cc.copies;
	struct sctp_cc_copy_round *round = &c->running;
	u32 rtt_us, size = sctp_data_size(chunk);

	if (!t)
		return NULL;

	rtt_us = max(t->cc.schedule->rtt_us, chunk->transport->cc.schedule->rtt_us);
	if (sctp_cc_since_us(asoc, c->start_us) > rtt_us + rtt_us / 4)
		end_round(c, t);
	if (round->bytes + t->flight_size >= c->window) {
		round->full = true;
		SCTP_CC_INC(asoc, COPIES_OMITTED);
		return NULL;
	}

	if (!round->chunks++)
		round->first_tsn = sctp_cc_tsn(chunk);
	round->last_tsn = sctp_cc_tsn(chunk);
	round->bytes += size;
	round->paths[0] = chunk->transport->cc.id;
	round->paths[1] = t->cc.id;
	expect_answer(chunk->transport);
	expect_answer(t);
	return t;
}

static struct sctp_cc_copy_round *count_report(struct sctp_cc_copy_round *round, u32 tsn)
{
	if (!round->chunks || tsn - round->first_tsn > round->last_tsn - round->first_tsn)
		return NULL;
	round->reports++;
	return round;
}

static void heard(struct sctp_transport *t)
{
	if (t)
		sctp_cc_rtt_heard(t);
}

/* A SACK has arrived, unchecked. SCTP drops one that a later SACK has overtaken,
 * as that for a copy often is, so look at it first.
 */
void sctp_cc_redundant_rcv(struct sctp_association *asoc, const struct sctp_chunk *chunk)
{
	const struct sctp_sack_chunk *sack = (const void *)chunk->chunk_hdr;
	struct sctp_cc_copy_round *round = NULL;
	u32 len = ntohs(sack->chunk_hdr.length);
	struct sctp_cc_copies *c = asoc->cc.copies;
	const __be32 *dups = (const void *)(sack + 1);
	u32 i, gaps, count;

	if (len < sizeof(*sack))
		return;
	gaps = ntohs(sack->sack_hdr.num_gap_ack_blocks);
	count = ntohs(sack->sack_hdr.num_dup_tsns);
	if (len < sizeof(*sack) + (gaps + count) * sizeof(*dups))
		return;

	for (i = gaps; i < gaps + count; i++)
		round = count_report(&c->running, ntohl(dups[i])) ?:
			count_report(&c->last, ntohl(dups[i])) ?: round;

	sctp_cc_clock_read(asoc);
	heard(chunk->transport);
	for (i = 0; round && i < ARRAY_SIZE(round->paths); i++)
		heard(sctp_cc_find_path(asoc, round->paths[i]));
}

/* Copies acknowledge what a dead path has lost, and stop its T3 timer. If a path
 * does not answer itself, probe it, and let that timer run.
 */
static void redundant_check(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc) {
		u64 asked_us = t->cc.redundancy->asked_us;

		if (t->cc.silent || asked_us <= t->cc.rtt->heard_us ||
		    sctp_cc_now_us(asoc) <
		    asked_us + max(2 * sctp_cc_srtt_us(t), SCTP_CC_MIN_WAIT_US) ||
		    !sctp_cc_silence_begin(t))
			continue;
		t->cc.redundancy->asked_us = 0;
		sctp_cc_tlp_restart(t);
		sctp_transport_reset_t3_rtx(t);
	}
}

const struct sctp_cc_scheduler sctp_cc_redundant = {
	.admits = redundant_admits,
	.copy_path = redundant_copy_path,
	.check = redundant_check,
};
