// SPDX-License-Identifier: GPL-2.0
/* Measuring a path: its round-trip time in microseconds, and the rate at which
 * it delivers (draft-cheng-iccrg-delivery-rate-estimation).
 *
 * Each chunk remembers how much the path had delivered when it left. Its
 * acknowledgment then tells how much was delivered during its flight. The rate
 * is that amount over the longer of the time it took to send and the time it
 * took to acknowledge, since either can be compressed.
 */
#include "internal.h"

/* Long enough to span a loss cycle, short enough to notice a new route */
#define MIN_RTT_WINDOW	(60 * HZ)

/* Without samples of our own, the RTO's estimate, which heartbeats feed */
u32 sctp_cc_srtt_us(const struct sctp_transport *t)
{
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK) && t->cc.meter->srtt_us)
		return t->cc.meter->srtt_us;
	return t->rttvar ? jiffies_to_usecs(max(t->srtt, 1U)) : 0;
}

u32 sctp_cc_min_rtt_us(const struct sctp_transport *t)
{
	u32 inverse = minmax_get(&t->cc.meter->min_rtt);

	return inverse ? ~inverse : 0;
}

/* Does a round trip show a queue, beyond what bursts cause? */
bool sctp_cc_rtt_queued(const struct sctp_transport *t, u32 rtt_us)
{
	u32 min_rtt_us = sctp_cc_min_rtt_us(t);

	return rtt_us > min_rtt_us + min_rtt_us / 4;
}

bool sctp_cc_queueing(const struct sctp_transport *t)
{
	return sctp_cc_rtt_queued(t, t->cc.meter->rtt_us);
}

/* Did the window hold data back during the last round trip or so? */
bool sctp_cc_cwnd_limited(const struct sctp_transport *t)
{
	const struct sctp_cc_meter *m = t->cc.meter;

	return t->cc.tally.prior_flight >= t->cwnd ||
	       sctp_cc_since_us(t->asoc, m->cwnd_limited_us) / 2 <= m->srtt_us;
}

/* RFC 9260, section 6.3.1, with the default gains */
static void smooth_rtt(struct sctp_cc_meter *m, u32 rtt_us)
{
	if (m->srtt_us && !m->rtt_bound) {
		u32 error = max(m->srtt_us, rtt_us) - min(m->srtt_us, rtt_us);

		m->rttvar_us += error / 4 - m->rttvar_us / 4;
		m->srtt_us += rtt_us / 8 - m->srtt_us / 8;
	} else {
		m->srtt_us = rtt_us;
		m->rttvar_us = rtt_us / 2;
	}
	m->rtt_us = rtt_us;
	m->rtt_bound = false;
	m->tlp.backoff = 0;
}

void sctp_cc_sample_rtt(struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_meter *m = t->cc.meter;

	rtt_us = clamp(rtt_us, 1U, (u32)S32_MAX / 4);
	minmax_running_max(&m->min_rtt, MIN_RTT_WINDOW, jiffies, ~rtt_us);
	smooth_rtt(m, rtt_us);
}

/* The round trip is no longer than this. It serves until there is a sample. */
void sctp_cc_rtt_bound(struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_meter *m = t->cc.meter;

	if (m->srtt_us && (!m->rtt_bound || m->srtt_us <= rtt_us))
		return;
	sctp_cc_sample_rtt(t, rtt_us);
	m->rtt_bound = true;
}

/* A sample in jiffies for the retransmission timeout, of data sent once */
void sctp_cc_sample_rto(struct sctp_transport *t, u32 rtt)
{
	sctp_transport_update_rto(t, rtt);
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_UNDO))
		sctp_cc_undo_adapt_rto(t, rtt);
}

/* Until what is now in flight is delivered, rates say little about the path. */
void sctp_cc_app_limited(struct sctp_transport *t)
{
	t->cc.meter->app_limited = true;
	t->cc.meter->app_limited_until = t->cc.meter->delivered + t->flight_size;
}

void sctp_cc_sample_sent(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	struct sctp_cc_meter *m = t->cc.meter;
	u64 now_us = sctp_cc_now_us(t->asoc);

	if (t->flight_size == sctp_data_size(chunk)) {
		m->flight_start_us = now_us;
		m->delivered_us = now_us;
	}
	m->sent_us = now_us;

	if (chunk->sent_count == 1)
		chunk->cc.first_sent_us = now_us;
	chunk->cc.sent_us = now_us;
	chunk->cc.timed = 1;
	chunk->cc.delivered = m->delivered;
	chunk->cc.delivered_us = m->delivered_us;
	chunk->cc.flight_start_us = m->flight_start_us;
	chunk->cc.app_limited = m->app_limited;
}

static void keep_newest(const struct sctp_chunk **newest,
			const struct sctp_chunk *chunk)
{
	const struct sctp_chunk *other = *newest;

	if (!other || sctp_cc_before(other->cc.sent_us, chunk->cc.sent_us) ||
	    (other->cc.sent_us == chunk->cc.sent_us &&
	     TSN_lt(sctp_cc_tsn(other), sctp_cc_tsn(chunk))))
		*newest = chunk;
}

static void count_chunk(struct sctp_cc_ack *ack, const struct sctp_chunk *chunk)
{
	u32 sent_us = chunk->cc.sent_us;

	if (!ack->bytes || sctp_cc_before(sent_us, ack->oldest_us))
		ack->oldest_us = sent_us;
	if (!ack->bytes || sctp_cc_before(ack->newest_us, sent_us))
		ack->newest_us = sent_us;
	if (chunk->sent_count > 1)
		ack->copies++;
	else if (!ack->originals++ ||
		 sctp_cc_before(ack->newest_original_us, sent_us))
		ack->newest_original_us = sent_us;
	if (chunk->chunk_hdr->flags & SCTP_DATA_SACK_IMM)
		ack->asked++;
	ack->bytes += sctp_data_size((struct sctp_chunk *)chunk);
}

/* RFC 8985, section 6.2, step 2: the copy cannot be what arrived. On a quiet
 * path it may well set a new minimum, so leave a margin.
 */
static bool too_soon(const struct sctp_transport *t,
		     const struct sctp_chunk *chunk)
{
	return sctp_cc_age_us(t->asoc, chunk->cc.sent_us) <
	       sctp_cc_min_rtt_us(t) / 4 * 3;
}

/* @chunk is newly acknowledged. It is not freed before the SACK is done. */
void sctp_cc_sample_chunk(struct sctp_cc_ack *ack, struct sctp_chunk *chunk,
			  enum sctp_cc_answer answer)
{
	bool once = chunk->sent_count == 1;
	struct sctp_transport *t = chunk->transport;
	struct sctp_cc_meter *m;

	count_chunk(ack, chunk);
	if (!t || (answer == SCTP_CC_ORIGINAL && chunk->cc.first_path != t->cc.id))
		return;

	m = t->cc.meter;
	m->delivered += sctp_data_size(chunk);
	m->delivered_us = sctp_cc_now_us(ack->asoc);
	if (once && !ack->blind && sctp_cc_rack_overtaken(&m->rack, chunk))
		m->rack.reordering = true;

	if (!once && answer != SCTP_CC_LAST_COPY &&
	    (answer == SCTP_CC_ORIGINAL || too_soon(t, chunk)))
		return;

	keep_newest(&m->sample.newest, chunk);
	if (chunk->cc.timed && !sctp_cc_hearsay(ack, t) &&
	    (once ? !ack->blind : answer == SCTP_CC_LAST_COPY))
		keep_newest(&m->sample.clean, chunk);
}

static void sample_rtt(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_meter *m = t->cc.meter;
	u32 rtt_us = sctp_cc_age_us(ack->asoc, m->sample.clean->cc.sent_us);

	/* A SACK that the peer sat on must not become the minimum. */
	if (sctp_cc_uses(ack->asoc, SCTP_CC_USE_TLP) &&
	    sctp_cc_tlp_held_back(ack, t, rtt_us))
		smooth_rtt(m, min(rtt_us, (u32)S32_MAX / 4));
	else
		sctp_cc_sample_rtt(t, rtt_us);
	m->sample.rtt_us = m->rtt_us;
}

static void sample_rate(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_meter *m = t->cc.meter;
	const struct sctp_cc_chunk *sent = &m->sample.newest->cc;
	u32 interval_us = max(sent->sent_us - sent->flight_start_us,
			      sctp_cc_age_us(ack->asoc, sent->delivered_us));

	m->flight_start_us = sent->sent_us;

	/* What full SACKs held back is counted when it is revealed, at once. */
	if (!sent->timed || interval_us < sctp_cc_min_rtt_us(t) ||
	    sctp_cc_sent_us(m->sample.newest) <= ack->asoc->cc.clock->blind_us)
		return;

	m->rate = sctp_cc_rate(m->delivered - sent->delivered, interval_us);
	m->sample.rate = m->rate;
	if (sctp_cc_uses(ack->asoc, SCTP_CC_USE_PROBES))
		sctp_cc_survey_rate(t, m->rate);
}

void sctp_cc_samples(struct sctp_cc_ack *ack)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, ack->asoc) {
		struct sctp_cc_meter *m = t->cc.meter;

		if (t == ack->chunk->transport || m->sample.newest)
			m->heard_us = sctp_cc_now_us(ack->asoc);
		if (!m->sample.newest)
			continue;

		if (ack->blind)
			sctp_cc_app_limited(t);
		else if (sctp_cc_before(m->app_limited_until, m->delivered))
			m->app_limited = false;

		if (m->sample.clean)
			sample_rtt(ack, t);
		sample_rate(ack, t);
		sctp_cc_rack_delivered(ack, t);
	}
}

/* The samples point to chunks that are about to be freed. */
void sctp_cc_samples_done(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc) {
		if (asoc->cc.set.switch_cwnd == SCTP_CC_CWND_HISTORY &&
		    t->cc.meter->sample.rtt_us)
			sctp_cc_switch_history(t);
		t->cc.meter->sample = (struct sctp_cc_sample) {};
	}
}
