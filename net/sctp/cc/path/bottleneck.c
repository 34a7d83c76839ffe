// SPDX-License-Identifier: GPL-2.0
/* Finding paths that share a bottleneck, so that only one of them is used.
 *
 * Probes leave on all paths at the same instant. Those that pass the same queue
 * are delayed alike. Separate queues that we fill alike look the same, but only
 * until one path falls idle: then its delay goes, unless the queue is shared.
 */
#include "path.h"

#define SHARED_SCORE	3	/* rounds of probes that agreed */
#define MAX_SCORE	8
#define REFUTED_SCORE	(-16)

/* Less than this is the hosts' noise, or a packet that was in the way. */
#define MIN_QUEUE_US	2000U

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

static bool informative(const struct sctp_cc_bottleneck *a,
			const struct sctp_cc_bottleneck *b)
{
	return max(a->queue_us, b->queue_us) >= max(MIN_QUEUE_US, b->min_rtt_us / 16);
}

static bool alike(const struct sctp_cc_bottleneck *a, const struct sctp_cc_bottleneck *b,
		  u32 divisor)
{
	u32 longer_us = max(a->queue_us, b->queue_us);

	return longer_us - min(a->queue_us, b->queue_us) <= longer_us / divisor;
}

/* Both have answered the same round, and @t is the one that would yield. */
static void compare(struct sctp_transport *t, const struct sctp_transport *other)
{
	struct sctp_cc_bottleneck *b = t->cc.bottleneck, *o = other->cc.bottleneck;
	bool shared = b->score >= SHARED_SCORE;

	if (!informative(b, o)) {
		if (shared)
			b->score--;
	} else if (alike(b, o, shared ? 2 : 4)) {
		b->peer = other->cc.id;
		b->score = min(b->score + 1, MAX_SCORE);
	} else if (b->score > 0) {
		b->score = b->score == SHARED_SCORE ? REFUTED_SCORE : b->score / 2;
	}
	if (shared || b->score < SHARED_SCORE)
		return;

	/* If this is a mistake, find out as soon as the path's queue has drained. */
	SCTP_CC_INC(t->asoc, SHARED_BOTTLENECKS);
	sctp_cc_due(t->asoc, SCTP_CC_DUE_PROBE,
		    sctp_cc_now_us(t->asoc) + sctp_cc_srtt_us(t));
	sctp_cc_timer_update(t->asoc);
}

static bool follows(const struct sctp_transport *t, const struct sctp_transport *other)
{
	return t->cc.bottleneck->score > 0 && t->cc.bottleneck->peer == other->cc.id;
}

/* A path follows one other at a time, and only one that follows none. */
static void compare_pair(struct sctp_transport *a, struct sctp_transport *b)
{
	if (follows(a, b))
		compare(a, b);
	else if (follows(b, a))
		compare(b, a);
	else if (a->cc.bottleneck->score > 0 || b->cc.bottleneck->score > 0)
		return;
	else if (a->cc.bottleneck->min_rtt_us >= b->cc.bottleneck->min_rtt_us)
		compare(a, b);
	else
		compare(b, a);
}

/* The probe of @t in this round took @rtt_us. */
void sctp_cc_bottleneck_probed(struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_bottleneck *b = t->cc.bottleneck;
	struct sctp_transport *other;

	b->answered = true;
	b->min_rtt_us = min_not_zero(b->min_rtt_us, rtt_us);
	b->queue_us = rtt_us - b->min_rtt_us;

	sctp_cc_for_each_path(other, t->asoc)
		if (other != t && other->cc.bottleneck->answered)
			compare_pair(t, other);
}

/* A round of probes is about to leave. */
void sctp_cc_bottleneck_round(struct sctp_transport *t)
{
	struct sctp_cc_bottleneck *b = t->cc.bottleneck;

	b->answered = false;
	if (b->score < 0)
		b->score++;
	else if (b->score && !sctp_cc_find_path(t->asoc, b->peer))
		b->score = 0;

	/* Follow a route that has become longer. */
	b->min_rtt_us = max(b->min_rtt_us, min(sctp_cc_min_rtt_us(t), b->min_rtt_us + b->queue_us));
}
