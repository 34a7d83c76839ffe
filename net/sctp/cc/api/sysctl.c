// SPDX-License-Identifier: GPL-2.0
/* net.sctp.cc.*: what new sockets in a namespace start with. */
#include "../base/compat.h"
#include "api.h"

/* Those without a row in the table of settings */
#define OTHER_SYSCTLS		5

/* What net.sctp.cc.apply hands the settings to */
#define APPLY_SOCKETS		BIT(0)
#define APPLY_NAMESPACES	BIT(1)

static bool permitted(const struct net *net)
{
	return !sctp_cc_host_decides(net) || capable(CAP_NET_ADMIN);
}

static int proc_number(int *value, int min, int max, int write, void *buffer,
		       size_t *lenp, loff_t *ppos)
{
	struct ctl_table tmp = {
		.data = value,
		.maxlen = sizeof(*value),
		.extra1 = &min,
		.extra2 = &max,
	};

	return proc_dointvec_minmax(&tmp, write, buffer, lenp, ppos);
}

static int proc_setting(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			size_t *lenp, loff_t *ppos)
{
	const struct sctp_cc_setting *row = ctl->extra1;
	int value = READ_ONCE(*(u16 *)ctl->data);
	int err;

	if (write && !permitted(ctl->extra2))
		return -EPERM;
	err = proc_number(&value, row->min, row->max, write, buffer, lenp, ppos);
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

	if (write && !permitted(ctl->extra2))
		return -EPERM;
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

static int proc_buffer_max(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			   size_t *lenp, loff_t *ppos)
{
	struct sctp_cc_net *cn = ctl->data;
	int err;

	err = proc_number(&cn->buffer_max, 0, SZ_1G, write, buffer, lenp, ppos);
	if (write && !err)
		WRITE_ONCE(cn->own_buffer_max, true);
	return err;
}

static int proc_user_settings(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
			      size_t *lenp, loff_t *ppos)
{
	struct sctp_cc_net *cn = ctl->data;
	int err, value = READ_ONCE(cn->user_settings);

	err = proc_number(&value, 0, 1, write, buffer, lenp, ppos);
	if (write && !err) {
		WRITE_ONCE(cn->own_user_settings, true);
		WRITE_ONCE(cn->user_settings, value);
	}
	return err;
}

static int proc_apply(SCTP_CC_CTL_TABLE *ctl, int write, void *buffer,
		      size_t *lenp, loff_t *ppos)
{
	struct net *net = ctl->extra2;
	int err, to = 0;

	err = proc_number(&to, 0, APPLY_SOCKETS | APPLY_NAMESPACES, write, buffer,
			  lenp, ppos);
	if (!write || err || !to)
		return err;
	if (!permitted(net) || (to & APPLY_NAMESPACES && !net_eq(net, &init_net)))
		return -EPERM;

	if (to & APPLY_NAMESPACES)
		sctp_cc_spread(to & APPLY_SOCKETS);
	else
		sctp_cc_publish(sctp_cc_net(net));
	if (to & APPLY_SOCKETS)
		err = sctp_cc_update_associations(to & APPLY_NAMESPACES ? NULL : net);
	return err;
}

int sctp_cc_sysctl_register(struct net *net)
{
	struct sctp_cc_net *cn = sctp_cc_net(net);
	const struct sctp_cc_setting *row;
	struct ctl_table *table, *ctl;

	/* Older kernels want an empty entry at the end. */
	table = kcalloc(SCTP_CC_SETTINGS + OTHER_SYSCTLS + 1, sizeof(*table), GFP_KERNEL);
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
			.extra2 = net,
		};
	*ctl++ = (struct ctl_table) {
		.procname = "available_algorithms",
		.mode = 0444,
		.proc_handler = proc_available,
	};
	*ctl++ = (struct ctl_table) {
		.procname = "buffer_max",
		.data = cn,
		.mode = 0644,
		.proc_handler = proc_buffer_max,
	};
	*ctl++ = (struct ctl_table) {
		.procname = "user_settings",
		.data = cn,
		.mode = 0644,
		.proc_handler = proc_user_settings,
	};
	*ctl++ = (struct ctl_table) {
		.procname = "apply",
		.mode = 0200,
		.proc_handler = proc_apply,
		.extra2 = net,
	};
	if (net_eq(net, &init_net))
		*ctl++ = (struct ctl_table) {
			.procname = "inherit",
			.data = &cn->inherit,
			.maxlen = sizeof(u8),
			.mode = 0644,
			.proc_handler = proc_dou8vec_minmax,
			.extra1 = SYSCTL_ZERO,
			.extra2 = SYSCTL_ONE,
		};

	cn->sysctl_header = sctp_cc_register_sysctl(net, "net/sctp/cc", table,
						    ctl - table);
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
