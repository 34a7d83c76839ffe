// SPDX-License-Identifier: GPL-2.0
/* Choosing the primary path. */
#include "path.h"

/* A path that loses this share counts as twice as long: a loss costs the
 * message and those behind it some round trips, and a bulk flow its window.
 */
#define LOSS_THAT_DOUBLES_PPM	50000

/* Added to every RTT, so that the hosts' own jitter decides nothing */
#define HOST_DELAY_US		2000

/* Chunks that a loss rate must rest on, in 256ths */
#define MIN_EVIDENCE		(50 << 8)

/* Probe intervals after which a path that has not answered is out */
#define STALE_INTERVALS		3

static bool candidate(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_cc_estimate *s = t->cc.estimate;
	u32 probe_us = asoc->cc.set.path_probe_ms * USEC_PER_MSEC;

	return sctp_cc_usable(t) && s->answered_us &&
	       sctp_cc_since_us(asoc, s->answered_us) <=
	       STALE_INTERVALS * probe_us + s->probe_rtt_us;
}

static void switch_to(struct sctp_transport *t, enum sctp_cc_why why)
{
	t->asoc->cc.select->why = why;
	sctp_assoc_set_primary(t->asoc, t);
}

static u32 loss_ppm(const struct sctp_transport *t)
{
	return sctp_cc_ppm(t->cc.estimate->recent.lost, t->cc.estimate->recent.sent);
}

/* The multirouting thesis, section 4.3 */
static void select_by_rtt(struct sctp_association *asoc)
{
	struct sctp_transport *t, *best = asoc->peer.primary_path;

	sctp_cc_for_each_path(t, asoc)
		if (candidate(t) && (!sctp_cc_usable(best) ||
				     sctp_cc_srtt_us(t) < sctp_cc_srtt_us(best)))
			best = t;
	if (best != asoc->peer.primary_path)
		switch_to(best, SCTP_CC_WHY_RTT);
}

/* RSCTP, section 3.5: flee link errors, but congestion only to a wider path. */
static void select_by_loss(struct sctp_association *asoc)
{
	struct sctp_transport *t, *best = NULL, *primary = asoc->peer.primary_path;
	const struct sctp_cc_estimate *s = primary->cc.estimate;
	u32 max_ppm = asoc->cc.set.path_max_loss * 1000;

	if (s->recent.sent < MIN_EVIDENCE || loss_ppm(primary) <= max_ppm)
		return;

	sctp_cc_for_each_path(t, asoc) {
		if (t == primary || !candidate(t) || loss_ppm(t) > max_ppm ||
		    (s->verdict == SCTP_CC_WHY_CONGESTION &&
		     sctp_cc_capacity(t->cc.estimate) <= s->bandwidth))
			continue;
		if (!best || loss_ppm(t) < loss_ppm(best))
			best = t;
	}
	if (best)
		switch_to(best, SCTP_CC_WHY_LOSS);
}

/* The loss rate less two standard deviations, so that bad luck moves nothing */
static u32 sure_loss_ppm(const struct sctp_transport *t)
{
	const struct sctp_cc_losses *l = &t->cc.estimate->recent;
	u32 doubt = 2 * int_sqrt64((u64)l->lost << 8);

	return sctp_cc_ppm(l->lost - min(l->lost, doubt), l->sent);
}

static u64 cost_us(const struct sctp_transport *t, u32 loss)
{
	return div_u64((u64)(t->cc.estimate->base_rtt_us + HOST_DELAY_US) *
		       (LOSS_THAT_DOUBLES_PPM + loss), LOSS_THAT_DOUBLES_PPM);
}

/* What a bulk transfer can expect of a path, or 0 if that is unknown */
static u64 expected_rate(const struct sctp_transport *t)
{
	const struct sctp_cc_estimate *s = t->cc.estimate;

	return s->goodput ?: min(sctp_cc_capacity(s),
			       sctp_cc_rate(t->asoc->peer.i.a_rwnd, s->base_rtt_us));
}

static bool within_margin(const struct sctp_association *asoc, u64 a, u64 b)
{
	return a * 100 >= b * (100 - asoc->cc.set.path_margin);
}

/* Why @t is clearly better than the primary, or 0 */
static enum sctp_cc_why beats_primary(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_transport *primary = asoc->peer.primary_path;
	const struct sctp_cc_estimate *s = primary->cc.estimate;
	u64 rate = expected_rate(t), need = s->last.rate;
	u32 loss = sure_loss_ppm(primary);

	if (!sctp_cc_usable(primary))
		return SCTP_CC_WHY_FAILOVER;

	/* A bulk transfer wants rate above all. Estimates of that are rough,
	 * so it takes a factor of two. An unknown path gets its chance.
	 */
	if (!s->last.app_limited) {
		need = max(need, expected_rate(primary));
		if (s->goodput && rate > 2 * need)
			return SCTP_CC_WHY_BANDWIDTH;
		if (!t->cc.estimate->pair.tried && need)
			return 0;
	}
	if (rate && !within_margin(asoc, rate, need))
		return 0;

	/* Loss that leaves us the rate of the other path is our own doing. */
	if (rate && within_margin(asoc, s->last.rate, rate))
		loss = 0;

	if (within_margin(asoc, cost_us(t, loss_ppm(t)), cost_us(primary, loss)))
		return 0;
	return within_margin(asoc, cost_us(t, 0), cost_us(primary, 0)) ?
	       SCTP_CC_WHY_LOSS : SCTP_CC_WHY_RTT;
}

/* Would the primary lose its place, if its last probe met no queue of ours? */
bool sctp_cc_select_doubts(const struct sctp_transport *t)
{
	const struct sctp_cc_estimate *s = t->cc.estimate;
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_transport *other;

	if (asoc->cc.set.path_select != SCTP_CC_SELECT_BEST ||
	    t != asoc->peer.primary_path || sctp_cc_multipath(asoc) ||
	    within_margin(asoc, s->base_rtt_us, s->probe_rtt_us))
		return false;

	sctp_cc_for_each_path(other, asoc)
		if (other != t && candidate(other) &&
		    !within_margin(asoc, cost_us(other, 0), s->probe_rtt_us + HOST_DELAY_US))
			return true;
	return false;
}

/* A few probes take minutes to outweigh what a busy path once lost. When the
 * primary turns lossy, things have changed, and the others start afresh.
 */
static void forget_others(struct sctp_association *asoc)
{
	struct sctp_transport *t, *primary = asoc->peer.primary_path;

	if (primary->cc.estimate->recent.sent >= 4 * MIN_EVIDENCE &&
	    loss_ppm(primary) < LOSS_THAT_DOUBLES_PPM / 16)
		asoc->cc.select->was_clean = true;
	if (!asoc->cc.select->was_clean ||
	    sure_loss_ppm(primary) < LOSS_THAT_DOUBLES_PPM / 4)
		return;

	asoc->cc.select->was_clean = false;
	sctp_cc_for_each_path(t, asoc)
		if (t != primary)
			sctp_cc_estimate_forget(t);
}

/* A timeout has moved the data to @t. If that is about as good as the primary
 * was, to wait would only move the data twice.
 */
static bool may_stay(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;
	const struct sctp_transport *primary = asoc->peer.primary_path;
	u64 rate = expected_rate(t);

	return t == asoc->peer.active_path && primary->state != SCTP_ACTIVE &&
	       within_margin(asoc, cost_us(primary, loss_ppm(primary)),
			     cost_us(t, loss_ppm(t))) &&
	       (!rate || within_margin(asoc, rate, expected_rate(primary)));
}

static void select_best(struct sctp_association *asoc)
{
	u32 hold_us = asoc->cc.set.path_hold_ms * USEC_PER_MSEC;
	struct sctp_transport *t, *best = NULL;
	enum sctp_cc_why why, best_why = 0;

	sctp_cc_for_each_path(t, asoc) {
		if (t == asoc->peer.primary_path || !candidate(t))
			continue;
		why = beats_primary(t);
		if (why && (!best || cost_us(t, loss_ppm(t)) <
				     cost_us(best, loss_ppm(best)))) {
			best = t;
			best_why = why;
		}
	}

	if (!best)
		asoc->cc.select->since_us = 0;
	else if (!asoc->cc.select->since_us)
		asoc->cc.select->since_us = sctp_cc_now_us(asoc);

	/* The path must still be answering at the end of the hold. */
	if (best && (may_stay(best) || !hold_us ||
		     best->cc.estimate->answered_us >= asoc->cc.select->since_us + hold_us))
		switch_to(best, best_why);
}

/* Some path has a new measurement. */
void sctp_cc_select(struct sctp_association *asoc)
{
	if (asoc->peer.transport_count < 2 || !sctp_state(asoc, ESTABLISHED))
		return;

	switch (asoc->cc.set.path_select) {
	case SCTP_CC_SELECT_RTT:
		select_by_rtt(asoc);
		break;
	case SCTP_CC_SELECT_LOSS:
		forget_others(asoc);
		select_by_loss(asoc);
		break;
	case SCTP_CC_SELECT_BEST:
		forget_others(asoc);
		select_best(asoc);
		break;
	}
}

/**
 * sctp_cc_primary_set() - the application, the peer or we chose a primary
 * @asoc: the association
 *
 * An explicit choice takes effect at once. The selector then starts over from
 * it, and must see another path stay better for the whole hold time.
 */
void sctp_cc_primary_set(struct sctp_association *asoc)
{
	struct sctp_cc_select *select = asoc->cc.select;

	sctp_cc_switched(asoc, select && select->why ? select->why : SCTP_CC_WHY_REQUEST);
	if (select)
		*select = (struct sctp_cc_select) {};
}
