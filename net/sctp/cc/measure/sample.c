// SPDX-License-Identifier: GPL-2.0
/* Picking, of the chunks that a SACK acknowledges, those that time each path. */
#include "measure.h"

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
	ack->copied |= chunk->cc.copied;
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
	struct sctp_transport *t = chunk->transport;
	bool once = chunk->sent_count == 1;

	count_chunk(ack, chunk);
	if (!t || (answer == SCTP_CC_ORIGINAL && chunk->cc.first_path != t->cc.id))
		return;

	sctp_cc_rate_delivered(t, sctp_data_size(chunk));
	if (!once && answer != SCTP_CC_LAST_COPY &&
	    (answer == SCTP_CC_ORIGINAL || too_soon(t, chunk)))
		return;

	keep_newest(&t->cc.sample->newest, chunk);
	if (chunk->cc.timed && !sctp_cc_sack_bypassed(ack, t) &&
	    (once ? !ack->stale : answer == SCTP_CC_LAST_COPY))
		keep_newest(&t->cc.sample->rtt_chunk, chunk);
}

static u32 sample_rtt(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	u32 rtt_us = sctp_cc_age_us(ack->asoc, t->cc.sample->rtt_chunk->cc.sent_us);
	bool delayed = sctp_cc_uses(ack->asoc, SCTP_CC_USE_TLP) &&
		       sctp_cc_ack_delayed(ack, t, rtt_us);

	if (delayed)
		sctp_cc_rtt_delayed(t, rtt_us);
	else
		sctp_cc_rtt_sample(t, rtt_us);

	/* RFC 9260, section 6.2: only the SACK for a lone packet may wait. */
	t->cc.sample->maybe_delayed = delayed ||
		(ack->bytes <= ack->asoc->pathmtu && ack->oldest_us == ack->newest_us &&
		 !ack->asked && !ack->num_gaps && !t->flight_size);
	return t->cc.rtt->latest_us;
}

/* All of the SACK's chunks have been seen. */
void sctp_cc_sample_path(struct sctp_cc_ack *ack, struct sctp_transport *t)
{
	struct sctp_cc_sample *sample = t->cc.sample;

	if (t == ack->chunk->transport || (sample->newest && !ack->copied))
		sctp_cc_rtt_heard(t);
	if (sample->rtt_chunk)
		sample->rtt_us = sample_rtt(ack, t);
	if (sample->newest)
		sample->rate = sctp_cc_rate_sample(ack, t, sample->newest);
}
