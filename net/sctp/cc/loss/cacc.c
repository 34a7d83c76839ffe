// SPDX-License-Identifier: GPL-2.0
/* Changeover-aware congestion control (Iyengar et al.): after a changeover,
 * new chunks overtake old ones, and those gaps must not count as misses.
 *
 * Stock SCTP has a form of the split fast retransmit, and its state in struct
 * sctp_transport serves cacc=1. It takes a path to have caused a SACK only if
 * the cumulative ack moved, where the paper takes any newly acknowledged TSN.
 * So a SACK that moves it on the old path and has a gap block from the new one
 * is held against the old path's chunks.
 */
#include "loss.h"

/* Figure 6. A failover reorders just the same, so it counts too. */
void sctp_cc_cacc_changeover(struct sctp_transport *from,
			     struct sctp_transport *to)
{
	struct sctp_association *asoc = to->asoc;

	if (list_empty(&asoc->cc.sb.sent))
		return;

	if (to->cc.changeover)
		asoc->cc.cacc.cycling = 1;
	from->cc.changeover = 1;
	to->cc.changeover = 1;
	asoc->cc.cacc.changeover = 1;
	asoc->cc.cacc.change_tsn = asoc->next_tsn;
}

void sctp_cc_cacc_reset(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	asoc->cc.cacc.changeover = 0;
	asoc->cc.cacc.cycling = 0;
	sctp_cc_for_each_path(t, asoc)
		t->cc.changeover = 0;
}

/* Figure 7, step 1, for both sets of state: the setting may change. */
void sctp_cc_cacc_progress(struct sctp_cc_ack *ack)
{
	struct sctp_transport *t, *primary = ack->asoc->peer.primary_path;
	struct sctp_association *asoc = ack->asoc;

	if (primary->cacc.changeover_active &&
	    TSN_lte(primary->cacc.next_tsn_at_change, ack->cum)) {
		primary->cacc.changeover_active = 0;
		sctp_cc_for_each_path(t, asoc)
			t->cacc.cycling_changeover = 0;
	}

	if (asoc->cc.cacc.changeover &&
	    TSN_lte(asoc->cc.cacc.change_tsn, asoc->ctsn_ack_point + 1))
		sctp_cc_cacc_reset(asoc);
}

static bool caused_sack(const struct sctp_transport *t)
{
	return t->asoc->cc.set.cacc == SCTP_CC_CACC_STOCK ?
	       t->cc.ack.new_cum_ack : t->cc.ack.new_ack;
}

/* Figure 7, step 2: how many paths this SACK has news of */
int sctp_cc_cacc_groups(const struct sctp_cc_ack *ack)
{
	const struct sctp_transport *t;
	int groups = 0;

	sctp_cc_for_each_path(t, ack->asoc)
		groups += caused_sack(t);
	return groups;
}

static bool stock_skip(const struct sctp_chunk *chunk, int groups)
{
	const struct sctp_transport *primary = chunk->asoc->peer.primary_path;
	const struct sctp_transport *t = chunk->transport;

	if (!primary->cacc.changeover_active)
		return false;
	if (primary->cacc.cycling_changeover)
		return TSN_lt(sctp_cc_tsn(chunk),
			      primary->cacc.next_tsn_at_change);
	return groups > 1 ? t != primary : t && !caused_sack(t);
}

/* Must this SACK's report of @chunk be ignored? */
bool sctp_cc_cacc_skip(const struct sctp_cc_ack *ack,
		       const struct sctp_chunk *chunk, int groups)
{
	const struct sctp_association *asoc = ack->asoc;
	u32 tsn = sctp_cc_tsn(chunk);
	bool old;

	if (asoc->cc.set.cacc == SCTP_CC_CACC_STOCK)
		return stock_skip(chunk, groups);
	if (asoc->cc.set.cacc == SCTP_CC_CACC_OFF || !asoc->cc.cacc.changeover)
		return false;

	/* Figure 5 */
	old = TSN_lt(tsn, asoc->cc.cacc.change_tsn);
	if (asoc->cc.set.cacc == SCTP_CC_CACC_CONSERVATIVE)
		return old && TSN_lte(asoc->cc.cacc.change_tsn, ack->highest);

	/* Figure 8. Only plain HTNA stays within the group, so an old chunk
	 * gets no report from the other kinds.
	 */
	if (asoc->cc.cacc.cycling)
		return old;
	if (groups != 1)
		return chunk->transport != asoc->peer.active_path;
	return !caused_sack(sctp_cc_owner(chunk)) ||
	       (old && TSN_lt(ack->highest_new, tsn) &&
		TSN_lte(asoc->cc.cacc.change_tsn, ack->highest));
}

/* For switch_ignore_gaps: the old path should have drained by @until_us. */
void sctp_cc_ignore_gaps(struct sctp_association *asoc, u64 until_us)
{
	asoc->cc.cacc.ignore_gaps_us = max(asoc->cc.cacc.ignore_gaps_us, until_us);
}

/* Is it too soon after a changeover to take a gap for the loss of @chunk? */
bool sctp_cc_gap_ignored(const struct sctp_chunk *chunk)
{
	const struct sctp_association *asoc = chunk->asoc;

	return asoc->cc.set.switch_ignore_gaps && asoc->cc.cacc.changeover &&
	       sctp_cc_now_us(asoc) < asoc->cc.cacc.ignore_gaps_us &&
	       TSN_lt(sctp_cc_tsn(chunk), asoc->cc.cacc.change_tsn);
}
