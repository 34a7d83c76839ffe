/* SPDX-License-Identifier: GPL-2.0 */
/* Paths: probing them, choosing among them, and handing over. */
#ifndef __sctp_cc_path_h__
#define __sctp_cc_path_h__

#include "../algo/algo.h"

/* handshake.c */
struct sctp_cc_handshake {
	u64 start_us;		/* the chunk that awaits its answer first left */
	u32 wait_us;
	u32 probes;
};

void sctp_cc_handshake_state(struct sctp_association *asoc, enum sctp_state state);
void sctp_cc_handshake_expired(struct sctp_association *asoc);

/* probe.c */
struct sctp_cc_prober {
	u32 round_tsn;		/* the next TSN at the last round of probes */
	u8 ticks;		/* probe intervals, wrapping */
};

struct sctp_cc_probe {
	u64 verified_us;	/* we last asked before SCTP would have */
	u64 drained_us;		/* a probe last left with no queue of ours */
	u32 drain_to;		/* the next waits for this flight, unless 0 */
	u16 seq;		/* of our heartbeats: last sent */
	u16 answered;
	bool route_check;	/* the next answer may raise the minimum RTT */
};

void sctp_cc_probe_send(struct sctp_transport *t, u8 flags);
void sctp_cc_probe_route(struct sctp_transport *t);
void sctp_cc_probe_drain(struct sctp_transport *t);
void sctp_cc_probe_start(struct sctp_association *asoc);
void sctp_cc_probe_expired(struct sctp_association *asoc);
void sctp_cc_probe_rcv(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk);
void sctp_cc_probe_newcomers(struct sctp_association *asoc);
void sctp_cc_verify(struct sctp_transport *t);
void sctp_cc_verify_alternates(struct sctp_transport *t);

/* Is new data to wait, so that a probe can measure the path without it? */
static inline bool sctp_cc_probe_holds(const struct sctp_transport *t)
{
	return t->cc.probe->drain_to && t->flight_size > t->cc.probe->drain_to;
}

/* select.c */
struct sctp_cc_select {
	u64 since_us;		/* another path is better since */
	u8 why;			/* not 0 while the selector switches */
	bool was_clean;		/* the primary, since it became that */
};

void sctp_cc_select(struct sctp_association *asoc);
bool sctp_cc_select_doubts(const struct sctp_transport *t);

/* switch.c: the window that a path has carried, and at what RTT */
struct sctp_cc_history {
	u64 stamp_us;
	u32 cwnd;
	u32 rtt_us;
};

void sctp_cc_switched(struct sctp_association *asoc, enum sctp_cc_why why);
void sctp_cc_switch_history(struct sctp_transport *t);

static inline void sctp_cc_switch_start(struct sctp_association *asoc)
{
	asoc->cc.sending = asoc->peer.active_path;
}

/* multipath.c */
#define SCTP_CC_MAX_PATHS	8	/* that carry data at once */

struct sctp_cc_multipath {
	struct sctp_transport *paths[SCTP_CC_MAX_PATHS];	/* the best first */
	u64 round_due_us;	/* bottleneck.c */
	u32 peer_window;	/* the largest so far */
	u16 best;		/* ids: the first of paths[] */
	u16 last;		/* and the one that took the last new chunk */
	u8 count;		/* 0 outside a flush */
	bool healthy;		/* or else paths[] has only the active path */
};

struct sctp_cc_schedule {
	u64 run_us;		/* its last run of TSNs began */
	u32 quantum_us;		/* from one run to the next */
	u32 rtt_us;		/* without delayed SACKs; 0: unknown */
	u32 hold_us;		/* the same, with the risk of a loss */
	u32 loss_ppm;
	bool idle;		/* the scheduler had no use for it */
};

/**
 * struct sctp_cc_demand - a chunk that looks for a path
 * @size: its payload
 * @backlog: that, and all that waits behind it
 * @window: how much the buffers of both ends allow beyond the cumulative ack
 */
struct sctp_cc_demand {
	u32 size;
	u32 backlog;
	u32 window;
};

/**
 * struct sctp_cc_scheduler - a value of the setting multipath
 * @admits: may the path of this rank, which is not the best, take the chunk?
 * @acked: optional: a SACK has been measured
 * @copy_path: optional: the path for a copy of a chunk that has just left, or NULL
 * @check: optional: look after the paths, before each flush and round of probes
 */
struct sctp_cc_scheduler {
	bool (*admits)(const struct sctp_cc_multipath *mp, int rank,
		       const struct sctp_cc_demand *demand);
	void (*acked)(struct sctp_association *asoc);
	struct sctp_transport *(*copy_path)(struct sctp_chunk *chunk);
	void (*check)(struct sctp_association *asoc);
};

extern const struct sctp_cc_scheduler sctp_cc_aggregate, sctp_cc_redundant;

const struct sctp_cc_scheduler *sctp_cc_scheduler(const struct sctp_association *asoc);
void sctp_cc_multipath_rank(struct sctp_association *asoc);
bool sctp_cc_multipath_admits(struct sctp_association *asoc, int rank,
			      const struct sctp_cc_demand *demand);
u64 sctp_cc_multipath_run_due_us(const struct sctp_transport *t);
void sctp_cc_multipath_sent(struct sctp_transport *t);
void sctp_cc_multipath_acked(const struct sctp_cc_ack *ack);
void sctp_cc_multipath_probed(struct sctp_transport *t, u32 rtt_us);

static inline void sctp_cc_multipath_check(struct sctp_association *asoc)
{
	if (sctp_cc_scheduler(asoc)->check)
		sctp_cc_scheduler(asoc)->check(asoc);
}

/* The ranking points to paths, which may be removed after the flush. */
static inline void sctp_cc_multipath_flushed(struct sctp_association *asoc)
{
	asoc->cc.multipath->count = 0;
}

/* bottleneck.c */
struct sctp_cc_bottleneck {
	u32 last_rtt_us;	/* of the last round that could be compared */
	u32 base_us;		/* both paths' when they were last compared */
	u32 peer_base_us;
	u32 rtt_us;		/* of this round's probe; 0: no answer */
	u16 seq;		/* of that probe */
	u16 peer;		/* the path whose queue this one seems to share */
	s8 score;
	bool paired;		/* another path has answered this round too */
};

void sctp_cc_bottleneck_acked(struct sctp_association *asoc);
void sctp_cc_bottleneck_expired(struct sctp_association *asoc);
void sctp_cc_bottleneck_probed(struct sctp_transport *t, u16 seq, u32 rtt_us);
bool sctp_cc_bottleneck_shared(const struct sctp_transport *t);
struct sctp_transport *sctp_cc_bottleneck_peer(const struct sctp_transport *t);

/* redundant.c */
struct sctp_cc_copy_round {
	u32 first_tsn;
	u32 last_tsn;
	u32 chunks;
	u32 bytes;
	u32 reports;		/* of duplicates */
	u16 paths[2];		/* of the last chunk, and of its copy */
	bool full;		/* the window left some out */
};

struct sctp_cc_copies {
	struct sctp_cc_copy_round running;
	struct sctp_cc_copy_round last;
	u64 start_us;
	u32 window;		/* bytes in a round */
	u32 ssthresh;		/* 0: none */
};

struct sctp_cc_redundancy {
	u64 asked_us;		/* the first sending since the path was heard */
};

void sctp_cc_redundant_rcv(struct sctp_association *asoc, const struct sctp_chunk *chunk);

/* silent.c */
bool sctp_cc_silence_begin(struct sctp_transport *t);
void sctp_cc_silence_end(struct sctp_transport *t);
void sctp_cc_silence_timeout(struct sctp_transport *t);
bool sctp_cc_divert(struct sctp_association *asoc);

#endif /* __sctp_cc_path_h__ */
