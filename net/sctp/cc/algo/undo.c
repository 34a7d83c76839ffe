// SPDX-License-Identifier: GPL-2.0
/* The one response to a spurious loss recovery (RFC 4015). */
#include "algo.h"

/* Step 0: an open path is about to be cut. */
void sctp_cc_undo_save(struct sctp_transport *t)
{
	struct sctp_cc_undo *undo = t->cc.undo;

	*undo = (struct sctp_cc_undo) {
		.cwnd = t->cwnd,
		.ssthresh = t->ssthresh,
		.partial_bytes_acked = t->partial_bytes_acked,
		.srtt = t->srtt,
		.rttvar = t->rttvar,
		.undos = undo->undos,
	};
}

/* RFC 4015, step 11: @rtt has just gone into the RTO. If it is the first from
 * new data since a spurious timeout, be no bolder than before that.
 */
void sctp_cc_undo_adapt_rto(struct sctp_transport *t, u32 rtt)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_cc_undo *undo = t->cc.undo;

	if (!undo->adapt_rto)
		return;
	undo->adapt_rto = false;
	t->srtt = max(undo->srtt + 2 * SCTP_CLOCK_GRANULARITY, rtt);
	t->rttvar = max3(undo->rttvar, rtt / 2, (u32)SCTP_CLOCK_GRANULARITY);
	t->rto = min(max(t->srtt + 4UL * t->rttvar, asoc->rto_min),
		     asoc->rto_max);
}

static void undo_timeout(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;

	sctp_cc_unresend(t);
	sctp_cc_rack_forget(t);

	t->error_count = 0;
	asoc->overall_error_count = 0;
	if (t->state == SCTP_PF || t->state == SCTP_INACTIVE)
		sctp_assoc_control_transport(asoc, t, SCTP_TRANSPORT_UP,
					     SCTP_RECEIVED_SACK);
}

static enum sctp_cc_mib_field counter(enum sctp_cc_why detector)
{
	switch (detector) {
	case SCTP_CC_WHY_TIMESTAMP:
		return SCTP_CC_MIB_UNDO_TIMESTAMP;
	case SCTP_CC_WHY_BIT:
		return SCTP_CC_MIB_UNDO_BIT;
	case SCTP_CC_WHY_FRTO:
		return SCTP_CC_MIB_UNDO_FRTO;
	default:
		return SCTP_CC_MIB_UNDO_DUP_TSN;
	}
}

/* The copies took another path, and were all delivered before the verdict. The
 * timeout then saved time. If half the window was only queue, to restore it
 * gains no rate, but puts off the next timeout and leaves that more to resend.
 */
static bool timeout_helped(const struct sctp_transport *t)
{
	return t->cc.episode->timeout && t->cc.episode->rerouted && sctp_cc_open(t) &&
	       jiffies_to_usecs(t->cc.undo->srtt) / 2 > sctp_cc_min_rtt_us(t);
}

/* Slow start is to go as far as the part of the window that was not queued. */
static void restore_pipe(struct sctp_transport *t)
{
	const struct sctp_cc_undo *undo = t->cc.undo;
	u64 rate = sctp_cc_rate(undo->cwnd, jiffies_to_usecs(undo->srtt));

	t->ssthresh = max(t->ssthresh, sctp_cc_bdp(rate, sctp_cc_min_rtt_us(t)));
	trace_sctp_cc_window(t, t->cwnd, SCTP_CC_WHY_UNDO);
}

void sctp_cc_undo(struct sctp_cc_ack *ack, struct sctp_transport *t,
		  enum sctp_cc_why why)
{
	bool keep_cut = timeout_helped(t);

	trace_sctp_cc_undo(t, t->cc.episode->first_tsn, why);
	sctp_cc_count(t->asoc, counter(why));
	t->cc.undo->undos++;
	sctp_cc_tlp_responded(t, false);
	sctp_cc_recovery_leave(t);

	if (t->cc.episode->timeout)
		undo_timeout(t);
	else
		sctp_cc_rack_spurious(t);

	if (keep_cut) {
		restore_pipe(t);
		return;
	}
	t->cc.undo->adapt_rto = t->cc.episode->timeout;
	sctp_cc_algo_undo(t, ack->bytes);
}
