/* SPDX-License-Identifier: GPL-2.0 */
/* The interface between the core and a congestion control. */
#ifndef __sctp_cc_algo_h__
#define __sctp_cc_algo_h__

#include <net/sctp/sctp.h>

#include "arith.h"

/* What a path's algo_state holds, in bytes */
#define SCTP_CC_ALGO_STATE	96

/**
 * struct sctp_cc_algo - a congestion control
 * @name: lower case
 * @needs: SCTP_CC_USE_CLOCK if it reads the path's meter, SCTP_CC_USE_PROBES
 *	if it reads its survey, SCTP_CC_USE_FEEDBACK to have the peer's figures
 * @stateful: each path gets SCTP_CC_ALGO_STATE zeroed bytes
 * @init: optional: the algorithm takes over the path and its current window
 * @acked: a SACK credits the path with these bytes, which reneging can make
 *	negative
 * @congestion: respond to SCTP_CC_WHY_LOSS, _TIMEOUT, _ECN or _IDLE
 * @undo: optional: the responses since the path was last open were needless;
 *	the core has put cwnd and ssthresh back
 * @adopt: optional: the core has set cwnd for a hand-over
 * @restart: optional: data is about to be sent, with none in flight
 * @estimate: optional: the survey has a new figure, from the given source
 *
 * All state is per path. An algorithm paces by setting its meter's pacing_rate.
 */
struct sctp_cc_algo {
	const char *name;
	u16 needs;
	bool stateful;
	void (*init)(struct sctp_transport *t);
	void (*acked)(struct sctp_transport *t, s32 bytes);
	void (*congestion)(struct sctp_transport *t, enum sctp_cc_why why);
	void (*undo)(struct sctp_transport *t);
	void (*adopt)(struct sctp_transport *t);
	void (*restart)(struct sctp_transport *t, u32 idle_us);
	void (*estimate)(struct sctp_transport *t, enum sctp_cc_why source);
};

#define SCTP_CC_ALGOS 4

extern const struct sctp_cc_algo *const sctp_cc_algos[SCTP_CC_ALGOS];
extern const struct sctp_cc_algo sctp_cc_reno, sctp_cc_rsctp, sctp_cc_cubic,
				 sctp_cc_bbr;

/* RFC 9260, section 7.2.1, or RFC 6928, section 2 */
static inline u32 sctp_cc_initial_window(const struct sctp_transport *t)
{
	u32 packets = t->asoc->cc.set.initial_window, mtu = t->asoc->pathmtu;

	return min(max(packets, 4U) * mtu, max3(2 * mtu, packets * 1460, 4380U));
}

/* What no loss short of a timeout takes away: RFC 9260, section 7.2.3 */
static inline u32 sctp_cc_min_window(const struct sctp_transport *t)
{
	return 4 * t->asoc->pathmtu;
}

static inline u16 sctp_cc_mtu(const struct sctp_transport *t)
{
	return min_t(u32, t->asoc->pathmtu, U16_MAX);
}

int sctp_cc_algo_find(const char *name);
void sctp_cc_algo_start(struct sctp_transport *t);
void sctp_cc_algo_open(struct sctp_transport *t);
void sctp_cc_algo_peer_window(struct sctp_association *asoc, u32 a_rwnd);
void sctp_cc_algo_acked(struct sctp_transport *t, s32 bytes);
void sctp_cc_algo_congestion(struct sctp_transport *t, enum sctp_cc_why why);
void sctp_cc_algo_undo(struct sctp_transport *t, u32 acked);
void sctp_cc_algo_adopt(struct sctp_transport *t, u32 cwnd,
			enum sctp_cc_why why);
void sctp_cc_algo_restart(struct sctp_transport *t, u32 idle_us);
void sctp_cc_algo_estimate(struct sctp_transport *t, enum sctp_cc_why source);

#endif /* __sctp_cc_algo_h__ */
