// SPDX-License-Identifier: GPL-2.0
/* Keeping each path's T3 timer in step with what it has in flight. */
#include "measure.h"

/* Chunks left by a removed path count in no flight size, but need the timer. */
static bool holds_orphans(const struct sctp_transport *t)
{
	return sctp_cc_oldest_unacked(t);
}

/* Stop the timer of a path that we have emptied. Unlike after a SACK, nothing
 * would start it again for a FORWARD TSN.
 */
void sctp_cc_t3_stop(struct sctp_transport *t)
{
	if (!holds_orphans(t) && list_empty(&t->asoc->outqueue.abandoned) &&
	    timer_delete(&t->T3_rtx_timer))
		sctp_transport_put(t);
}

/* The cumulative ack can stand still for longer than the RTO of a path that is
 * delivering: for the two round trips of a repair by RACK, or in a changeover
 * until the old path has drained. If RACK's rule distrusts the acknowledgment, it
 * will repair nothing, and probes would resend the window a chunk at a time.
 */
static bool delivering(const struct sctp_transport *t)
{
	const struct sctp_cc_assoc *cc = &t->asoc->cc;

	if (!t->cc.ack.new_ack)
		return false;
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_RACK | SCTP_CC_USE_TLP) && !t->cc.sample->newest)
		return false;
	return sctp_cc_uses(t->asoc, SCTP_CC_USE_RACK) ||
	       (cc->cacc.changeover && cc->set.cacc == SCTP_CC_CACC_SPLIT);
}

/* RFC 9260, section 6.3.2 R2 to R4. A silent path keeps its timer, so that it
 * fails no later than if we had gone on using it.
 */
void sctp_cc_t3_update(struct sctp_association *asoc)
{
	u32 orphans = asoc->outqueue.outstanding_bytes;
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		orphans -= t->flight_size;

	sctp_cc_for_each_path(t, asoc) {
		if (t->cc.silent)
			continue;
		if (!t->flight_size && !(orphans && holds_orphans(t))) {
			if (timer_delete(&t->T3_rtx_timer))
				sctp_transport_put(t);
		} else if (t->cc.ack.restart_t3 || delivering(t) ||
			   (orphans && !timer_pending(&t->T3_rtx_timer))) {
			if (!mod_timer(&t->T3_rtx_timer, jiffies + t->rto))
				sctp_transport_hold(t);
		}
	}
}

/* Is the timer of any path running, other than that of @except? */
bool sctp_cc_t3_pending(const struct sctp_association *asoc,
			const struct sctp_transport *except)
{
	const struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		if (t != except && timer_pending(&t->T3_rtx_timer))
			return true;
	return false;
}
