/* SPDX-License-Identifier: GPL-2.0 */
/* The clocksource "exact", for User-Mode Linux in virtual time. uml.patch
 * includes this in arch/um/kernel/time.c.
 *
 * UML charges virtual time for reading the clock and for a failed system call,
 * and its timers fire at a fraction of a clock step that depends on all that
 * happened since boot. So a round trip measures a microsecond more or less
 * from run to run, which is enough to tip a comparison.
 *
 * While this clocksource is the current one, time passes only when the guest
 * is idle, and timers fire on whole microseconds. It is not the default, since
 * a program that spins until some time would never get there.
 */
#include <linux/clocksource.h>

static bool exact_clock_on;

static u64 exact_clock_read(struct clocksource *cs)
{
	return time_travel_time;
}

static int exact_clock_enable(struct clocksource *cs)
{
	exact_clock_on = true;
	return 0;
}

static void exact_clock_disable(struct clocksource *cs)
{
	exact_clock_on = false;
}

/* When to fire a timer that is wanted in @delta nanoseconds */
static unsigned long exact_clock_round(unsigned long delta)
{
	u64 now = ktime_get_mono_fast_ns();

	return roundup(now + delta, NSEC_PER_USEC) - now;
}

static struct clocksource exact_clock = {
	.name		= "exact",
	.rating		= 100,
	.read		= exact_clock_read,
	.enable		= exact_clock_enable,
	.disable	= exact_clock_disable,
	.mask		= CLOCKSOURCE_MASK(64),
	.flags		= CLOCK_SOURCE_IS_CONTINUOUS,
};

static int __init exact_clock_init(void)
{
	if (time_travel_mode != TT_MODE_INFCPU)
		return 0;
	return clocksource_register_hz(&exact_clock, NSEC_PER_SEC);
}
device_initcall(exact_clock_init);
