// SPDX-License-Identifier: GPL-2.0
/* net.sctp.cc.*: what new sockets in a namespace start with. */
#include "../base/compat.h"
#include "api.h"

static int buffer_max_limit = SZ_1G;

static int proc_setting(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			size_t *lenp, loff_t *ppos)
{
	const struct sctp_cc_setting *row = ctl->extra1;
	int value = READ_ONCE(*(u16 *)ctl->data);
	int min = row->min, max = row->max;
	struct ctl_table tmp = {
		.data = &value,
		.maxlen = sizeof(value),
		.extra1 = &min,
		.extra2 = &max,
	};
	int err;

	err = proc_dointvec_minmax(&tmp, write, buffer, lenp, ppos);
	if (write && !err)
		WRITE_ONCE(*(u16 *)ctl->data, value);
	return err;
}

static int proc_algorithm(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			  size_t *lenp, loff_t *ppos)
{
	char name[SCTP_CC_NAME_MAX];
	struct ctl_table tmp = { .data = name, .maxlen = sizeof(name) };
	int ret;

	strscpy(name, sctp_cc_algos[READ_ONCE(*(u16 *)ctl->data)]->name,
		sizeof(name));
	ret = proc_dostring(&tmp, write, buffer, lenp, ppos);
	if (!write || ret)
		return ret;

	ret = sctp_cc_algo_find(strim(name));
	if (ret < 0)
		return ret;
	WRITE_ONCE(*(u16 *)ctl->data, ret);
	return 0;
}

static int proc_available(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			  size_t *lenp, loff_t *ppos)
{
	char names[SCTP_CC_ALGOS * SCTP_CC_NAME_MAX];
	struct ctl_table tmp = { .data = names, .maxlen = sizeof(names) };
	int i, len = 0;

	for (i = 0; i < SCTP_CC_ALGOS; i++)
		len += scnprintf(names + len, sizeof(names) - len, "%s%s",
				 i ? " " : "", sctp_cc_algos[i]->name);
	return proc_dostring(&tmp, write, buffer, lenp, ppos);
}

int sctp_cc_sysctl_register(struct net *net)
{
	const size_t size = SCTP_CC_SETTINGS + 3;
	struct sctp_cc_net *cn = sctp_cc_net(net);
	const struct sctp_cc_setting *row;
	struct ctl_table *table, *ctl;

	/* Older kernels want an empty entry at the end. */
	table = kcalloc(size + 1, sizeof(*table), GFP_KERNEL);
	if (!table)
		return -ENOMEM;

	ctl = table;
	for (row = sctp_cc_table; row < sctp_cc_table + SCTP_CC_SETTINGS; row++)
		*ctl++ = (struct ctl_table) {
			.procname = row->name,
			.data = sctp_cc_value(&cn->set, row),
			.maxlen = sizeof(u16),
			.mode = 0644,
			.proc_handler = row->optname == SCTP_CC_ALGORITHM ?
					proc_algorithm : proc_setting,
			.extra1 = (void *)row,
		};
	*ctl++ = (struct ctl_table) {
		.procname = "available_algorithms",
		.mode = 0444,
		.proc_handler = proc_available,
	};
	*ctl++ = (struct ctl_table) {
		.procname = "buffer_max",
		.data = &cn->buffer_max,
		.maxlen = sizeof(int),
		.mode = 0644,
		.proc_handler = proc_dointvec_minmax,
		.extra1 = SYSCTL_ZERO,
		.extra2 = &buffer_max_limit,
	};
	*ctl = (struct ctl_table) {
		.procname = "user_settings",
		.data = &cn->user_settings,
		.maxlen = sizeof(u8),
		.mode = 0644,
		.proc_handler = proc_dou8vec_minmax,
		.extra1 = SYSCTL_ZERO,
		.extra2 = SYSCTL_ONE,
	};

	cn->sysctl_header = sctp_cc_register_sysctl(net, "net/sctp/cc", table,
						    size);
	if (!cn->sysctl_header) {
		kfree(table);
		return -ENOMEM;
	}
	cn->sysctl_table = table;
	return 0;
}

void sctp_cc_sysctl_unregister(struct net *net)
{
	struct sctp_cc_net *cn = sctp_cc_net(net);

	unregister_net_sysctl_table(cn->sysctl_header);
	kfree(cn->sysctl_table);
}
