// SPDX-License-Identifier: GPL-2.0
/* With CONFIG_IP_SCTP_CC_DEBUG: checking the gate's rule. Each SACK and each
 * timer that can move data ends in a flush, and each flush ends here.
 */
#include <linux/moduleparam.h>

#include "send.h"

static bool cc_lose_deadlines;
module_param(cc_lose_deadlines, bool, 0600);
MODULE_PARM_DESC(cc_lose_deadlines, "Break pacing on purpose, to test the check");

static bool deadline_pending(struct sctp_association *asoc)
{
	if (cc_lose_deadlines)
		sctp_cc_cancel(asoc, SCTP_CC_DUE_SEND);
	return asoc->cc.clock->armed_ns &&
	       (sctp_cc_pending(asoc, SCTP_CC_DUE_SEND) ||
		sctp_cc_pending(asoc, SCTP_CC_DUE_NAGLE));
}

void sctp_cc_gate_check(struct sctp_association *asoc)
{
	const struct sctp_outq *q = &asoc->outqueue;

	if (asoc->base.dead || !sctp_cc_gate_responsible(asoc) ||
	    (!q->out_qlen && list_empty(&asoc->cc.sb.sent)))
		return;

	WARN_ONCE(!sctp_cc_t3_pending(asoc, NULL) && !deadline_pending(asoc),
		  "sctp: data without a timer: %u queued, %u outstanding, lost %d, abandoned %d\n",
		  q->out_qlen, q->outstanding_bytes, !list_empty(&q->retransmit),
		  !list_empty(&q->abandoned));
}
