/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that differs between the supported kernels. */
#ifndef __sctp_cc_compat_h__
#define __sctp_cc_compat_h__

#include <linux/hrtimer.h>
#include <linux/sysctl.h>
#include <net/net_namespace.h>
#include <net/sock.h>

/* Memory accounting has left sock.h in 6.10, and this constant with it. */
#ifndef SK_MEMORY_PCPU_RESERVE
#include <net/proto_memory.h>
#endif

/* Before 6.6 this is a function, and a table ends at an empty entry. */
static inline struct ctl_table_header *
sctp_cc_register_sysctl(struct net *net, const char *path,
			struct ctl_table *table, size_t size)
{
#ifdef register_net_sysctl
	return register_net_sysctl_sz(net, path, table, size);
#else
	return register_net_sysctl(net, path, table);
#endif
}

/* What a handler is given: const in 6.12, but not in 6.1 */
#define SCTP_CC_CTL_TABLE typeof(*((struct ctl_table_header *)0)->ctl_table_arg)

static inline void
sctp_cc_hrtimer_setup(struct hrtimer *timer,
		      enum hrtimer_restart (*function)(struct hrtimer *))
{
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_SOFT);
	timer->function = function;
}

#endif /* __sctp_cc_compat_h__ */
