// SPDX-License-Identifier: GPL-2.0
/* What a path is like: its bandwidth, capacity, loss rate and base RTT.
 *
 * Bandwidth and loss are counted from one probe to the next. If the peer sends
 * its own figures we prefer them, within what our counts can support.
 */
#include "measure.h"

#define WEIGHT_SHIFT	8
#define RECENT_CHUNKS	512	/* of the past, that count beside an interval */
#define RECENT_DECAY	8	/* 1/256 an interval, so an idle path heals */
#define STEADY_DECAY	5
#define STEADY_CHUNKS	65536

#define PEAK_WINDOW	(10 * HZ)
#define GOODPUT_LIFE_US	(600 * USEC_PER_SEC)

/* Intervals without the peer's figures until we go by our own */
#define FEEDBACK_PATIENCE	3

/* A pair's gap must exceed that of its sending by this, to mean anything. */
#define PAIR_RESOLUTION_US	10

static u64 peak_rate(const struct sctp_cc_estimate *s)
{
	return (u64)minmax_get(&s->peak_rate) << SCTP_CC_RATE_SHIFT;
}

void sctp_cc_estimate_rate(struct sctp_transport *t, u64 rate)
{
	minmax_running_max(&t->cc.estimate->peak_rate, PEAK_WINDOW, jiffies,
			   rate >> SCTP_CC_RATE_SHIFT);
}

/* The median of the last three pairs, or the least of fewer */
u64 sctp_cc_capacity(const struct sctp_cc_estimate *s)
{
	u32 a = s->pair.rates[0], b = s->pair.rates[1], c = s->pair.rates[2];
	u32 rate = c ? clamp(c, min(a, b), max(a, b)) : min_not_zero(a, b);

	return (u64)rate << SCTP_CC_RATE_SHIFT;
}

/* Capacity times RTT, or 0. Two packets are thin evidence, and the peer times
 * them, so this never goes far beyond a window that has been earned.
 */
u32 sctp_cc_estimate_window(const struct sctp_transport *t)
{
	const struct sctp_cc_estimate *s = t->cc.estimate;
	u32 earned = sctp_cc_min_window(t);
	const struct sctp_transport *other;

	sctp_cc_for_each_path(other, t->asoc) {
		u32 rtt_us = max(other->cc.rtt->srtt_us, s->base_rtt_us);

		earned = max(earned, sctp_cc_bdp(peak_rate(other->cc.estimate), rtt_us));
	}
	return min3(sctp_cc_bdp(sctp_cc_capacity(s), s->base_rtt_us),
		    sctp_cc_window(4ULL * earned), t->asoc->peer.i.a_rwnd);
}

/* Does resending @chunk speak against the path that it last took? Gap reports
 * for another path's chunks can condemn a copy before its own had a chance.
 */
static bool path_lost(const struct sctp_chunk *chunk)
{
	if (!chunk->transport || (chunk->cc.speculative && !chunk->cc.forced))
		return false;
	return chunk->sent_count == 2 ||
	       sctp_cc_age_us(chunk->asoc, chunk->cc.sent_us) >=
	       sctp_cc_min_rtt_us(chunk->transport);
}

/* @chunk leaves on @t, and still names the path that it last took. */
void sctp_cc_estimate_sent(struct sctp_transport *t, const struct sctp_chunk *chunk)
{
	if (chunk->sent_count > 1 && path_lost(chunk))
		chunk->transport->cc.estimate->running.lost++;
	t->cc.estimate->chunks_sent++;
	t->cc.estimate->running.sent++;
}

/* A chunk that arrived twice was no loss. */
void sctp_cc_estimate_duplicates(struct sctp_transport *t, u32 count)
{
	s32 *lost = &t->cc.estimate->running.lost;

	*lost = max_t(s32, *lost - count, S16_MIN);
}

void sctp_cc_estimate_app_limited(struct sctp_transport *t)
{
	t->cc.estimate->running.app_limited = true;
}

void sctp_cc_estimate_cut(struct sctp_transport *t)
{
	t->cc.estimate->running.cut = true;
}

/* Drop what the path once lost and delivered. */
void sctp_cc_estimate_forget(struct sctp_transport *t)
{
	t->cc.estimate->recent = (struct sctp_cc_losses) {};
	t->cc.estimate->goodput = 0;
}

/* Up to @flight bytes of ours may be queued ahead of it. */
void sctp_cc_estimate_probe_sent(struct sctp_transport *t, u32 flight)
{
	t->cc.estimate->probe_flight = flight;
}

/* Each half has @bytes. All paths have @delivered so far. */
void sctp_cc_estimate_pair_sent(struct sctp_transport *t, u32 bytes, u32 delivered)
{
	struct sctp_cc_estimate *s = t->cc.estimate;

	s->pair.tried = true;
	s->pair.first_us = 0;
	s->pair.bytes = bytes;
	s->pair.delivered = delivered;
}

static void add_losses(struct sctp_cc_losses *l, u32 sent, u32 lost, u32 limit)
{
	limit <<= WEIGHT_SHIFT;
	if (l->sent > limit) {
		l->lost = div_u64((u64)l->lost * limit, l->sent);
		l->sent = limit;
	}
	l->sent += sent;
	l->lost += min(lost, sent);
}

/* The loss rate, as if so many more chunks had arrived */
u32 sctp_cc_losses_ppm(const struct sctp_cc_losses *l, u32 more_chunks)
{
	return sctp_cc_ppm(l->lost, l->sent + (more_chunks << WEIGHT_SHIFT));
}

static void decay_losses(struct sctp_cc_losses *l, int shift)
{
	l->sent -= l->sent >> shift;
	l->lost -= DIV_ROUND_UP(l->lost, 1 << shift);
}

static void count_losses(struct sctp_cc_estimate *s, u32 sent, u32 loss_ppm)
{
	u32 lost;

	sent = min_t(u32, sent, STEADY_CHUNKS) << WEIGHT_SHIFT;
	lost = div_u64((u64)sent * loss_ppm, SCTP_CC_PPM);
	add_losses(&s->recent, sent, lost, RECENT_CHUNKS);
	add_losses(&s->steady, sent, lost, STEADY_CHUNKS);
}

static bool estimate(struct sctp_transport *t, u64 rate, u32 loss_ppm,
		     enum sctp_cc_why source)
{
	struct sctp_cc_estimate *s = t->cc.estimate;

	s->bandwidth = rate;
	if (!s->last.sent)
		return false;

	count_losses(s, s->last.sent, loss_ppm);
	trace_sctp_cc_estimate(t, rate, loss_ppm, source);
	s->last.sent = 0;
	return true;
}

/* A transfer that has kept the path busy, and has stopped speeding up, shows
 * what the path is good for.
 */
static void note_goodput(struct sctp_transport *t, const struct sctp_cc_interval *now)
{
	struct sctp_cc_estimate *s = t->cc.estimate;
	const struct sctp_cc_interval *last = &s->last;

	if (now->app_limited || last->app_limited || !now->rate ||
	    now->rate > last->rate + last->rate / 8) {
		if (sctp_cc_since_us(t->asoc, s->goodput_us) > GOODPUT_LIFE_US ||
		    now->rate > s->goodput)
			s->goodput = 0;
		return;
	}
	s->goodput = max(now->rate, last->rate);
	s->goodput_us = sctp_cc_now_us(t->asoc);
	s->goodput_rtt_us = s->base_rtt_us;
}

/* Close the running interval, as the next probe is about to leave. */
bool sctp_cc_estimate_interval(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_cc_estimate *s = t->cc.estimate;
	u64 patience_us = (u64)FEEDBACK_PATIENCE * asoc->cc.set.path_probe_ms *
			  USEC_PER_MSEC + sctp_cc_srtt_us(t);

	s->running.app_limited |= t != asoc->peer.active_path || !s->start_us;
	s->running.rate = sctp_cc_rate(t->cc.rate->total - s->start_delivered,
				       sctp_cc_since_us(asoc, s->start_us));
	note_goodput(t, &s->running);

	s->last = s->running;
	s->running = (struct sctp_cc_interval) {
		.app_limited = t != asoc->peer.active_path || !t->flight_size,
	};
	s->start_us = sctp_cc_now_us(asoc);
	s->start_delivered = t->cc.rate->total;
	decay_losses(&s->recent, RECENT_DECAY);
	decay_losses(&s->steady, STEADY_DECAY);

	if (s->feedback_us && s->last.sent &&
	    sctp_cc_since_us(asoc, s->feedback_us) <= patience_us)
		return false;
	return estimate(t, s->last.rate,
			sctp_cc_ppm(max(s->last.lost, 0), s->last.sent),
			SCTP_CC_WHY_SENDER);
}

static u64 bounded(struct sctp_association *asoc, u64 claim, u64 limit)
{
	if (claim <= limit)
		return claim;
	SCTP_CC_INC(asoc, BOUNDED_FEEDBACK);
	return limit;
}

/* The peer's interval lies half a round trip from ours, hence the slack. */
static bool take_feedback(struct sctp_transport *t,
			  const struct sctp_cc_feedback *feedback)
{
	struct sctp_cc_estimate *s = t->cc.estimate;
	u64 seen = max(s->last.rate, peak_rate(s));
	u32 lost = max(s->last.lost + s->running.lost, 0);

	if (!feedback->rate || feedback->loss_ppm == SCTP_CC_LOSS_UNKNOWN)
		return false;

	/* If we have gone by our own figures this time, wait for it the next. */
	s->feedback_us = sctp_cc_now_us(t->asoc);
	if (!s->last.sent)
		return false;
	return estimate(t, bounded(t->asoc, feedback->rate, seen + seen / 4),
			bounded(t->asoc, feedback->loss_ppm,
				sctp_cc_ppm(2 * lost + 4, s->last.sent)),
			SCTP_CC_WHY_PEER);
}

/* The longest that our own data can have delayed the last probe */
static u32 own_queue_us(const struct sctp_transport *t)
{
	const struct sctp_cc_estimate *s = t->cc.estimate;
	u64 capacity = s->goodput ? 0 : sctp_cc_capacity(s);

	if (!capacity && !s->goodput && s->probe_flight <= 2 * t->asoc->pathmtu)
		return 0;
	capacity = max(capacity, peak_rate(s));
	return min_t(u64, U32_MAX,
		     div_u64(sctp_cc_duration_ns(s->probe_flight, capacity),
			     NSEC_PER_USEC));
}

/* The base RTT falls with any sample. It rises only by what two probes in a
 * row show, and our own queue cannot explain.
 */
static void track_base_rtt(struct sctp_transport *t, u32 rtt_us)
{
	u32 floor_us = rtt_us - min(rtt_us, own_queue_us(t));
	struct sctp_cc_estimate *s = t->cc.estimate;

	s->base_rtt_us = max(min_not_zero(s->base_rtt_us, rtt_us),
			     min(floor_us, s->probe_floor_us));
	s->probe_floor_us = floor_us;
	s->probe_rtt_us = rtt_us;

	/* Another route, of which we know nothing */
	if (s->base_rtt_us / 2 > s->goodput_rtt_us ||
	    s->base_rtt_us < s->goodput_rtt_us / 2)
		s->goodput = 0;
}

/* A probe was answered, and the @missed before it were not. */
bool sctp_cc_estimate_probe(struct sctp_transport *t, u32 rtt_us, u16 missed,
			    const struct sctp_cc_feedback *feedback)
{
	struct sctp_cc_estimate *s = t->cc.estimate;

	s->answered_us = sctp_cc_now_us(t->asoc);
	track_base_rtt(t, rtt_us);
	count_losses(s, missed + 1, sctp_cc_ppm(missed, missed + 1));
	return feedback && take_feedback(t, feedback);
}

/* The bottleneck spaces two packets by the time it takes to send one, and
 * their acknowledgments keep that gap. If the first was held up anywhere, the
 * second caught up with it, and the pair is worthless.
 */
bool sctp_cc_estimate_pair(struct sctp_transport *t, bool first, u32 sent_us,
			   const struct sctp_cc_feedback *feedback)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_cc_estimate *s = t->cc.estimate;
	u64 now_us = sctp_cc_now_us(asoc);
	u32 gap_us, sent_gap_us;
	u64 rate;

	if (first) {
		s->pair.first_us = now_us;
		s->pair.first_sent_us = sent_us;
		s->pair.first_rtt_us = sctp_cc_age_us(asoc, sent_us);
		return false;
	}

	gap_us = sctp_cc_since_us(asoc, s->pair.first_us);
	sent_gap_us = sent_us - s->pair.first_sent_us;
	if (!s->pair.first_us || gap_us <= (u64)sent_gap_us + PAIR_RESOLUTION_US ||
	    sent_gap_us > USEC_PER_MSEC || (feedback && !feedback->rate) ||
	    s->pair.first_rtt_us > s->probe_rtt_us * 9ULL / 8 + 4ULL * gap_us) {
		s->pair.first_us = 0;
		SCTP_CC_INC(asoc, PAIRS_DISCARDED);
		return false;
	}
	s->pair.first_us = 0;

	rate = sctp_cc_rate(s->pair.bytes, gap_us);
	if (feedback)
		rate = bounded(asoc, feedback->rate, rate + rate / 4);

	SCTP_CC_INC(asoc, PAIRS);
	s->pair.rates[2] = s->pair.rates[1];
	s->pair.rates[1] = s->pair.rates[0];
	s->pair.rates[0] = min(rate, SCTP_CC_RATE_MAX) >> SCTP_CC_RATE_SHIFT;
	trace_sctp_cc_estimate(t, rate, 0, SCTP_CC_WHY_PAIR);
	return true;
}

/* Did the timeout come after the path fell silent with much in flight? */
static bool stopped_answering(const struct sctp_transport *t)
{
	/* The timeout has doubled the RTO already. */
	u32 rto_us = jiffies_to_usecs(t->rto) / 2;

	return t->error_count > 1 ||
	       (t->flight_size > sctp_cc_min_window(t) &&
		sctp_cc_since_us(t->asoc, t->cc.rtt->heard_us) > rto_us - rto_us / 8);
}

/* RSCTP, section 3.5: a loss is congestion if we send faster than the path
 * delivers.
 *
 * The bandwidth is what was delivered, so a flow whose window is growing always
 * exceeds it, whatever room there is. The excess counts only if it shows, as a
 * queue or as a rate that the path has not lately come near.
 */
void sctp_cc_estimate_classify(struct sctp_transport *t, u32 tsn, bool timeout)
{
	struct sctp_cc_estimate *s = t->cc.estimate;
	u64 rate = sctp_cc_rate(t->cwnd, sctp_cc_min_rtt_us(t));
	u64 peak = peak_rate(s);
	u32 flight = t->cc.ack.prior_flight;
	u64 offered = 0;

	/* A few chunks make no rate. */
	if (flight > sctp_cc_min_window(t))
		offered = sctp_cc_rate(flight, t->cc.rtt->srtt_us);

	if (timeout && stopped_answering(t))
		s->verdict = SCTP_CC_WHY_DARK;
	else if (!peak || (rate > s->bandwidth &&
			   (sctp_cc_queueing(t) || offered > peak + peak / 2)))
		s->verdict = SCTP_CC_WHY_CONGESTION;
	else
		s->verdict = SCTP_CC_WHY_LINK;

	sctp_cc_count(t->asoc, s->verdict == SCTP_CC_WHY_LINK ?
		      SCTP_CC_MIB_LINK_ERRORS : SCTP_CC_MIB_CONGESTION_LOSSES);
	trace_sctp_cc_verdict(t, tsn, rate, s->bandwidth, s->verdict);
}
