// SPDX-License-Identifier: GPL-2.0
/* An association's microsecond clock, and one timer for all its deadlines. The
 * handler is in timer.c.
 */
#include "base.h"

/* A timer armed this recently is likely to be wanted again at once. It is left
 * to expire rather than stopped and started for each packet.
 */
#define CHURN_NS	NSEC_PER_MSEC

/* Everything one event does, such as a SACK or a flush, happens at one time. */
void sctp_cc_clock_read(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;

	clock->now_ns = ktime_get_ns();
	clock->now_us = div_u64(clock->now_ns, NSEC_PER_USEC);
	clock->dirty = true;
}

/* Most deadlines move away before they are reached, so the timer is only ever
 * brought forward, and may find nothing to do.
 */
void sctp_cc_timer_update(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;
	u64 next_ns = 0;
	int i;

	for (i = 0; i < SCTP_CC_DEADLINES; i++)
		next_ns = min_not_zero(next_ns, clock->due_ns[i]);

	if (!next_ns) {
		if (!clock->armed_ns ||
		    clock->now_ns - clock->started_ns < CHURN_NS)
			return;
		hrtimer_try_to_cancel(&clock->timer);
		clock->armed_ns = 0;
	} else if (!clock->armed_ns || next_ns < clock->armed_ns) {
		clock->armed_ns = next_ns;
		clock->started_ns = clock->now_ns;
		hrtimer_start(&clock->timer, ns_to_ktime(next_ns),
			      HRTIMER_MODE_ABS_SOFT);
	}
}

/* For callers that queue data where flushing is not safe */
void sctp_cc_flush_soon(struct sctp_association *asoc)
{
	sctp_cc_due(asoc, SCTP_CC_DUE_SEND, sctp_cc_now_us(asoc));
	sctp_cc_timer_update(asoc);
}

/* If a deadline has passed, clear it and return true. */
bool sctp_cc_expired(struct sctp_association *asoc, enum sctp_cc_deadline what)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;

	if (!clock->due_ns[what] || clock->due_ns[what] > clock->now_ns)
		return false;
	clock->due_ns[what] = 0;
	return true;
}

/* The timer has fired, with the socket free. */
void sctp_cc_clock_fired(struct sctp_association *asoc)
{
	asoc->cc.clock->armed_ns = 0;
	sctp_cc_clock_read(asoc);
}
