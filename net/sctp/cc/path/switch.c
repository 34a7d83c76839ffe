// SPDX-License-Identifier: GPL-2.0
/* Handing over when new data moves to another path, whoever moved it. The
 * remedies are those of the multirouting thesis, section 4.5.
 */
#include "path.h"

/* Remember, once a round trip, what window the path carried at what RTT. */
void sctp_cc_switch_history(struct sctp_transport *t)
{
	struct sctp_cc_history *h = t->cc.history;
	u32 srtt_us = t->cc.rtt->srtt_us;

	if (!sctp_cc_cwnd_limited(t) || !sctp_cc_open(t) ||
	    sctp_cc_since_us(t->asoc, h->stamp_us) < srtt_us)
		return;

	h->stamp_us = sctp_cc_now_us(t->asoc);
	h->cwnd = ((u64)(h->cwnd ?: t->cwnd) + t->cwnd) / 2;
	h->rtt_us = ((h->rtt_us ?: srtt_us) + srtt_us) / 2;
}

/* The path's own record, or else the one made at the most similar RTT. A
 * shorter RTT than the record's needs less window for the same rate.
 */
static u32 window_from_history(const struct sctp_transport *t)
{
	const struct sctp_cc_history *best = NULL;
	u32 rtt_us = sctp_cc_srtt_us(t);
	const struct sctp_transport *other;
	u32 distance = U32_MAX;

	sctp_cc_for_each_path(other, t->asoc) {
		const struct sctp_cc_history *h = other->cc.history;
		u32 d = other == t ? 0 : abs((s32)(h->rtt_us - rtt_us)) + 1;

		if (h->cwnd && d < distance) {
			distance = d;
			best = h;
		}
	}
	if (!best || !rtt_us)
		return 0;
	if (rtt_us >= best->rtt_us)
		return best->cwnd;
	return div_u64((u64)best->cwnd * rtt_us, best->rtt_us);
}

static void inherit_window(struct sctp_transport *from, struct sctp_transport *to)
{
	const struct sctp_cc_settings *set = &to->asoc->cc.set;
	u32 cwnd = 0;

	switch (set->switch_cwnd) {
	case SCTP_CC_CWND_SHARE:
		cwnd = div_u64((u64)from->cwnd * set->switch_cwnd_percent, 100);
		break;
	case SCTP_CC_CWND_HISTORY:
		cwnd = window_from_history(to);
		break;
	case SCTP_CC_CWND_ESTIMATE:
		cwnd = sctp_cc_estimate_window(to);
		break;
	}
	if (!cwnd)
		return;

	SCTP_CC_INC(to->asoc, SWITCH_WINDOWS);
	sctp_cc_algo_adopt(to, cwnd, SCTP_CC_WHY_SWITCH);
}

/* Resend what the new path would deliver sooner. Any queue on the old one is
 * taken to be on the way there.
 */
static void resend_slow(struct sctp_transport *from, struct sctp_transport *to)
{
	u32 old_us = sctp_cc_srtt_us(from), new_us = sctp_cc_srtt_us(to) / 2;
	struct sctp_association *asoc = to->asoc;
	struct sctp_chunk *chunk, *next;

	old_us -= min(old_us, sctp_cc_min_rtt_us(from) ?: old_us) / 2;
	list_for_each_entry_safe(chunk, next, &from->transmitted,
				 transmitted_list) {
		if (chunk->tsn_gap_acked ||
		    (sctp_cc_usable(from) &&
		     (u64)sctp_cc_age_us(asoc, chunk->cc.sent_us) + new_us >= old_us))
			continue;
		SCTP_CC_INC(asoc, SWITCH_RESENDS);
		sctp_cc_resend(chunk, SCTP_CC_WHY_RESEND);
	}

	if (!from->flight_size && !from->cc.silent)
		sctp_cc_t3_stop(from);
	sctp_cc_flush_soon(asoc);
}

static void hand_over(struct sctp_transport *from, struct sctp_transport *to)
{
	struct sctp_association *asoc = to->asoc;

	/* By then the old path's last chunk should have been acknowledged. */
	if (asoc->cc.set.switch_ignore_gaps && from->flight_size)
		sctp_cc_ignore_gaps(asoc, from->cc.rate->sent_us + sctp_cc_srtt_us(from) +
					  4ULL * from->cc.rtt->rttvar_us);

	inherit_window(from, to);
	if (asoc->cc.set.switch_resend)
		resend_slow(from, to);
}

/* The active path may have changed. */
void sctp_cc_switched(struct sctp_association *asoc, enum sctp_cc_why why)
{
	struct sctp_transport *to, *from = asoc->cc.sending;

	if (asoc->state < SCTP_STATE_ESTABLISHED) {
		asoc->cc.sending = NULL;
		return;
	}

	sctp_cc_divert(asoc);
	to = asoc->peer.active_path;
	asoc->cc.sending = to;
	if (!from || from == to)
		return;

	trace_sctp_cc_switch(to, from, why);
	SCTP_CC_INC(asoc, SWITCHES);
	asoc->cc.switches++;
	sctp_cc_cacc_changeover(from, to);
	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) && !sctp_cc_multipath(asoc)) {
		sctp_cc_clock_read(asoc);
		hand_over(from, to);
	}
}

/**
 * sctp_cc_paths_elected() - SCTP chose its paths after one changed state
 * @asoc: the association
 */
void sctp_cc_paths_elected(struct sctp_association *asoc)
{
	sctp_cc_switched(asoc, SCTP_CC_WHY_FAILOVER);
	if (sctp_cc_multipath(asoc) && sctp_state(asoc, ESTABLISHED))
		sctp_cc_probe_newcomers(asoc);
}
