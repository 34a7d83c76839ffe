/* SPDX-License-Identifier: GPL-2.0 */
/* The state that net/sctp/cc/ embeds in SCTP's structures.
 *
 * Only what the default settings need is embedded. The rest hangs off
 * pointers, is allocated when a setting first asks for it, and lives as long
 * as its owner. The socket lock protects all of it.
 */
#ifndef __sctp_cc_state_h__
#define __sctp_cc_state_h__

#include <linux/types.h>

/* Why something was decided; see the tracepoints. */
enum sctp_cc_why {
	SCTP_CC_WHY_ACK,
	SCTP_CC_WHY_LOSS,
	SCTP_CC_WHY_TIMEOUT,
	SCTP_CC_WHY_ECN,
	SCTP_CC_WHY_IDLE,
	SCTP_CC_WHY_UNDO,
	SCTP_CC_WHY_SWITCH,
	SCTP_CC_WHY_ESTIMATE,
	SCTP_CC_WHY_MISS,
	SCTP_CC_WHY_RACK,
	SCTP_CC_WHY_PROBE,
	SCTP_CC_WHY_RESEND,
	SCTP_CC_WHY_TIMESTAMP,
	SCTP_CC_WHY_BIT,
	SCTP_CC_WHY_DUP_TSN,
	SCTP_CC_WHY_FRTO,
	SCTP_CC_WHY_CONGESTION,
	SCTP_CC_WHY_LINK,
	SCTP_CC_WHY_DARK,
	SCTP_CC_WHY_RTT,
	SCTP_CC_WHY_BANDWIDTH,
	SCTP_CC_WHY_REQUEST,
	SCTP_CC_WHY_FAILOVER,
	SCTP_CC_WHY_SILENT,
	SCTP_CC_WHY_HEARD,
	SCTP_CC_WHY_PEER,
	SCTP_CC_WHY_SENDER,
	SCTP_CC_WHY_PAIR,
};

/* One field for each row of the table in settings.c */
struct sctp_cc_settings {
	u16 algorithm;
	u16 cacc;
	u16 fast_recovery;
	u16 htna;
	u16 dupthresh;
	u16 eifel;
	u16 dup_tsn;
	u16 frto;
	u16 rack;
	u16 tlp;
	u16 wide_sack;
	u16 rsctp_beta;
	u16 path_select;
	u16 path_probe_ms;
	u16 path_max_loss;
	u16 path_margin;
	u16 path_hold_ms;
	u16 switch_ignore_gaps;
	u16 switch_credit;
	u16 switch_resend;
	u16 switch_cwnd;
	u16 switch_cwnd_percent;
	u16 extensions;
	u16 auto_buffers;
	u16 sack_immediately;
	u16 quick_handshake;
	u16 initial_window;
};

/* A socket's buffers, once it has had an association with auto_buffers */
struct sctp_cc_buffers {
	u64 snd_need;		/* sums over its associations */
	u64 rcv_growth;
	u32 snd_base;		/* the sizes before; 0 until then */
	u32 rcv_base;
	u32 snd_waiting;	/* the largest message that may wait for room */
	bool share_full;	/* see sctp_cc_wspace() */
};

/* Which of the outqueue's lists holds a chunk that has been sent */
enum sctp_cc_queue {
	SCTP_CC_TRANSMITTED,
	SCTP_CC_RETRANSMIT,
	SCTP_CC_ABANDONED,
};

/* An outgoing DATA chunk has no use for the source and destination addresses
 * in struct sctp_chunk, so this takes their place, and a chunk costs the send
 * buffer no more than before. Times are the low 32 bits of the clock.
 */
struct sctp_cc_chunk {
	struct list_head sent_node;	/* in sctp_cc_assoc.sent */
	struct list_head wait_node;	/* in .holes or .fresh, until acked */
	u32 sent_us;
	u32 first_sent_us;
	u32 delivered;			/* the path's meter at sent_us */
	u32 delivered_us;
	u32 flight_start_us;
	u16 first_path;
	u8 misses;
	u8 queue:2,
	   perishable:1,		/* PR-SCTP may abandon it */
	   timed:1,			/* sent_us is exact */
	   app_limited:1,
	   urgent:1,			/* resend whatever the windows say */
	   spare:1;			/* resent although not thought lost */
};

/* What the SACK being processed means for one path */
struct sctp_cc_tally {
	s32 acked;		/* bytes, less those reneged on */
	u32 prior_flight;
	u32 lost;		/* bytes */
	u32 first_lost;
	u32 last_lost;
	u8 new_ack:1,		/* a chunk was acknowledged for the first time */
	   new_cum_ack:1,	/* and that cumulatively */
	   orphan_ack:1,	/* one that a removed path left to this one */
	   restart_t3:1;
};

enum sctp_cc_phase {
	SCTP_CC_OPEN,
	SCTP_CC_RECOVERY,
	SCTP_CC_TIMEOUT,
};

struct sctp_cc_path {
	struct sctp_cc_meter *meter;
	struct sctp_cc_undo *undo;
	struct sctp_cc_survey *survey;
	void *algo_state;
	u64 bytes_sent;
	struct sctp_cc_tally tally;
	u32 recover;		/* the TSN whose acknowledgment ends the phase */
	u32 cuts;
	u16 id;
	u8 phase;
	u8 changeover:1,	/* took part in the current changeover */
	   silent:1;
};

/* sctp_cc_assoc.use holds SCTP_CC_USE_* of the user API, and these. */
#define SCTP_CC_USE_PUBLIC	0x0fff
#define SCTP_CC_USE_WIRE	0x2000	/* an extension was negotiated */
#define SCTP_CC_USE_UNDO	0x4000	/* some detector is on */
#define SCTP_CC_USE_CLOCK	0x8000	/* something needs microseconds */

struct sctp_cc_assoc {
	/* The scoreboard; all three lists are in TSN order. */
	struct list_head sent;		/* above the cumulative ack */
	struct list_head holes;		/* unacked, and passed by a gap block */
	struct list_head fresh;		/* unacked, and not passed yet */
	u32 gap_acked;			/* chunks */
	u32 perishable;			/* chunks */

	const struct sctp_cc_algo *algo;
	struct sctp_transport *sending;	/* the active path as last seen */
	struct sctp_cc_clock *clock;
	struct sctp_cc_copies *copies;
	struct sctp_cc_wire *wire;
	struct sctp_cc_dups *dups;
	struct sctp_cc_sndbuf *sndbuf;
	struct sctp_cc_rcvbuf *rcvbuf;
	struct sctp_cc_quickack *quickack;
	struct sctp_cc_handshake *handshake;
	u32 change_tsn;			/* the first after the last changeover */
	u32 switches;
	u32 reported_tsn;		/* the highest in our last wide SACK */
	struct sctp_cc_settings set;
	u16 use;
	u16 last_path_id;
	u8 peer_offer;
	u8 changeover:1,
	   cycling:1,
	   peer_wide:1,
	   readdressed:1,	/* we sent an ASCONF before the last restart */
	   sent_wide:1;		/* our last SACK had over 16 gaps */
};

#endif /* __sctp_cc_state_h__ */
