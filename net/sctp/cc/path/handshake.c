// SPDX-License-Identifier: GPL-2.0
/* Timing the handshake, and probing for the loss of its chunks and of those of
 * the shutdown.
 *
 * A probe is a copy of the chunk that awaits its answer. SCTP's own T1 and T2
 * timers run on unaware of it, so a probe counts no attempt and no error, and
 * an association gives up when it always did.
 */
#include "path.h"

/* RFC 6298, section 2.1: for a destination of which nothing is known */
#define INITIAL_WAIT_US	USEC_PER_SEC

/* The wait doubles up to that, and then is this share of the time so far. So a
 * connect follows the end of an outage closely, with few probes in a long one.
 */
#define ELAPSED_SHARE	16

static bool awaits_answer(enum sctp_state state)
{
	return state == SCTP_STATE_COOKIE_WAIT ||
	       state == SCTP_STATE_COOKIE_ECHOED ||
	       state == SCTP_STATE_SHUTDOWN_SENT ||
	       state == SCTP_STATE_SHUTDOWN_ACK_SENT;
}

/* The passive end has kept no state, but its cookie says when it was made. */
static s64 cookie_age_us(const struct sctp_association *asoc)
{
	return ktime_us_delta(ktime_get_real(),
			      ktime_sub(asoc->c.expiration, asoc->cookie_life));
}

/* The handshake is a round trip too, and the only one that can time a probe for
 * the first message. If a chunk may have been sent twice (Karn's rule), the
 * time since its first copy is only a bound, which any true sample replaces.
 */
static void take_sample(struct sctp_association *asoc)
{
	const struct sctp_cc_handshake *h = asoc->cc.handshake;
	struct sctp_transport *t = asoc->peer.primary_path;
	bool passive = sctp_state(asoc, CLOSED);
	s64 rtt_us;

	if (passive)
		rtt_us = cookie_age_us(asoc);
	else if (h->start_us)
		rtt_us = sctp_cc_since_us(asoc, h->start_us);
	else
		return;
	if (rtt_us <= 0 || rtt_us >= jiffies_to_usecs(asoc->rto_initial))
		return;

	if (passive || h->probes)
		sctp_cc_rtt_bound(t, rtt_us);
	else
		sctp_cc_rtt_sample(t, rtt_us);

	/* A route that has become longer has every INIT probed. Hence a bound
	 * counts too, but only so far.
	 */
	if (asoc->cc.set.quick_handshake && !passive) {
		u32 known_us = h->probes ? sctp_cc_metrics_rtt_us(t) : 0;

		sctp_cc_metrics_save(t, min_not_zero(sctp_cc_srtt_us(t), 2 * known_us));
	}
}

static u32 first_wait_us(const struct sctp_association *asoc)
{
	const struct sctp_transport *t = asoc->peer.active_path;
	u32 rtt_us = sctp_cc_srtt_us(t);

	if (asoc->state < SCTP_STATE_ESTABLISHED)
		rtt_us = min_not_zero(rtt_us, sctp_cc_metrics_rtt_us(t));
	return rtt_us ? max(2 * rtt_us, SCTP_CC_MIN_WAIT_US) : INITIAL_WAIT_US;
}

/* The association is about to enter @state. The caller updates the timer. */
void sctp_cc_handshake_state(struct sctp_association *asoc, enum sctp_state state)
{
	struct sctp_cc_handshake *h = asoc->cc.handshake;

	if (asoc->state < SCTP_STATE_ESTABLISHED &&
	    (state == SCTP_STATE_ESTABLISHED || state == SCTP_STATE_COOKIE_ECHOED))
		take_sample(asoc);

	*h = (struct sctp_cc_handshake) {};
	sctp_cc_cancel(asoc, SCTP_CC_DUE_HANDSHAKE);
	if (!awaits_answer(state))
		return;

	h->start_us = sctp_cc_now_us(asoc);
	if (!asoc->cc.set.quick_handshake)
		return;
	h->wait_us = first_wait_us(asoc);
	sctp_cc_due(asoc, SCTP_CC_DUE_HANDSHAKE, h->start_us + h->wait_us);
}

static struct sctp_chunk *make_probe(struct sctp_association *asoc)
{
	switch (asoc->state) {
	case SCTP_STATE_COOKIE_WAIT:
		return sctp_make_init(asoc, &asoc->base.bind_addr, GFP_ATOMIC, 0);
	case SCTP_STATE_COOKIE_ECHOED:
		return sctp_make_cookie_echo(asoc, NULL);
	case SCTP_STATE_SHUTDOWN_SENT:
		return sctp_make_shutdown(asoc, NULL);
	default:
		return sctp_make_shutdown_ack(asoc, NULL);
	}
}

void sctp_cc_handshake_expired(struct sctp_association *asoc)
{
	bool opening = asoc->state < SCTP_STATE_ESTABLISHED;
	struct sctp_cc_handshake *h = asoc->cc.handshake;
	struct sctp_transport *t;
	u32 most_us;

	if (!asoc->cc.set.quick_handshake || !awaits_answer(asoc->state))
		return;

	t = opening ? asoc->init_last_sent_to : asoc->shutdown_last_sent_to;
	t = t ?: asoc->peer.active_path;
	SCTP_CC_INC(asoc, HANDSHAKE_PROBES);
	sctp_cc_queue_control(t, make_probe(asoc));
	h->probes++;

	most_us = max3(first_wait_us(asoc), (u32)INITIAL_WAIT_US,
		       sctp_cc_since_us(asoc, h->start_us) / ELAPSED_SHARE);
	h->wait_us = min(2 * h->wait_us, most_us);

	/* Nobody waits for a shutdown, so T2 is soon as good. */
	if (opening || h->wait_us < min(most_us, jiffies_to_usecs(t->rto)))
		sctp_cc_due(asoc, SCTP_CC_DUE_HANDSHAKE,
			    sctp_cc_now_us(asoc) + h->wait_us);
}
