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
	u8 ticks;		/* probe intervals, wrapping */
};

struct sctp_cc_probe {
	u64 verified_us;	/* we last asked before SCTP would have */
	u16 seq;		/* of our heartbeats: last sent */
	u16 answered;
	bool route_check;	/* the next answer may raise the minimum RTT */
};

void sctp_cc_probe_send(struct sctp_transport *t, u8 flags);
void sctp_cc_probe_route(struct sctp_transport *t);
void sctp_cc_probe_start(struct sctp_association *asoc);
void sctp_cc_probe_expired(struct sctp_association *asoc);
void sctp_cc_probe_rcv(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk);
void sctp_cc_verify(struct sctp_transport *t);
void sctp_cc_verify_alternates(struct sctp_transport *t);

/* select.c */
struct sctp_cc_select {
	u64 since_us;		/* another path is better since */
	u8 why;			/* not 0 while the selector switches */
	bool was_clean;		/* the primary, since it became that */
};

void sctp_cc_select(struct sctp_association *asoc);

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

/* silent.c */
bool sctp_cc_silence_begin(struct sctp_transport *t);
void sctp_cc_silence_end(struct sctp_transport *t);
void sctp_cc_silence_timeout(struct sctp_transport *t);
bool sctp_cc_divert(struct sctp_association *asoc);

#endif /* __sctp_cc_path_h__ */
