// SPDX-License-Identifier: GPL-2.0
/* Loss detection by miss reports (RFC 9260, section 7.2.4). */
#include "loss.h"

/* This SACK reports missing the holes below the TSN returned. */
static u32 report_limit(const struct sctp_cc_ack *ack)
{
	const struct sctp_association *asoc = ack->asoc;

	switch (asoc->cc.set.htna) {
	case SCTP_CC_HTNA_OFF:
		return ack->highest;
	case SCTP_CC_HTNA_MODIFIED:
		/* A retransmission arrived, so what it left is not reordering. */
		if (asoc->fast_recovery && ack->advanced)
			return ack->highest;
	}
	return ack->highest_new;
}

void sctp_cc_miss_reports(struct sctp_cc_ack *ack)
{
	struct sctp_association *asoc = ack->asoc;
	int groups = sctp_cc_cacc_groups(ack);
	u32 limit = report_limit(ack);
	struct sctp_chunk *chunk;

	list_for_each_entry(chunk, &asoc->cc.sb.holes, cc.wait_node) {
		if (TSN_lte(limit, sctp_cc_tsn(chunk)))
			break;
		if (chunk->cc.queue != SCTP_CC_TRANSMITTED ||
		    chunk->fast_retransmit != SCTP_CAN_FRTX)
			continue;

		if (sctp_cc_gap_ignored(chunk)) {
			SCTP_CC_INC(asoc, SWITCH_GAPS_IGNORED);
		} else if (sctp_cc_cacc_skip(ack, chunk, groups)) {
			SCTP_CC_INC(asoc, CACC_SKIPS);
		} else if (++chunk->cc.misses >= asoc->cc.set.dupthresh) {
			SCTP_CC_INC(asoc, MISS_LOSSES);
			chunk->fast_retransmit = SCTP_NEED_FRTX;
			asoc->outqueue.fast_rtx = 1;
			sctp_cc_resend(chunk, SCTP_CC_WHY_MISS);
		}
	}
}
