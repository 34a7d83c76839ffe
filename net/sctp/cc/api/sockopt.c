// SPDX-License-Identifier: GPL-2.0
/* The settings as socket options, by the rules of RFC 6458, section 7.2. */
#include "api.h"

union sctp_cc_option {
	struct sctp_assoc_value number;
	struct sctp_cc_algorithm named;
};

static const struct sctp_cc_setting *find_row(int optname)
{
	const struct sctp_cc_setting *row;

	for (row = sctp_cc_table; row < sctp_cc_table + SCTP_CC_SETTINGS; row++)
		if (row->optname == optname)
			return row;
	return NULL;
}

static unsigned int option_len(const struct sctp_cc_setting *row)
{
	return row->optname == SCTP_CC_ALGORITHM ?
	       sizeof(struct sctp_cc_algorithm) :
	       sizeof(struct sctp_assoc_value);
}

static bool permitted(const struct net *net)
{
	if (sctp_cc_host_decides(net))
		return sockopt_ns_capable(&init_user_ns, CAP_NET_ADMIN);
	return READ_ONCE(sctp_cc_net(net)->user_settings) ||
	       sockopt_ns_capable(net->user_ns, CAP_NET_ADMIN);
}

/* Returns the value, or a negative error. */
static int parse_value(const struct sctp_cc_setting *row, void *opt)
{
	const struct sctp_cc_algorithm *named = opt;
	const struct sctp_assoc_value *number = opt;

	if (row->optname == SCTP_CC_ALGORITHM)
		return memchr(named->name, 0, sizeof(named->name)) ?
		       sctp_cc_algo_find(named->name) : -EINVAL;

	if (number->assoc_value < row->min || number->assoc_value > row->max)
		return -EINVAL;
	return number->assoc_value;
}

static int reserve(struct sctp_association *asoc,
		   const struct sctp_cc_setting *row, u16 value)
{
	struct sctp_cc_settings set = asoc->cc.set;

	*sctp_cc_value(&set, row) = value;
	return sctp_cc_reserve(asoc, &set, GFP_KERNEL);
}

static void apply(struct sctp_association *asoc,
		  const struct sctp_cc_setting *row, u16 value)
{
	struct sctp_cc_settings set = asoc->cc.set;

	sctp_cc_choose(&set, row, value);
	sctp_cc_change(asoc, &set);
}

/* Allocate for all associations before changing any. */
static int set_current(struct sock *sk, const struct sctp_cc_setting *row,
		       u16 value)
{
	struct list_head *asocs = &sctp_sk(sk)->ep->asocs;
	struct sctp_association *asoc;

	list_for_each_entry(asoc, asocs, asocs)
		if (reserve(asoc, row, value))
			return -ENOMEM;
	list_for_each_entry(asoc, asocs, asocs) {
		apply(asoc, row, value);
		cond_resched();
	}
	return 0;
}

/**
 * sctp_cc_setsockopt() - set an option that SCTP proper does not know
 * @sk: the locked socket
 * @optname: the option
 * @opt: its value, in kernel memory
 * @len: the length of that
 *
 * Return: 0, or a negative error with nothing changed.
 */
int sctp_cc_setsockopt(struct sock *sk, int optname, void *opt,
		       unsigned int len)
{
	const struct sctp_cc_setting *row = find_row(optname);
	struct sctp_association *asoc;
	sctp_assoc_t id;
	int value;

	if (!row)
		return -ENOPROTOOPT;
	if (!permitted(sock_net(sk)))
		return -EPERM;
	if (len != option_len(row))
		return -EINVAL;
	value = parse_value(row, opt);
	if (value < 0)
		return value;

	id = *(sctp_assoc_t *)opt;
	asoc = sctp_id2assoc(sk, id);
	if (asoc) {
		if (reserve(asoc, row, value))
			return -ENOMEM;
		apply(asoc, row, value);
		return 0;
	}

	/* A one-to-one socket ignores the id. While it connects, its
	 * association cannot be looked up yet, but is meant.
	 */
	if (!sctp_style(sk, UDP))
		id = sctp_sstate(sk, LISTENING) ? SCTP_FUTURE_ASSOC :
						  SCTP_ALL_ASSOC;
	if (id < 0 || id > SCTP_ALL_ASSOC)
		return -EINVAL;

	if (id != SCTP_FUTURE_ASSOC && set_current(sk, row, value))
		return -ENOMEM;
	if (id != SCTP_CURRENT_ASSOC)
		sctp_cc_choose(sctp_cc_sock_settings(sk), row, value);
	return 0;
}

/**
 * sctp_cc_getsockopt() - get an option that SCTP proper does not know
 * @sk: the locked socket
 * @optname: the option
 * @len: the size of @optval, not negative
 * @optval: names the association, and takes the value
 * @optlen: takes its length
 *
 * Return: 0 or a negative error.
 */
int sctp_cc_getsockopt(struct sock *sk, int optname, int len,
		       char __user *optval, int __user *optlen)
{
	const struct sctp_cc_setting *row = find_row(optname);
	struct sctp_association *asoc;
	union sctp_cc_option opt;
	u16 value;

	if (optname == SCTP_CC_INFO)
		return sctp_cc_get_info(sk, len, optval, optlen);
	if (!row)
		return -ENOPROTOOPT;
	if (len < option_len(row))
		return -EINVAL;
	len = option_len(row);
	if (copy_from_user(&opt, optval, len))
		return -EFAULT;

	asoc = sctp_id2assoc(sk, opt.number.assoc_id);
	if (!asoc && opt.number.assoc_id != SCTP_FUTURE_ASSOC &&
	    sctp_style(sk, UDP))
		return -EINVAL;

	value = *sctp_cc_value(asoc ? &asoc->cc.set : sctp_cc_sock_settings(sk), row);
	if (optname == SCTP_CC_ALGORITHM)
		strscpy_pad(opt.named.name, sctp_cc_algos[value]->name,
			    sizeof(opt.named.name));
	else
		opt.number.assoc_value = value;

	if (put_user(len, optlen) || copy_to_user(optval, &opt, len))
		return -EFAULT;
	return 0;
}
