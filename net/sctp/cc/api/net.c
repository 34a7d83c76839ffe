// SPDX-License-Identifier: GPL-2.0
/* The life of each namespace's state, and what it takes from the initial one. */
#include <linux/module.h>

#include "../version.h"
#include "api.h"

/* The kernel's own list lacks a namespace until all of it is set up, so one that
 * had just taken the old settings would be missed.
 */
static LIST_HEAD(namespaces);
static DEFINE_MUTEX(namespaces_lock);

/* Root in a user namespace is one of the host's users, for user_settings. */
bool sctp_cc_host_decides(const struct net *net)
{
	return net->user_ns != &init_user_ns &&
	       !READ_ONCE(sctp_cc_net(&init_net)->user_settings);
}

static void inherit(struct sctp_cc_net *cn, struct sctp_cc_net *host)
{
	sctp_cc_copy_settings(&cn->set, &host->set);
	if (!READ_ONCE(cn->own_buffer_max))
		WRITE_ONCE(cn->buffer_max, READ_ONCE(host->buffer_max));
	if (!READ_ONCE(cn->own_user_settings))
		WRITE_ONCE(cn->user_settings, READ_ONCE(host->user_settings));
}

/* Give all namespaces the initial one's settings; if @live, their sockets too. */
void sctp_cc_spread(bool live)
{
	struct sctp_cc_net *cn, *host = sctp_cc_net(&init_net);

	mutex_lock(&namespaces_lock);
	list_for_each_entry(cn, &namespaces, node) {
		if (cn != host)
			inherit(cn, host);
		if (live)
			sctp_cc_publish(cn);
		cond_resched();
	}
	mutex_unlock(&namespaces_lock);
}

/* The initial namespace comes first. */
static int __net_init sctp_cc_net_init(struct net *net)
{
	struct sctp_cc_net *cn = sctp_cc_net(net), *host = sctp_cc_net(&init_net);
	const struct sctp_cc_setting *row;
	int err;

	for (row = sctp_cc_table; row < sctp_cc_table + SCTP_CC_SETTINGS; row++)
		*sctp_cc_value(&cn->set, row) = row->initial;
	cn->user_settings = 1;
	cn->buffer_max = SCTP_CC_BUFFER_MAX;
	spin_lock_init(&cn->lock);

	cn->mib = alloc_percpu(struct sctp_cc_mib);
	if (!cn->mib)
		return -ENOMEM;

	err = sctp_cc_sysctl_register(net);
	if (err) {
		free_percpu(cn->mib);
		return err;
	}

	mutex_lock(&namespaces_lock);
	if (cn != host && READ_ONCE(host->inherit))
		inherit(cn, host);
	list_add_tail(&cn->node, &namespaces);
	mutex_unlock(&namespaces_lock);
	return 0;
}

static void __net_exit sctp_cc_net_exit(struct net *net)
{
	struct sctp_cc_net *cn = sctp_cc_net(net);

	mutex_lock(&namespaces_lock);
	list_del(&cn->node);
	mutex_unlock(&namespaces_lock);

	sctp_cc_sysctl_unregister(net);
	free_percpu(cn->mib);
	kfree(cn->metrics);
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
