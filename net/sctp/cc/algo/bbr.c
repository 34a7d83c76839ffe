// SPDX-License-Identifier: GPL-2.0
/* BBR (draft-cardwell-iccrg-bbr-congestion-control-00).
 *
 * The path is modelled by the highest delivery rate of the last ten round
 * trips and the lowest RTT of the last ten seconds. We pace at about that rate,
 * and keep at most twice their product in flight. Loss is not the signal.
 *
 *	STARTUP --> DRAIN --> PROBE_BW <--> PROBE_RTT
 *	   ^                                    |
 *	   +------- if the pipe is not full ----+
 *
 * Three things differ from that draft. STARTUP slows down once it has built a
 * queue: most SCTP peers report 16 gaps a round trip, and would take many
 * seconds over what a full overshoot loses. ECN marks, and losses that come
 * with a queue, lower the limit on what is in flight, and halve a rate
 * that is clearly too high. And PROBE_RTT keeps half the pipe filled, as in
 * later drafts.
 */
#include "algo.h"

#define BW_WINDOW_ROUNDS	10
#define MIN_RTT_WINDOW_US	(10 * USEC_PER_SEC)
#define PROBE_RTT_US		(200 * USEC_PER_MSEC)

#define UNITY			SCTP_CC_GAIN(100)
#define STARTUP_GAIN		SCTP_CC_GAIN(277)	/* doubles each round */
#define DRAIN_GAIN		SCTP_CC_GAIN(50)
#define UP_GAIN			SCTP_CC_GAIN(125)
#define DOWN_GAIN		SCTP_CC_GAIN(75)
#define CWND_GAIN		SCTP_CC_GAIN(200)
#define CWND_GAIN_MIN		UP_GAIN			/* room to probe */
#define CWND_GAIN_CUT		SCTP_CC_GAIN(85)
#define CWND_GAIN_STEP		(UNITY / 16)		/* back, per cycle */
#define PROBE_RTT_GAIN		SCTP_CC_GAIN(50)

#define CYCLE_PHASES		8	/* up, down, and six at unity */
#define FULL_ROUNDS		3	/* without a quarter more: it is full */
#define QUEUE_SAMPLES		8	/* in a row, to rule out jitter */

/* Section 4.2.2 */
#define QUANTUM_MAX		65536U
#define QUANTUM_ONE_BELOW	150000	/* bytes a second */

enum bbr_mode { STARTUP, DRAIN, PROBE_BW, PROBE_RTT };

struct bbr {
	struct minmax bw;	/* shifted rates, by round */
	u64 min_rtt_at_us;
	u64 probe_rtt_done_us;
	u64 phase_at_us;
	u32 min_rtt_us;
	u32 round;
	u32 round_end;		/* in delivered bytes */
	u32 round_bw;
	u32 full_bw;
	u32 prior_cwnd;		/* before recovery or PROBE_RTT */
	u16 cwnd_gain;
	u16 undo_gain;
	u8 mode;
	u8 phase;
	u8 full_rounds;
	u8 queue_samples;
	u8 full:1,
	   round_start:1,
	   probe_rtt_round:1,
	   restarted:1,		/* after idleness, and nothing acked since */
	   recovering:1,
	   conserving:1,
	   lost:1;		/* in this phase */
};

static_assert(sizeof(struct bbr) <= SCTP_CC_ALGO_STATE);

static u64 bbr_bw(const struct bbr *b)
{
	return (u64)minmax_get(&b->bw) << SCTP_CC_RATE_SHIFT;
}

static bool queue_seen(const struct bbr *b)
{
	return b->queue_samples >= QUEUE_SAMPLES;
}

/* @gain times the pipe, plus what sits in the hosts' batches and delayed SACKs */
static u32 inflight(const struct sctp_transport *t, const struct bbr *b, u16 gain)
{
	u32 mtu = t->asoc->pathmtu, quantum = mtu;
	u64 bw = bbr_bw(b);

	if (!b->min_rtt_us || !bw)
		return sctp_cc_initial_window(t);
	if (bw >= QUANTUM_ONE_BELOW)
		quantum = max(min(sctp_cc_bdp(bw, USEC_PER_MSEC), QUANTUM_MAX), 2 * mtu);
	return sctp_cc_window(sctp_cc_gain(sctp_cc_bdp(bw, b->min_rtt_us), gain) +
			      3 * quantum);
}

static u16 pacing_gain(const struct bbr *b)
{
	switch (b->mode) {
	case STARTUP:
		return queue_seen(b) ? UP_GAIN : STARTUP_GAIN;
	case DRAIN:
		return DRAIN_GAIN;
	case PROBE_BW:
		if (b->restarted || b->phase > 1)
			break;
		return b->phase ? DOWN_GAIN : UP_GAIN;
	}
	return UNITY;
}

/* Section 4.2.1. The first samples are too low to slow down for. */
static void set_pacing(struct sctp_transport *t, const struct bbr *b)
{
	u64 rate = sctp_cc_gain(bbr_bw(b), pacing_gain(b));

	if (!t->cc.pace->rate && sctp_cc_srtt_us(t))
		sctp_cc_set_pacing_rate(t, sctp_cc_gain(sctp_cc_window_rate(t), STARTUP_GAIN));
	if (rate && (b->full || queue_seen(b) || rate > t->cc.pace->rate))
		sctp_cc_set_pacing_rate(t, rate);
}

/* A round that ends in loss and a queue, and brought under half the rate, shows
 * that the link has slowed down. So do ten whose SACKs were too full to measure
 * by. The filter would take ten of these long rounds to forget, or for ever.
 */
static void follow_link_down(struct sctp_transport *t, struct bbr *b)
{
	u32 half = minmax_get(&b->bw) / 2;

	/* RACK's RTT is the only one that such SACKs keep fresh. */
	if (sctp_cc_open(t) ||
	    !sctp_cc_rtt_queued(t, t->cc.rack->rtt_us))
		return;
	if (b->round_bw ? b->round_bw < half :
			  b->round - b->bw.s[0].t > BW_WINDOW_ROUNDS)
		minmax_reset(&b->bw, b->round, half ?: 1);
}

/* Section 4.1.1 */
static void update_bw(struct sctp_transport *t, struct bbr *b)
{
	const struct sctp_cc_chunk *sent = &t->cc.sample->newest->cc;

	if (sent->timed && !sctp_cc_before(sent->delivered, b->round_end)) {
		follow_link_down(t, b);
		b->round_end = t->cc.rate->delivered;
		b->round_bw = 0;
		b->round++;
		b->round_start = 1;
		b->conserving = 0;
	}
	if (!t->cc.sample->rate || (sent->app_limited && t->cc.sample->rate < bbr_bw(b)))
		return;
	b->round_bw = max_t(u32, b->round_bw, t->cc.sample->rate >> SCTP_CC_RATE_SHIFT);
	minmax_running_max(&b->bw, BW_WINDOW_ROUNDS, b->round,
			   t->cc.sample->rate >> SCTP_CC_RATE_SHIFT);
}

/* Start anywhere but in the phase that drains, so that flows do not probe in
 * step. The RTT's low bits are random enough for that.
 */
static void enter_probe_bw(struct sctp_transport *t, struct bbr *b)
{
	b->mode = PROBE_BW;
	b->phase_at_us = sctp_cc_now_us(t->asoc);
	b->phase = (2 + b->min_rtt_us % (CYCLE_PHASES - 1)) % CYCLE_PHASES;
}

/* Section 4.3.4 */
static void cycle(struct sctp_transport *t, struct bbr *b)
{
	bool over = sctp_cc_since_us(t->asoc, b->phase_at_us) > b->min_rtt_us;
	u32 flight = t->cc.ack.prior_flight;

	if (b->phase == 0)
		over &= b->lost || t->cc.rate->app_limited ||
			flight >= min(inflight(t, b, UP_GAIN), t->cwnd) ||
			t->asoc->peer.rwnd < t->asoc->pathmtu;
	else if (b->phase == 1)
		over |= flight <= inflight(t, b, UNITY);
	if (!over)
		return;

	b->phase = (b->phase + 1) % CYCLE_PHASES;
	b->phase_at_us = sctp_cc_now_us(t->asoc);
	b->lost = 0;
	if (b->phase == 0)
		b->cwnd_gain = min(b->cwnd_gain + CWND_GAIN_STEP, CWND_GAIN);
}

/* Sections 4.3.2 and 4.3.3 */
static void start_up(struct sctp_transport *t, struct bbr *b)
{
	const struct sctp_cc_sample *sample = t->cc.sample;
	u32 bw = minmax_get(&b->bw);

	if (sample->rtt_us && b->min_rtt_us) {
		if (sample->rtt_us <= b->min_rtt_us + b->min_rtt_us / 8 + USEC_PER_MSEC)
			b->queue_samples = 0;
		else if (!queue_seen(b))
			b->queue_samples++;
	}

	/* Full SACKs limit the samples too, but waiting would not end them: a
	 * queue too short to be seen is overflowing.
	 */
	if (!b->round_start ||
	    (sample->newest->cc.app_limited && !t->asoc->cc.gaps.truncated))
		return;
	if (bw >= sctp_cc_gain(b->full_bw, UP_GAIN)) {
		b->full_bw = bw;
		b->full_rounds = 0;
	} else if (++b->full_rounds >= FULL_ROUNDS) {
		b->full = 1;
		b->mode = DRAIN;
	}
}

static void save_cwnd(const struct sctp_transport *t, struct bbr *b)
{
	b->prior_cwnd = b->recovering || b->mode == PROBE_RTT ?
			max(b->prior_cwnd, t->cwnd) : t->cwnd;
}

/* Our own minimum has just expired, and may now be that of a full queue. */
static u32 probe_rtt_cwnd(const struct sctp_transport *t, const struct bbr *b)
{
	u32 pipe = sctp_cc_bdp(bbr_bw(b), min(b->min_rtt_us, sctp_cc_min_rtt_us(t)));

	return max_t(u32, sctp_cc_gain(pipe, PROBE_RTT_GAIN), sctp_cc_min_window(t));
}

/* Section 4.3.5 */
static void probe_rtt(struct sctp_transport *t, struct bbr *b)
{
	u64 now_us = sctp_cc_now_us(t->asoc);

	sctp_cc_app_limited(t);
	if (!b->probe_rtt_done_us) {
		if (t->flight_size > probe_rtt_cwnd(t, b))
			return;
		b->probe_rtt_done_us = now_us + PROBE_RTT_US;
		b->probe_rtt_round = 0;
		b->round_end = t->cc.rate->delivered;
		return;
	}

	b->probe_rtt_round |= b->round_start;
	if (!b->probe_rtt_round || now_us < b->probe_rtt_done_us)
		return;

	b->min_rtt_at_us = now_us;
	t->cwnd = max(t->cwnd, b->prior_cwnd);
	if (b->full)
		enter_probe_bw(t, b);
	else
		b->mode = STARTUP;
}

/* Section 4.1.2 */
static void update_min_rtt(struct sctp_transport *t, struct bbr *b)
{
	bool expired = b->min_rtt_us &&
		       sctp_cc_since_us(t->asoc, b->min_rtt_at_us) > MIN_RTT_WINDOW_US;
	u32 rtt_us = t->cc.sample->rtt_us;

	if (rtt_us && (!b->min_rtt_us || rtt_us < b->min_rtt_us || expired)) {
		b->min_rtt_us = rtt_us;
		b->min_rtt_at_us = sctp_cc_now_us(t->asoc);
	}
	if (expired && b->mode != PROBE_RTT && !b->restarted) {
		save_cwnd(t, b);
		b->mode = PROBE_RTT;
		b->probe_rtt_done_us = 0;
	}
}

/* Section 4.2.3 */
static void set_cwnd(struct sctp_transport *t, struct bbr *b, u32 bytes)
{
	bool bounded = b->full || queue_seen(b);
	u32 target = inflight(t, b, !b->full && bounded ? UP_GAIN : b->cwnd_gain);

	if (b->recovering && sctp_cc_open(t)) {
		b->recovering = 0;
		b->conserving = 0;
		t->cwnd = max(t->cwnd, b->prior_cwnd);
	}

	if (b->conserving)
		t->cwnd = max(t->cwnd, t->flight_size + bytes);
	else if (bounded)
		t->cwnd = min(t->cwnd + bytes, target);
	else if (t->cwnd < target || b->round <= 1)
		t->cwnd += bytes;

	t->cwnd = max(t->cwnd, sctp_cc_min_window(t));
	if (b->mode == PROBE_RTT)
		t->cwnd = min(t->cwnd, probe_rtt_cwnd(t, b));
}

static void bbr_acked(struct sctp_transport *t, s32 bytes)
{
	struct bbr *b = t->cc.algo_state;

	if (t->cc.sample->newest) {
		b->round_start = 0;
		update_bw(t, b);
		if (b->mode == PROBE_BW)
			cycle(t, b);
		if (b->mode == STARTUP)
			start_up(t, b);
		if (b->mode == DRAIN && t->flight_size <= inflight(t, b, UNITY))
			enter_probe_bw(t, b);
		update_min_rtt(t, b);
		if (b->mode == PROBE_RTT)
			probe_rtt(t, b);
		b->restarted = 0;
	}
	set_pacing(t, b);
	set_cwnd(t, b, sctp_cc_window(max(bytes, 0)));
}

static void bbr_congestion(struct sctp_transport *t, enum sctp_cc_why why)
{
	struct bbr *b = t->cc.algo_state;

	/* The model outlasts idleness, and pacing keeps the restart smooth. */
	if (why == SCTP_CC_WHY_IDLE)
		return;

	if (sctp_cc_open(t))
		b->undo_gain = b->cwnd_gain;
	b->lost = 1;
	if (why == SCTP_CC_WHY_ECN ||
	    (why == SCTP_CC_WHY_LOSS && sctp_cc_queueing(t))) {
		b->cwnd_gain = max_t(u16, sctp_cc_gain(b->cwnd_gain, CWND_GAIN_CUT),
				     CWND_GAIN_MIN);
		t->cwnd = min(t->cwnd, inflight(t, b, b->cwnd_gain));
	}
	if (why == SCTP_CC_WHY_ECN)
		return;

	/* Section 4.2.3.4: for a round, one packet in for each one out */
	save_cwnd(t, b);
	b->recovering = 1;
	if (why == SCTP_CC_WHY_TIMEOUT) {
		b->conserving = 0;
		t->cwnd = t->asoc->pathmtu;
	} else if (sctp_cc_queueing(t)) {
		b->conserving = 1;
		b->round_end = t->cc.rate->delivered;
		t->cwnd = min(t->cwnd, max(t->flight_size + t->asoc->pathmtu,
					   sctp_cc_min_window(t)));
	}
}

static void bbr_undo(struct sctp_transport *t)
{
	struct bbr *b = t->cc.algo_state;

	b->cwnd_gain = b->undo_gain;
	b->full_rounds = 0;
}

static void bbr_init(struct sctp_transport *t)
{
	struct bbr *b = t->cc.algo_state;

	b->cwnd_gain = CWND_GAIN;
	b->undo_gain = CWND_GAIN;
	b->round_end = t->cc.rate->delivered;
	set_pacing(t, b);
}

/* Build a new model, from the rate that the window stands for. */
static void bbr_adopt(struct sctp_transport *t)
{
	memset(t->cc.algo_state, 0, sizeof(struct bbr));
	sctp_cc_set_pacing_rate(t, sctp_cc_window_rate(t));
	bbr_init(t);
}

/* Section 4.3.4.4 */
static void bbr_restart(struct sctp_transport *t, u32 idle_us)
{
	struct bbr *b = t->cc.algo_state;

	b->restarted = t->cc.rate->app_limited;
	set_pacing(t, b);
}

const struct sctp_cc_algo sctp_cc_bbr = {
	.name = "bbr",
	.needs = SCTP_CC_USE_CLOCK,
	.stateful = true,
	.init = bbr_init,
	.acked = bbr_acked,
	.congestion = bbr_congestion,
	.undo = bbr_undo,
	.adopt = bbr_adopt,
	.restart = bbr_restart,
};
