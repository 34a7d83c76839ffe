// SPDX-License-Identifier: GPL-2.0
/* Bringing every association up to the settings applied to open sockets.
 *
 * The walk goes by association id. That is a cursor which outlasts any lock, so
 * none is held for more than one association, and a socket with very many goes
 * on serving them. An association that has no id yet catches up when it is
 * established, and a socket without any when its settings are next needed.
 */
#include <linux/sched/signal.h>

#include "api.h"

/* Returns the association's socket, held and locked. */
static struct sock *lock_owner(struct sctp_association *asoc)
{
	struct sock *sk;

	for (;;) {
		/* Its endpoint holds a socket for a grace period. */
		rcu_read_lock();
		sk = READ_ONCE(asoc->base.sk);
		sock_hold(sk);
		rcu_read_unlock();

		lock_sock(sk);
		if (sk == READ_ONCE(asoc->base.sk))
			return sk;

		/* Accepted or peeled off meanwhile */
		release_sock(sk);
		sock_put(sk);
	}
}

static int update(struct sctp_association *asoc)
{
	struct sock *sk = lock_owner(asoc);
	int err = 0;

	/* The end of sctp_close() does not wait for the socket's owner. */
	if (!asoc->base.dead && !sctp_state(asoc, CLOSED) &&
	    sk->sk_shutdown != SHUTDOWN_MASK) {
		sctp_cc_sock_settings(sk);
		err = sctp_cc_catch_up(asoc, GFP_KERNEL);
	}
	release_sock(sk);
	sock_put(sk);
	return err;
}

/* @net is NULL for all namespaces. After an error, each association has either
 * all of its old settings or all of the new, and another call does the rest.
 */
int sctp_cc_update_associations(const struct net *net)
{
	struct sctp_association *asoc;
	unsigned long id;
	int err = 0;
	bool held;

	for (id = 0; !err; id++) {
		spin_lock_bh(&sctp_assocs_id_lock);
		asoc = idr_get_next_ul(&sctp_assocs_id, &id);
		held = asoc && (!net || net_eq(asoc->base.net, net)) &&
		       refcount_inc_not_zero(&asoc->base.refcnt);
		spin_unlock_bh(&sctp_assocs_id_lock);
		if (!asoc)
			break;

		if (held) {
			err = update(asoc);
			sctp_association_put(asoc);
		}
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return err;
}
