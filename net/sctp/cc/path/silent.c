// SPDX-License-Identifier: GPL-2.0
/* Avoiding a path that has gone quiet, long before its timeout.
 *
 * Silence is no verdict on the path: it counts no error, changes no state that
 * the application can be told of, and leaves the primary as it is. It ends
 * when the path answers, or when its T3 timer hands it to the usual rules.
 */
#include "path.h"

static struct sctp_transport *healthy_alternate(const struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_transport *other, *best = NULL;

	if (t != asoc->peer.active_path && sctp_cc_usable(asoc->peer.active_path))
		return asoc->peer.active_path;

	/* A path without an RTT comes last. */
	sctp_cc_for_each_path(other, asoc)
		if (other != t && sctp_cc_usable(other) && !other->error_count &&
		    (!best || sctp_cc_srtt_us(other) - 1 < sctp_cc_srtt_us(best) - 1))
			best = other;
	return best;
}

/* Move new data off the active path if that is silent. Returns true if so. */
bool sctp_cc_divert(struct sctp_association *asoc)
{
	struct sctp_transport *t = asoc->peer.active_path;

	t = t->cc.silent ? healthy_alternate(t) : NULL;
	if (t)
		asoc->peer.active_path = t;
	return t;
}

/* A SACK for @t is overdue. Returns false if there is no other way to go. */
bool sctp_cc_silence_begin(struct sctp_transport *t)
{
	struct sctp_transport *alternate = healthy_alternate(t);

	if (t->state != SCTP_ACTIVE || !alternate)
		return false;

	/* Most likely one packet was lost, and this way repairs that far sooner. */
	if (t->asoc->cc.set.tlp == SCTP_CC_EARLY && t->cc.tlp->probes == 1 &&
	    !sctp_cc_multipath(t->asoc) && sctp_cc_srtt_us(alternate) / 2 > sctp_cc_srtt_us(t))
		return false;

	/* It does answer, as when the peer's window has just reopened. */
	if (sctp_cc_since_us(t->asoc, t->cc.rtt->heard_us) < sctp_cc_srtt_us(t))
		return false;

	SCTP_CC_INC(t->asoc, SILENT_PATHS);
	t->cc.silent = 1;
	sctp_cc_switched(t->asoc, SCTP_CC_WHY_SILENT);
	sctp_cc_probe_send(t, 0);
	return true;
}

void sctp_cc_silence_end(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;

	if (!t->cc.silent)
		return;

	t->cc.silent = 0;
	sctp_cc_tlp_restart(t);
	if (!t->flight_size)
		sctp_cc_t3_stop(t);

	if (sctp_cc_usable(t) && (t == asoc->peer.primary_path ||
				  asoc->peer.active_path->cc.silent)) {
		asoc->peer.active_path = t;
		sctp_cc_switched(asoc, SCTP_CC_WHY_HEARD);
	}
}

/* From its timeout on, the path's error counter decides. If that sends data back
 * to it, it must be probed as promptly as the first time.
 */
void sctp_cc_silence_timeout(struct sctp_transport *t)
{
	if (!t->cc.silent)
		return;

	/* Our probe has started another path's timer for the same data. The
	 * association must not count that outage twice.
	 */
	if (t->asoc->overall_error_count && sctp_cc_t3_pending(t->asoc, t))
		t->asoc->overall_error_count--;

	sctp_cc_tlp_clear_backoff(t);
	sctp_cc_recovery_progress(t, t->asoc->ctsn_ack_point, false);
	sctp_cc_silence_end(t);
}
