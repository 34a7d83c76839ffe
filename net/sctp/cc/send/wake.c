// SPDX-License-Identifier: GPL-2.0
/* Waking senders when the send buffer has room: once for a SACK, and only on
 * the associations where one sleeps.
 */
#include "send.h"

/* Those who have waited longest come first, and keep their place until served. */
static void wake(struct sctp_association *asoc)
{
	struct sock *sk = asoc->base.sk;
	struct sctp_cc_sleeper *sleeper;

	asoc->cc.wake.pending = false;
	list_for_each_entry(sleeper, &sctp_sk(sk)->cc_sleepers, node)
		if (sleeper->asoc == asoc ||
		    (!asoc->ep->sndbuf_policy && sleeper->asoc->base.sk == sk))
			sctp_cc_wake_assoc(sleeper->asoc);

	/* For poll(), and for a sender that slept through a peel-off */
	sctp_cc_wake_assoc(asoc);
}

/**
 * sctp_cc_write_space() - a chunk has left the send buffer
 * @asoc: its association
 *
 * Return: true, for done.
 */
bool sctp_cc_write_space(struct sctp_association *asoc)
{
	if (asoc->cc.wake.deferring)
		asoc->cc.wake.pending = true;
	else
		wake(asoc);
	return true;
}

/* While more than a burst waits to be sent, the application need not run for
 * less than a burst of room. Data in flight brings the SACK that asks again.
 */
static bool below_low_water(const struct sctp_association *asoc)
{
	int burst = sctp_cc_burst_bytes(asoc);

	return burst && asoc->outqueue.out_qlen > burst &&
	       asoc->outqueue.outstanding_bytes && asoc->peer.rwnd >= asoc->frag_point &&
	       sctp_state(asoc, ESTABLISHED) && list_is_singular(&asoc->ep->asocs) &&
	       sctp_cc_sndbuf_room(asoc) < burst;
}

/**
 * __sctp_cc_wake_deferred() - wake the senders for all that a SACK has freed
 * @asoc: the association, with the peer's new window
 */
void __sctp_cc_wake_deferred(struct sctp_association *asoc)
{
	if (!below_low_water(asoc))
		wake(asoc);
}
