// SPDX-License-Identifier: GPL-2.0
/* Whether the peer honours the I bit (RFC 7053), and how long it delays a SACK
 * if not. Until it is seen to, and after any doubt, we allow for the delay.
 */
#include "measure.h"

/* RFC 9260, section 6.2: what a peer should, and what it may, delay a SACK */
#define ACK_DELAY_US		(200 * USEC_PER_MSEC)
#define ACK_DELAY_MAX_US	(500 * USEC_PER_MSEC)

/* Prompt SACKs in a row that make up for a delayed one */
#define PROMPT_SACKS		2

/* What the path may have added to its minimum: the queue that earlier packets of
 * the same flight met, or what a link that sends in batches adds to heartbeats.
 */
static u32 path_delay_us(const struct sctp_cc_ack *ack, const struct sctp_transport *t)
{
	const struct sctp_cc_rtt *rtt = t->cc.rtt;

	if (t->cc.rate->delivered - t->cc.sample->rtt_chunk->cc.delivered == ack->bytes)
		return rtt->jitter_us;
	return max(rtt->jitter_us, rtt->latest_us - min(rtt->latest_us, sctp_cc_min_rtt_us(t)));
}

/* Learn from a SACK for a lone packet, which took @rtt_us. Returns true if it
 * seems to have been delayed.
 */
bool sctp_cc_ack_delayed(struct sctp_cc_ack *ack,
			 const struct sctp_transport *t, u32 rtt_us)
{
	struct sctp_cc_ack_delay *d = ack->asoc->cc.ack_delay;
	bool thin = t->cc.ack.prior_flight < SCTP_CC_THIN_PACKETS * ack->asoc->pathmtu;
	u32 min_rtt_us = sctp_cc_min_rtt_us(t);

	if (ack->asked != 1 || ack->copies || ack->oldest_us != ack->newest_us ||
	    ack->bytes > ack->asoc->pathmtu || ack->num_gaps || ack->num_dups ||
	    !min_rtt_us || (!thin && ack->originals > 1))
		return false;

	if (sctp_cc_rtt_far_above_min(t, rtt_us - min(rtt_us, path_delay_us(ack, t)))) {
		if (!thin)
			return false;
		ack->first_delayed = d->i_bit >= 0 || sctp_cc_min_rtt_expired(t);
		d->i_bit = 1 - PROMPT_SACKS;
		d->extra_us = clamp_t(u32, rtt_us - min_rtt_us, d->extra_us, ACK_DELAY_MAX_US);
		return true;
	}

	/* Every peer is prompt with the first SACK, or one that rides on data. */
	if (ack->chunk->end_of_packet && !sctp_cc_first_data(ack->asoc, ack->cum) &&
	    d->i_bit < PROMPT_SACKS && ++d->i_bit > 0)
		d->extra_us = 0;
	return false;
}

/* What looked like delayed SACKs was a longer route. */
void sctp_cc_ack_delay_forget(struct sctp_association *asoc)
{
	*asoc->cc.ack_delay = (struct sctp_cc_ack_delay) {
		.i_bit = max_t(s8, asoc->cc.ack_delay->i_bit, 0),
	};
}

/* A SACK came later than we had allowed for, or was lost. */
void sctp_cc_ack_delay_exceeded(struct sctp_association *asoc)
{
	struct sctp_cc_ack_delay *d = asoc->cc.ack_delay;

	if (d->i_bit > 0)
		d->i_bit = 0;
	else
		d->extra_us = ACK_DELAY_MAX_US;
}

/* What to allow for a delayed SACK. The peer's timer is coarse, too. */
u32 sctp_cc_ack_delay_us(const struct sctp_association *asoc)
{
	return max_t(u32, asoc->cc.ack_delay->extra_us, ACK_DELAY_US) * 9 / 8;
}
