/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of net/sctp/cc/ offer each other. */
#ifndef __sctp_cc_internal_h__
#define __sctp_cc_internal_h__

#include <net/sctp/sctp.h>
#include <net/sctp/sm.h>
#include <trace/events/sctp_cc.h>

#include "algo.h"
#include "buffers.h"
#include "settings.h"
#include "state.h"
#include "wire.h"

/* Which transmission of a chunk a SACK answers */
enum sctp_cc_answer {
	SCTP_CC_UNKNOWN,
	SCTP_CC_ORIGINAL,
	SCTP_CC_COPY,		/* some retransmission */
	SCTP_CC_LAST_COPY,	/* the latest one */
};

/* A SACK, and what the steps so far made of it */
struct sctp_cc_ack {
	struct sctp_association *asoc;
	const struct sctp_chunk *chunk;
	const struct sctp_gap_ack_block *gaps;	/* ascending and disjoint */
	const __be32 *dups;
	void *repaired_gaps;
	u32 num_gaps;
	u32 num_dups;
	u32 covered;		/* TSNs in the gap blocks */
	u32 cum;
	u32 highest;
	bool advanced;		/* the cumulative ack */
	bool truncated;		/* above highest, nothing is known */
	bool blind;		/* what it acks may have arrived long ago */

	/* Of the chunks that it acknowledges for the first time */
	u32 highest_new;
	u32 bytes;
	u32 old_path_bytes;	/* sent before the last changeover */
	u32 oldest_us;		/* their send times */
	u32 newest_us;
	u32 newest_original_us;	/* among those sent once */
	u32 originals;		/* chunks sent once */
	u32 copies;		/* chunks sent more often */
	u32 asked;		/* chunks with the I bit */

	/* Eifel */
	u32 echo_us;
	bool has_echo;
	bool echo_matched;
	bool echo_original;
	bool has_bit;		/* the flag is meaningful */
	bool bit;
};

#define sctp_cc_for_each_path(t, asoc) \
	list_for_each_entry(t, &(asoc)->peer.transport_addr_list, transports)

static inline u32 sctp_cc_tsn(const struct sctp_chunk *chunk)
{
	return ntohl(chunk->subh.data_hdr->tsn);
}

/* Serial comparison of 32-bit times and byte counts */
static inline bool sctp_cc_before(u32 a, u32 b)
{
	return (s32)(a - b) < 0;
}

static inline u64 sctp_cc_now_us(const struct sctp_association *asoc)
{
	return asoc->cc.clock->now_us;
}

static inline u32 sctp_cc_age_us(const struct sctp_association *asoc, u32 us)
{
	return (u32)sctp_cc_now_us(asoc) - us;
}

/* The time since a 64-bit stamp, saturating */
static inline u32 sctp_cc_since_us(const struct sctp_association *asoc, u64 us)
{
	return min_t(u64, sctp_cc_now_us(asoc) - us, U32_MAX);
}

static inline u64 sctp_cc_sent_us(const struct sctp_chunk *chunk)
{
	return sctp_cc_now_us(chunk->asoc) -
	       sctp_cc_age_us(chunk->asoc, chunk->cc.sent_us);
}

/* A chunk whose path was removed is left to the active one. */
static inline struct sctp_transport *sctp_cc_owner(const struct sctp_chunk *chunk)
{
	return chunk->transport ?: chunk->asoc->peer.active_path;
}

static inline bool sctp_cc_usable(const struct sctp_transport *t)
{
	return t->state == SCTP_ACTIVE && !t->cc.silent;
}

/* A SACK that came another way does not show that a silent path works. */
static inline bool sctp_cc_hearsay(const struct sctp_cc_ack *ack,
				   const struct sctp_transport *t)
{
	return t->cc.silent && t != ack->chunk->transport;
}

/* core.c */
int sctp_cc_reserve(struct sctp_association *asoc,
		    const struct sctp_cc_settings *set, gfp_t gfp);
void sctp_cc_configure(struct sctp_association *asoc);
struct sctp_transport *sctp_cc_find_path(const struct sctp_association *asoc,
					 u16 id);

/* info.c */
void sctp_cc_fill_info(const struct sctp_transport *t,
		       struct sctp_cc_info *info);
int sctp_cc_get_info(struct sock *sk, int len, char __user *optval,
		     int __user *optlen);

/* mend.c */
void sctp_cc_mend_restart(struct sctp_association *asoc,
			  const struct sctp_association *new);

/* timer.c */
struct sctp_cc_clock *sctp_cc_clock_new(struct sctp_association *asoc,
					gfp_t gfp);
void sctp_cc_clock_free(struct sctp_cc_clock *clock);
void sctp_cc_clock_read(struct sctp_association *asoc);
void sctp_cc_due(struct sctp_association *asoc, enum sctp_cc_deadline what,
		 u64 us);
void sctp_cc_cancel(struct sctp_association *asoc, enum sctp_cc_deadline what);
void sctp_cc_timer_update(struct sctp_association *asoc);
void sctp_cc_flush_soon(struct sctp_association *asoc);

/* sack.c */
void sctp_cc_stop_t3(struct sctp_transport *t);

/* gaps.c */
void sctp_cc_parse_sack(struct sctp_cc_ack *ack);

/* scoreboard.c */
void sctp_cc_track(struct sctp_chunk *chunk);
void sctp_cc_scoreboard(struct sctp_cc_ack *ack);
void sctp_cc_resend(struct sctp_chunk *chunk, enum sctp_cc_why why);
void sctp_cc_abandon_from(struct sctp_outq *q, struct list_head *queue);
void sctp_cc_skip_expired(struct sctp_association *asoc);
void sctp_cc_unresend(struct sctp_transport *t);
void sctp_cc_hurry(struct sctp_association *asoc, u32 bytes);

/* samples.c */
void sctp_cc_sample_sent(struct sctp_transport *t, struct sctp_chunk *chunk);
void sctp_cc_sample_chunk(struct sctp_cc_ack *ack, struct sctp_chunk *chunk,
			  enum sctp_cc_answer answer);
void sctp_cc_samples(struct sctp_cc_ack *ack);
void sctp_cc_samples_done(struct sctp_association *asoc);
void sctp_cc_sample_rtt(struct sctp_transport *t, u32 rtt_us);
void sctp_cc_rtt_bound(struct sctp_transport *t, u32 rtt_us);
void sctp_cc_sample_rto(struct sctp_transport *t, u32 rtt);
void sctp_cc_app_limited(struct sctp_transport *t);
u32 sctp_cc_srtt_us(const struct sctp_transport *t);
u32 sctp_cc_min_rtt_us(const struct sctp_transport *t);
bool sctp_cc_cwnd_limited(const struct sctp_transport *t);
bool sctp_cc_rtt_queued(const struct sctp_transport *t, u32 rtt_us);
bool sctp_cc_queueing(const struct sctp_transport *t);

/* recovery.c */
bool sctp_cc_recovering(const struct sctp_transport *t);
void sctp_cc_recovery_enter(struct sctp_transport *t);
void sctp_cc_recovery_leave(struct sctp_transport *t);
void sctp_cc_recovery_progress(struct sctp_transport *t, u32 cum, bool acked);
void sctp_cc_recovery(struct sctp_association *asoc);

/* pacing.c */
bool sctp_cc_pacing_holds(struct sctp_packet *packet, struct sctp_chunk *chunk);
void sctp_cc_pacing_sent(struct sctp_transport *t, u32 bytes);
u64 sctp_cc_pacing_wait_ns(const struct sctp_transport *t);
u64 sctp_cc_window_rate(const struct sctp_transport *t);
void sctp_cc_pacing_spread(struct sctp_transport *t);

/* quickack.c */
u64 sctp_cc_nagle_due_us(const struct sctp_transport *t);
void sctp_cc_quickack_small(struct sctp_transport *t);
void sctp_cc_quickack_backlog(struct sctp_association *asoc);
bool sctp_cc_quickack_sent(struct sctp_packet *packet, struct sctp_chunk *chunk);

/* handshake.c, metrics.c */
void sctp_cc_handshake_state(struct sctp_association *asoc, enum sctp_state state);
void sctp_cc_handshake_expired(struct sctp_association *asoc);
void sctp_cc_metrics_save(const struct sctp_transport *t, u32 rtt_us);
u32 sctp_cc_metrics_rtt_us(const struct sctp_transport *t);

/* spurious*.c */
void sctp_cc_undo_begin(struct sctp_transport *t, u32 tsn, bool timeout);
void sctp_cc_undo_cover(struct sctp_transport *t, u32 tsn);
void sctp_cc_undo_resent(struct sctp_chunk *chunk);
void sctp_cc_undo_forbid(struct sctp_transport *t);
void sctp_cc_undo_abandoned(struct sctp_association *asoc, u32 tsn);
void sctp_cc_undo_adapt_rto(struct sctp_transport *t, u32 rtt);
void sctp_cc_spurious(struct sctp_cc_ack *ack);
void sctp_cc_eifel_prepare(struct sctp_cc_ack *ack);
void sctp_cc_eifel_echoed(struct sctp_cc_ack *ack,
			  const struct sctp_chunk *chunk);
enum sctp_cc_answer sctp_cc_eifel_answer(struct sctp_cc_ack *ack,
					 const struct sctp_chunk *chunk);
void sctp_cc_eifel_check_echo(struct sctp_cc_ack *ack);
bool sctp_cc_eifel_needless(struct sctp_cc_ack *ack, struct sctp_transport *t);
bool sctp_cc_eifel_late_original(const struct sctp_cc_ack *ack,
				 const struct sctp_cc_undo *undo);
void sctp_cc_dup_resent(struct sctp_association *asoc, u32 tsn, u16 path,
			u8 episode);
void sctp_cc_dup_sent(struct sctp_association *asoc, u32 tsn);
void sctp_cc_dup_reports(struct sctp_cc_ack *ack);
bool sctp_cc_dup_needless(struct sctp_cc_ack *ack, struct sctp_transport *t);
void sctp_cc_frto_timeout(struct sctp_transport *t);
void sctp_cc_frto_flushed(struct sctp_association *asoc);
bool sctp_cc_frto_needless(struct sctp_cc_ack *ack, struct sctp_transport *t);

/* loss_*.c */
void sctp_cc_miss_reports(struct sctp_cc_ack *ack);
void sctp_cc_cacc_changeover(struct sctp_transport *from,
			     struct sctp_transport *to);
void sctp_cc_cacc_progress(struct sctp_cc_ack *ack);
int sctp_cc_cacc_groups(const struct sctp_cc_ack *ack);
bool sctp_cc_cacc_skip(const struct sctp_cc_ack *ack,
		       const struct sctp_chunk *chunk, int groups);
void sctp_cc_rack_delivered(struct sctp_cc_ack *ack, struct sctp_transport *t);
void sctp_cc_rack_detect(struct sctp_association *asoc);
void sctp_cc_rack_needless(struct sctp_transport *t);
bool sctp_cc_rack_overtaken(const struct sctp_cc_rack *rack,
			    const struct sctp_chunk *chunk);
void sctp_cc_rack_recovered(struct sctp_transport *t);
u32 sctp_cc_rack_window_us(const struct sctp_transport *t);
void sctp_cc_tlp_sent(struct sctp_transport *t, struct sctp_chunk *chunk,
		      bool probe);
bool sctp_cc_tlp_held_back(const struct sctp_cc_ack *ack,
			   const struct sctp_transport *t, u32 rtt_us);
bool sctp_cc_tlp_sack(struct sctp_cc_ack *ack);
void sctp_cc_tlp_schedule(struct sctp_association *asoc);
void sctp_cc_tlp_expired(struct sctp_association *asoc);

/* path_*.c */
void sctp_cc_probe_send(struct sctp_transport *t, u8 flags);
void sctp_cc_verify(struct sctp_transport *t);
void sctp_cc_verify_alternates(struct sctp_transport *t);
void sctp_cc_probe_start(struct sctp_association *asoc);
void sctp_cc_probe_expired(struct sctp_association *asoc);
void sctp_cc_probe_rcv(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk);
void sctp_cc_survey_interval(struct sctp_transport *t);
void sctp_cc_survey_rate(struct sctp_transport *t, u64 rate);
void sctp_cc_survey_probe(struct sctp_transport *t, u32 rtt_us, u16 missed,
			  const struct sctp_cc_feedback *feedback);
void sctp_cc_survey_pair(struct sctp_transport *t, u8 flags, u32 sent_us,
			 const struct sctp_cc_feedback *feedback);
void sctp_cc_survey_classify(struct sctp_transport *t, bool timeout);
u32 sctp_cc_survey_window(const struct sctp_transport *t);
u64 sctp_cc_capacity(const struct sctp_cc_survey *s);
u64 sctp_cc_peak_rate(const struct sctp_cc_survey *s);
void sctp_cc_select(struct sctp_association *asoc);
void sctp_cc_switched(struct sctp_association *asoc, enum sctp_cc_why why);
void sctp_cc_switch_history(struct sctp_transport *t);
bool sctp_cc_switch_ignores(const struct sctp_chunk *chunk);
bool sctp_cc_silence(struct sctp_transport *t);
bool sctp_cc_divert(struct sctp_association *asoc);
void sctp_cc_heard(struct sctp_transport *t);

#endif /* __sctp_cc_internal_h__ */
