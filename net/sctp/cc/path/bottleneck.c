// SPDX-License-Identifier: GPL-2.0
/* Finding paths that share a bottleneck, so that only one of them is used.
 *
 * Probes leave on all paths at the same instant. If two pass the same queue,
 * their delays change alike from round to round. Separate queues that we fill
 * alike look the same, but only until one of the paths falls idle.
 */
#include "path.h"

#define SHARED_SCORE	3	/* rounds of probes that agreed */
#define MAX_SCORE	32
#define REFUTED_SCORE	(-100)

#define ROUND_RTTS	2
#define MIN_ROUND_US	(100 * USEC_PER_MSEC)

/* Less than this is the hosts' noise, or a packet that was in the way. */
#define MIN_CHANGE_US	2000U

bool sctp_cc_bottleneck_shared(const struct sctp_transport *t)
{
	return t->cc.bottleneck->score >= SHARED_SCORE;
}

/* The path that is to be used in place of @t, or NULL */
struct sctp_transport *sctp_cc_bottleneck_peer(const struct sctp_transport *t)
{
	return sctp_cc_bottleneck_shared(t) ?
	       sctp_cc_find_path(t->asoc, t->cc.bottleneck->peer) : NULL;
}

static bool follows(const struct sctp_transport *t, const struct sctp_transport *other)
{
	return t->cc.bottleneck->score > 0 && t->cc.bottleneck->peer == other->cc.id;
}

/* Both have answered this round, and @t is the one that would fall idle. */
static void compare(struct sctp_transport *t, const struct sctp_transport *other)
{
	struct sctp_cc_bottleneck *b = t->cc.bottleneck, *o = other->cc.bottleneck;
	bool shared = sctp_cc_bottleneck_shared(t);
	s32 own_us, other_us;
	u32 change_us;

	if (!follows(t, other)) {
		if (!b->last_rtt_us || !o->last_rtt_us)
			return;
		b->base_us = b->last_rtt_us;
		b->peer_base_us = o->last_rtt_us;
	}
	own_us = b->rtt_us - b->base_us;
	other_us = o->rtt_us - b->peer_base_us;
	change_us = max(abs(own_us), abs(other_us));
	if (change_us < max(MIN_CHANGE_US, o->rtt_us / 32)) {
		b->score -= shared;
		return;
	}

	b->base_us = b->rtt_us;
	b->peer_base_us = o->rtt_us;
	if (abs(own_us - other_us) <= change_us / (shared ? 2 : 4) + MIN_CHANGE_US / 4) {
		b->peer = other->cc.id;
		b->score = min(b->score + 1, MAX_SCORE);
	} else if (b->score > 0) {
		b->score = b->score == SHARED_SCORE ? REFUTED_SCORE : b->score / 2;
	}
	if (shared || !sctp_cc_bottleneck_shared(t))
		return;

	/* If this is a mistake, find out as soon as the path's queue has drained. */
	SCTP_CC_INC(t->asoc, SHARED_BOTTLENECKS);
	t->asoc->cc.multipath->round_due_us = sctp_cc_now_us(t->asoc) + sctp_cc_srtt_us(t);
}

/* Is @a the one to keep: the clearly faster, or else the active one? */
static bool preferred(const struct sctp_transport *a, const struct sctp_transport *b)
{
	u32 a_us = a->cc.bottleneck->rtt_us, b_us = b->cc.bottleneck->rtt_us;

	if (abs((s32)(a_us - b_us)) > a_us / 8)
		return a_us < b_us;
	return a == a->asoc->peer.active_path ||
	       (b != a->asoc->peer.active_path && a->cc.id < b->cc.id);
}

/* A path follows one other at a time, and only one that follows none. */
static void compare_pair(struct sctp_transport *a, struct sctp_transport *b)
{
	a->cc.bottleneck->paired = true;
	b->cc.bottleneck->paired = true;
	if (follows(a, b))
		compare(a, b);
	else if (follows(b, a))
		compare(b, a);
	else if (a->cc.bottleneck->score > 0 || b->cc.bottleneck->score > 0)
		return;
	else if (preferred(a, b))
		compare(b, a);
	else
		compare(a, b);
}

/* The probe of @t with the number @seq took @rtt_us. */
void sctp_cc_bottleneck_probed(struct sctp_transport *t, u16 seq, u32 rtt_us)
{
	struct sctp_transport *other;

	if (seq != t->cc.bottleneck->seq)
		return;
	t->cc.bottleneck->rtt_us = rtt_us;
	sctp_cc_for_each_path(other, t->asoc)
		if (other != t && other->cc.bottleneck->rtt_us)
			compare_pair(t, other);
}

/* Of the paths that carry data, and those that would but for a shared queue */
static bool takes_part(const struct sctp_transport *t)
{
	return t->state == SCTP_ACTIVE && (t->flight_size || t->cc.bottleneck->score > 0);
}

static void start_round(struct sctp_transport *t)
{
	struct sctp_cc_bottleneck *b = t->cc.bottleneck;

	if (b->paired)
		b->last_rtt_us = b->rtt_us;
	b->paired = false;
	b->rtt_us = 0;
	if (b->score < 0)
		b->score++;
	else if (b->score && !sctp_cc_find_path(t->asoc, b->peer))
		b->score = 0;
	if (!takes_part(t))
		return;
	sctp_cc_probe_send(t, 0);
	b->seq = t->cc.probe->seq;
}

/* Only a transfer changes a queue, so SACKs clock the rounds of probes. */
void sctp_cc_bottleneck_acked(struct sctp_association *asoc)
{
	u32 paths = 0, rtt_us = 0, flight = asoc->outqueue.outstanding_bytes;
	struct sctp_transport *t;

	if (sctp_cc_now_us(asoc) < asoc->cc.multipath->round_due_us ||
	    flight < SCTP_CC_THIN_PACKETS * asoc->pathmtu)
		return;
	sctp_cc_for_each_path(t, asoc) {
		if (takes_part(t)) {
			paths++;
			rtt_us = max(rtt_us, sctp_cc_srtt_us(t));
		}
	}
	if (paths < 2)
		return;

	asoc->cc.multipath->round_due_us = sctp_cc_now_us(asoc) +
					   max_t(u64, MIN_ROUND_US, (u64)ROUND_RTTS * rtt_us);
	sctp_cc_due(asoc, SCTP_CC_DUE_BOTTLENECK, sctp_cc_now_us(asoc));
}

/* The SACK's own flush is over, so no data will come between the probes. */
void sctp_cc_bottleneck_expired(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	if (!sctp_cc_multipath(asoc) || !asoc->outqueue.outstanding_bytes)
		return;
	sctp_cc_for_each_path(t, asoc)
		start_round(t);
}
