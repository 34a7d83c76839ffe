// SPDX-License-Identifier: GPL-2.0
/* The life of the module's state, and of each namespace's. */
#include <linux/module.h>

#include "../version.h"
#include "api.h"

static int __net_init sctp_cc_net_init(struct net *net)
{
	struct sctp_cc_net *cn = sctp_cc_net(net);
	const struct sctp_cc_setting *row;
	int err;

	for (row = sctp_cc_table; row < sctp_cc_table + SCTP_CC_SETTINGS; row++)
		*sctp_cc_value(&cn->set, row) = row->initial;
	cn->user_settings = 1;
	cn->buffer_max = SCTP_CC_BUFFER_MAX;

	cn->mib = alloc_percpu(struct sctp_cc_mib);
	if (!cn->mib)
		return -ENOMEM;

	err = sctp_cc_sysctl_register(net);
	if (err)
		free_percpu(cn->mib);
	return err;
}

static void __net_exit sctp_cc_net_exit(struct net *net)
{
	sctp_cc_sysctl_unregister(net);
	free_percpu(sctp_cc_net(net)->mib);
	kfree(sctp_cc_net(net)->metrics);
}

static struct pernet_operations sctp_cc_net_ops = {
	.init = sctp_cc_net_init,
	.exit = sctp_cc_net_exit,
	.id = &sctp_cc_net_id,
	.size = sizeof(struct sctp_cc_net),
};

/**
 * sctp_cc_init() - register, before any SCTP socket can exist
 *
 * Return: 0 or a negative error.
 */
int __init sctp_cc_init(void)
{
	return register_pernet_subsys(&sctp_cc_net_ops);
}

/**
 * sctp_cc_exit() - unregister, after the last SCTP socket is gone
 */
void sctp_cc_exit(void)
{
	unregister_pernet_subsys(&sctp_cc_net_ops);
}

MODULE_VERSION(SCTP_CC_VERSION);
