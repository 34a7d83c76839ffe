/* SPDX-License-Identifier: GPL-2.0 */
/* State that is allocated only for the settings that need it. */
#ifndef __sctp_cc_optional_state_h__
#define __sctp_cc_optional_state_h__

#include <linux/hrtimer.h>
#include <linux/win_minmax.h>
#include <net/sctp/sctp.h>

/* In the order of SCTP_CC_TIMER_* */
enum sctp_cc_deadline {
	SCTP_CC_DUE_SEND,
	SCTP_CC_DUE_RACK,
	SCTP_CC_DUE_TLP,
	SCTP_CC_DUE_PROBE,
	SCTP_CC_DUE_HANDSHAKE,
	SCTP_CC_DUE_NAGLE,
	SCTP_CC_DEADLINES
};

/* Per association, with SCTP_CC_USE_CLOCK */
struct sctp_cc_clock {
	struct hrtimer timer;
	struct rcu_head rcu;
	struct sctp_association *asoc;	/* NULL once that is destroyed */
	u64 now_ns;			/* when the current event began */
	u64 now_us;
	u64 armed_ns;			/* 0: the timer is off */
	u64 started_ns;			/* when it was armed */
	u64 due_ns[SCTP_CC_DEADLINES];	/* 0: none */
	u8 busy;			/* retries in a row; not locked */
	bool stirred;			/* deadlines may have changed */

	/* What the next flush may send */
	bool hold_rtx;			/* only urgent retransmissions */
	bool rtx_on_active;		/* rather than on the alternate */
	u8 new_packets;			/* of new data, whatever cwnd says */

	bool truncated;			/* the last SACK left gaps out */
	u32 horizon;			/* and ended at this TSN */
	u64 blind_us;			/* acknowledgments last came late */

	struct {
		u16 path;
		u8 step;
	} frto;

	struct {
		s8 trust;		/* above 0: the peer honours the I bit */
		u32 ack_delay_us;	/* beyond the usual, if it does not */
	} peer;

	struct {
		u64 since_us;		/* another path is better since */
		u8 why;			/* not 0 while the selector switches */
		bool was_clean;		/* the primary, since it became that */
	} select;

	u8 probe_ticks;
	u64 ignore_gaps_us;		/* until when */
};

struct sctp_cc_quickack {
	u64 small_us;		/* the last small packet that asked for its SACK */
	u32 unasked;		/* bytes since the last I bit */
	bool small;		/* such a packet is being filled */
	bool backlog;		/* a window or pacing has held data back */
};

struct sctp_cc_handshake {
	u64 start_us;		/* the chunk that awaits its answer first left */
	u32 wait_us;
	u32 probes;
};

/* What one SACK measured on one path */
struct sctp_cc_sample {
	const struct sctp_chunk *newest;	/* latest sent of those acked */
	const struct sctp_chunk *clean;		/* and known to be answered */
	u32 rtt_us;				/* 0: none */
	u64 rate;				/* 0: none */
};

struct sctp_cc_rack {
	u64 sent_us;		/* of the latest chunk known to be delivered */
	u64 widened_us;
	u32 tsn;		/* of that chunk */
	u32 rtt_us;		/* of that chunk */
	u8 extra_steps;		/* of the reordering window, beyond the first */
	u8 persist;		/* recoveries until those are dropped */
	bool reordering;
};

struct sctp_cc_tlp {
	u64 since_us;		/* the wait for a SACK began */
	u32 burst_us;		/* a window of the least wait began */
	u32 burst;		/* bytes sent in that */
	u32 tsn;		/* resent as a probe */
	u32 next_tsn;		/* at that time */
	u8 copies;		/* of it, less those reported as duplicates */
	u8 probes;		/* since the last progress */
	u8 backoff;		/* probes since the last RTT sample */
	bool asked;		/* the last chunk sent had the I bit */
	bool responded;		/* the window was cut since the probe */
};

/* Per path, with SCTP_CC_USE_CLOCK */
struct sctp_cc_meter {
	struct sctp_cc_sample sample;

	struct minmax min_rtt;		/* a maximum of ~rtt_us */
	u32 srtt_us;
	u32 rttvar_us;
	u32 rtt_us;
	bool rtt_bound;			/* these are only upper bounds */

	u32 delivered;			/* bytes, wrapping */
	u32 delivered_us;
	u32 flight_start_us;
	u32 app_limited_until;		/* delivered passes this */
	bool app_limited;
	u64 rate;

	u64 sent_us;
	u64 heard_us;
	u64 cwnd_limited_us;

	u64 pacing_rate;		/* 0: not paced */
	u64 next_send_ns;
	u32 spread;			/* bytes until one-off pacing ends */

	u16 probe_seq;			/* of our heartbeats: last sent */
	u16 probe_answered;
	u64 verified_us;		/* we last asked before SCTP would have */

	u32 history_cwnd;
	u32 history_rtt_us;
	u64 history_us;

	struct sctp_cc_rack rack;
	struct sctp_cc_tlp tlp;
};

/* Per path, with SCTP_CC_USE_UNDO: one episode of loss recovery */
struct sctp_cc_undo {
	u32 cwnd;		/* before it */
	u32 ssthresh;
	u32 partial_bytes_acked;
	u32 srtt;		/* jiffies */
	u32 rttvar;
	u32 first_tsn;
	u32 cover_tsn;		/* the highest resent, or found missing */
	u32 rtx_us;		/* of its first retransmission */
	u32 copies;		/* resent, less those reported as duplicates */
	u32 undos;
	u8 episode;		/* never 0 once one has begun */
	u8 armed:1,		/* it may yet prove needless */
	   timeout:1,
	   resent:1,
	   acked:1,		/* data was acknowledged since it began */
	   copy_won:1,		/* a copy arrived before its original */
	   unsure:1,		/* or may have */
	   original_won:1,
	   adapt_rto:1;
};

struct sctp_cc_losses {
	u32 sent;		/* in 256ths of a chunk, decaying */
	u32 lost;
};

/* Counted on a path from one probe to the next */
struct sctp_cc_interval {
	u64 rate;
	u32 sent;		/* chunks */
	s32 lost;
	bool slack;		/* the application did not keep the path busy */
	bool cut;
};

/* Per path, with SCTP_CC_USE_PROBES */
struct sctp_cc_survey {
	struct sctp_cc_interval running;
	struct sctp_cc_interval last;
	u64 start_us;			/* of the running interval */
	u32 start_delivered;
	u32 chunks_sent;		/* wrapping */

	u64 bandwidth;
	struct minmax peak_rate;	/* of the delivery rate samples */
	struct sctp_cc_losses recent;	/* quick, to choose a path by */
	struct sctp_cc_losses steady;	/* accurate, to report */
	u64 feedback_us;		/* the peer's figures last came */
	u64 yield;			/* what the path gave a bulk transfer */
	u64 yield_us;
	u32 yield_rtt_us;

	u64 answered_us;
	u32 base_rtt_us;		/* without our own queue */
	u32 probe_flight;		/* when the last probe left */
	u32 probe_rtt_us;
	u32 probe_floor_us;

	struct {
		u64 first_us;		/* its first half was answered */
		u32 first_sent_us;
		u32 first_rtt_us;
		u32 bytes;
		u32 rates[3];		/* shifted; the latest first */
		u32 delivered;		/* on all paths, when it was sent */
		bool tried;
	} pair;

	u8 verdict;			/* on the last loss */
};

#define SCTP_CC_COPY_RUNS	16

/* Per association, with SCTP_CC_USE_DUP_TSN: recent retransmissions that no
 * duplicate report has accounted for
 */
struct sctp_cc_copies {
	struct sctp_cc_copy_run {
		u32 tsn;
		u32 mask;	/* bit n stands for tsn + n */
		u16 path;	/* that lost them */
		u8 episode;	/* 0: spare copies */
	} runs[SCTP_CC_COPY_RUNS];
	u32 forgotten_tsn;	/* copies up to here may have left runs[] */
	u8 newest;
	bool started;		/* new data has set forgotten_tsn */
	bool network_duplicates;
};

#endif /* __sctp_cc_optional_state_h__ */
