// SPDX-License-Identifier: GPL-2.0
/* An association's microsecond clock, and one timer for all its deadlines.
 *
 * The timer holds no reference: an hrtimer cannot tell reliably whether
 * starting it again added one. Instead the handler takes a reference if it
 * still can, and the clock outlives its association by a grace period.
 */
#include "compat.h"
#include "internal.h"

/* How soon to try again while a process holds the socket. Thousands of
 * associations may share it, so this doubles, to what SCTP's own timers wait.
 */
#define BUSY_RETRY_NS	(250 * NSEC_PER_USEC)
#define BUSY_DOUBLINGS	8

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
	clock->stirred = true;
}

/* Bring a deadline forward to @us. It counts from the next timer update. */
void sctp_cc_due(struct sctp_association *asoc, enum sctp_cc_deadline what,
		 u64 us)
{
	u64 *due_ns = &asoc->cc.clock->due_ns[what];

	*due_ns = min_not_zero(*due_ns, (u64)(us * NSEC_PER_USEC));
}

void sctp_cc_cancel(struct sctp_association *asoc, enum sctp_cc_deadline what)
{
	asoc->cc.clock->due_ns[what] = 0;
}

/* Most deadlines move away before they are reached, so the timer is only ever
 * brought forward, and may find nothing to do.
 */
void sctp_cc_timer_update(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;
	u64 next_ns = 0;
	int i;

	/* The owner is at work on this association: do not let it wait long. */
	if (READ_ONCE(clock->busy) > 1) {
		WRITE_ONCE(clock->busy, 0);
		clock->armed_ns = 0;
	}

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

static bool expired(struct sctp_cc_clock *clock, enum sctp_cc_deadline what)
{
	if (!clock->due_ns[what] || clock->due_ns[what] > clock->now_ns)
		return false;
	clock->due_ns[what] = 0;
	return true;
}

static void run_deadlines(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;

	clock->armed_ns = 0;
	WRITE_ONCE(clock->busy, 0);
	if (asoc->base.dead || !sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		return;

	sctp_cc_clock_read(asoc);
	expired(clock, SCTP_CC_DUE_SEND);
	expired(clock, SCTP_CC_DUE_NAGLE);
	if (expired(clock, SCTP_CC_DUE_HANDSHAKE))
		sctp_cc_handshake_expired(asoc);
	if (expired(clock, SCTP_CC_DUE_PROBE))
		sctp_cc_probe_expired(asoc);
	if (expired(clock, SCTP_CC_DUE_RACK)) {
		sctp_cc_rack_detect(asoc);
		sctp_cc_recovery(asoc);
		sctp_cc_skip_expired(asoc);
	}
	if (expired(clock, SCTP_CC_DUE_TLP))
		sctp_cc_tlp_expired(asoc);

	clock->stirred = true;
	sctp_outq_uncork(&asoc->outqueue, GFP_ATOMIC);

	/* As at the end of sctp_cmd_interpreter(): a switch notifies. */
	sctp_sk(asoc->base.sk)->data_ready_signalled = 0;
}

static void retry(struct sctp_cc_clock *clock)
{
	u8 busy = READ_ONCE(clock->busy);

	WRITE_ONCE(clock->busy, min(busy + 1, BUSY_DOUBLINGS));
	hrtimer_start(&clock->timer,
		      ktime_add_ns(ktime_get(), BUSY_RETRY_NS << busy),
		      HRTIMER_MODE_ABS_SOFT);
}

static enum hrtimer_restart timer_fired(struct hrtimer *timer)
{
	struct sctp_cc_clock *clock = container_of(timer, typeof(*clock), timer);
	struct sctp_association *asoc;
	struct sock *sk;

	rcu_read_lock();
	asoc = READ_ONCE(clock->asoc);
	if (!asoc || !refcount_inc_not_zero(&asoc->base.refcnt))
		goto out;

	/* Accept and peel-off move the association to another socket. */
	sk = READ_ONCE(asoc->base.sk);
	bh_lock_sock(sk);
	if (sock_owned_by_user(sk) || sk != asoc->base.sk)
		retry(clock);
	else
		run_deadlines(asoc);
	bh_unlock_sock(sk);
	sctp_association_put(asoc);
out:
	rcu_read_unlock();
	return HRTIMER_NORESTART;
}

struct sctp_cc_clock *sctp_cc_clock_new(struct sctp_association *asoc,
					gfp_t gfp)
{
	struct sctp_cc_clock *clock = kzalloc(sizeof(*clock), gfp);

	if (clock) {
		clock->asoc = asoc;
		sctp_cc_hrtimer_setup(&clock->timer, timer_fired);
	}
	return clock;
}

static void clock_free_rcu(struct rcu_head *rcu)
{
	struct sctp_cc_clock *clock = container_of(rcu, typeof(*clock), rcu);

	hrtimer_cancel(&clock->timer);
	kfree(clock);
}

/* This may run inside the handler, so it cannot wait for that. */
void sctp_cc_clock_free(struct sctp_cc_clock *clock)
{
	WRITE_ONCE(clock->asoc, NULL);
	call_rcu(&clock->rcu, clock_free_rcu);
}
