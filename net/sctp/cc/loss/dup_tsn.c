// SPDX-License-Identifier: GPL-2.0
/* Detection by duplicate reports (RFC 3708): an episode was spurious if the
 * peer reports one duplicate for each copy that it sent.
 *
 * Copies are remembered as a ring of bitmaps, since the chunks are gone by the
 * time the reports come. An episode too large for the ring is never undone.
 */
#include "loss.h"

#define RUN_BITS	BITS_PER_TYPE(u32)
#define MEMORY_TSNS	(S32_MAX / 2)

static u32 bit_in(const struct sctp_cc_rtx_run *run, u32 tsn)
{
	return tsn - run->tsn < RUN_BITS ? BIT(tsn - run->tsn) : 0;
}

/* The TSNs start anew; the network stays the same. */
void sctp_cc_dup_reset(struct sctp_association *asoc)
{
	memset(asoc->cc.dup_tsn, 0, offsetof(struct sctp_cc_dup_tsn, network_duplicates));
}

/* @tsn is sent for the first time. What lies before the first such TSN may have
 * copies that we know nothing of. Moving the mark along keeps it comparable.
 */
void sctp_cc_dup_sent(struct sctp_association *asoc, u32 tsn)
{
	struct sctp_cc_dup_tsn *copies = asoc->cc.dup_tsn;

	if (!copies->started)
		copies->forgotten_tsn = tsn - 1;
	else if (tsn - copies->forgotten_tsn > MEMORY_TSNS)
		copies->forgotten_tsn = tsn - MEMORY_TSNS;
	copies->started = true;
}

void sctp_cc_dup_resent(struct sctp_association *asoc, u32 tsn, u16 path,
			u8 episode)
{
	struct sctp_cc_dup_tsn *copies = asoc->cc.dup_tsn;
	struct sctp_cc_rtx_run *run = &copies->runs[copies->newest];
	u32 last;

	if (run->path == path && run->episode == episode &&
	    bit_in(run, tsn) & ~run->mask) {
		run->mask |= bit_in(run, tsn);
		return;
	}

	copies->newest = (copies->newest + 1) % SCTP_CC_RTX_RUNS;
	run = &copies->runs[copies->newest];
	last = run->tsn + fls(run->mask) - 1;
	if (run->mask && TSN_lt(copies->forgotten_tsn, last))
		copies->forgotten_tsn = last;
	*run = (struct sctp_cc_rtx_run) {
		.tsn = tsn, .mask = 1, .path = path, .episode = episode,
	};
}

/* The oldest copy of @tsn that is not accounted for */
static struct sctp_cc_rtx_run *take_copy(struct sctp_cc_dup_tsn *copies, u32 tsn)
{
	int i;

	for (i = 1; i <= SCTP_CC_RTX_RUNS; i++) {
		struct sctp_cc_rtx_run *run =
			&copies->runs[(copies->newest + i) % SCTP_CC_RTX_RUNS];

		if (run->mask & bit_in(run, tsn)) {
			run->mask &= ~bit_in(run, tsn);
			return run;
		}
	}
	return NULL;
}

/* RFC 3708, section 3, A.4: once the network is seen to duplicate, no report
 * proves anything.
 */
static void unexplained(struct sctp_association *asoc, u32 tsn)
{
	struct sctp_cc_dup_tsn *copies = asoc->cc.dup_tsn;

	if (TSN_lte(asoc->next_tsn, tsn)) {
		SCTP_CC_INC(asoc, BAD_SACKS);
	} else if (copies->started && TSN_lt(copies->forgotten_tsn, tsn)) {
		SCTP_CC_INC(asoc, NETWORK_DUPS);
		copies->network_duplicates = true;
	}
}

static void explained(struct sctp_cc_ack *ack,
		      const struct sctp_cc_rtx_run *run, bool first)
{
	struct sctp_transport *t = sctp_cc_find_path(ack->asoc, run->path);
	struct sctp_cc_episode *episode;

	if (!t)
		return;
	episode = t->cc.episode;
	if (!run->episode || run->episode != episode->number)
		return;
	if (!episode->timeout)
		sctp_cc_rack_spurious(t);

	/* A.1: the first news after a timeout is of the copy, so all SACKs
	 * were lost. The path did fail, if only on the way back.
	 */
	if (!episode->acked)
		sctp_cc_episode_forbid(t);

	if (sctp_cc_eifel_late_original(ack, t) || !t->cc.evidence->copy_won)
		sctp_cc_episode_duplicate(t, first);
}

void sctp_cc_dup_reports(struct sctp_cc_ack *ack)
{
	struct sctp_association *asoc = ack->asoc;
	u32 i;

	for (i = 0; i < ack->num_dups; i++) {
		struct sctp_cc_rtx_run *run;
		u32 tsn = ntohl(ack->dups[i]);

		run = take_copy(asoc->cc.dup_tsn, tsn);
		if (run)
			explained(ack, run, !i);
		else
			unexplained(asoc, tsn);
	}
}

/* One report, with no sign of an original, may be of a needed copy that the
 * network doubled. A network that does so doubles new data far more often, and
 * so shows itself before there is a second such report.
 */
static bool credible(struct sctp_transport *t)
{
	const struct sctp_cc_evidence *evidence = t->cc.evidence;
	struct sctp_cc_dup_tsn *copies = t->asoc->cc.dup_tsn;

	if (t->cc.episode->reports > 1 || evidence->original_won ||
	    evidence->original_late || copies->doubted)
		return true;
	copies->doubted = true;
	sctp_cc_episode_forbid(t);
	return false;
}

bool sctp_cc_dup_spurious(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	const struct sctp_cc_episode *episode = t->cc.episode;

	return sctp_cc_uses(ack->asoc, SCTP_CC_USE_DUP_TSN) &&
	       !ack->asoc->cc.dup_tsn->network_duplicates &&
	       episode->resent && !episode->copies &&
	       TSN_lte(episode->cover_tsn, ack->cum) && credible(t);
}
