/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* SCTP loss recovery, congestion control and path selection: socket options.
 *
 * All are at level IPPROTO_SCTP. The header may be included beside either
 * <netinet/sctp.h> or <linux/sctp.h>.
 */
#ifndef _UAPI_LINUX_SCTP_CC_H
#define _UAPI_LINUX_SCTP_CC_H

#include <linux/socket.h>
#include <linux/types.h>

#define SCTP_CC_INFO			2000	/* struct sctp_cc_info, get only */
#define SCTP_CC_ALGORITHM		2001	/* struct sctp_cc_algorithm */

/* These take struct sctp_assoc_value. */
#define SCTP_CC_CACC			2002
#define SCTP_CC_FAST_RECOVERY		2003
#define SCTP_CC_HTNA			2004
#define SCTP_CC_DUPTHRESH		2005
#define SCTP_CC_EIFEL			2006
#define SCTP_CC_DUP_TSN			2007
#define SCTP_CC_FRTO			2008
#define SCTP_CC_RACK			2009
#define SCTP_CC_TLP			2010
#define SCTP_CC_WIDE_SACK		2011
#define SCTP_CC_RSCTP_BETA		2012
#define SCTP_CC_PATH_SELECT		2013
#define SCTP_CC_PATH_PROBE_MS		2014
#define SCTP_CC_PATH_MAX_LOSS		2015
#define SCTP_CC_PATH_MARGIN		2016
#define SCTP_CC_PATH_HOLD_MS		2017
#define SCTP_CC_SWITCH_IGNORE_GAPS	2018
#define SCTP_CC_SWITCH_CREDIT		2019
#define SCTP_CC_SWITCH_RESEND		2020
#define SCTP_CC_SWITCH_CWND		2021
#define SCTP_CC_SWITCH_CWND_PERCENT	2022
#define SCTP_CC_EXTENSIONS		2023
#define SCTP_CC_AUTO_BUFFERS		2024
#define SCTP_CC_SACK_IMMEDIATELY	2025
#define SCTP_CC_QUICK_HANDSHAKE		2026
#define SCTP_CC_INITIAL_WINDOW		2027
#define SCTP_CC_MULTIPATH		2028
#define SCTP_CC_BATCHING		2029

#define SCTP_CC_NAME_MAX		16

/**
 * struct sctp_cc_algorithm - argument of SCTP_CC_ALGORITHM
 * @assoc_id: an association, or SCTP_{FUTURE,CURRENT,ALL}_ASSOC
 * @name: NUL-terminated, in any letter case
 */
struct sctp_cc_algorithm {
	__s32	assoc_id;
	char	name[SCTP_CC_NAME_MAX];
};

/* sctp_cc_info.negotiated, and the bitmap of the INIT parameter */
#define SCTP_CC_EXT_TIMESTAMP		0x0001
#define SCTP_CC_EXT_RTX_BIT		0x0002
#define SCTP_CC_EXT_FEEDBACK		0x0004

/* sctp_cc_info.in_effect */
#define SCTP_CC_USE_TIMESTAMP		0x0001
#define SCTP_CC_USE_RTX_BIT		0x0002
#define SCTP_CC_USE_FEEDBACK		0x0004
#define SCTP_CC_USE_DUP_TSN		0x0008
#define SCTP_CC_USE_FRTO		0x0010
#define SCTP_CC_USE_RACK		0x0020
#define SCTP_CC_USE_TLP			0x0040
#define SCTP_CC_USE_WIDE_SACK		0x0080
#define SCTP_CC_USE_PROBES		0x0100
#define SCTP_CC_USE_AUTO_BUFFERS	0x0200
#define SCTP_CC_USE_MULTIPATH		0x0400

/* sctp_cc_info.timers */
#define SCTP_CC_TIMER_PACING		0x0001
#define SCTP_CC_TIMER_RACK		0x0002
#define SCTP_CC_TIMER_TLP		0x0004
#define SCTP_CC_TIMER_PROBE		0x0008
#define SCTP_CC_TIMER_HANDSHAKE		0x0010
#define SCTP_CC_TIMER_NAGLE		0x0020
#define SCTP_CC_TIMER_BOTTLENECK	0x0040

/* sctp_cc_info.peer_flags */
#define SCTP_CC_PEER_SACKS_AT_ONCE	0x0001	/* it honours the I bit */
#define SCTP_CC_PEER_WIDE_SACK		0x0002	/* it reported over 16 gaps */
#define SCTP_CC_PEER_DUPLICATES		0x0004	/* the network copies packets */

/* sctp_cc_info.path_flags */
#define SCTP_CC_PATH_PRIMARY		0x0001
#define SCTP_CC_PATH_SENDING		0x0002	/* new data goes here */
#define SCTP_CC_PATH_RECOVERY		0x0004	/* in fast recovery */
#define SCTP_CC_PATH_TIMEOUT		0x0008	/* recovering from a timeout */
#define SCTP_CC_PATH_SILENT		0x0010	/* avoided until it answers */
#define SCTP_CC_PATH_APP_LIMITED	0x0020
#define SCTP_CC_PATH_SHARED		0x0040	/* idle, as another has its bottleneck */

/* sctp_cc_info.limit */
enum sctp_cc_limit {
	SCTP_CC_LIMIT_APPLICATION,	/* it has written no more */
	SCTP_CC_LIMIT_SNDBUF,
	SCTP_CC_LIMIT_RWND,		/* the peer's window */
	SCTP_CC_LIMIT_CWND,
	SCTP_CC_LIMIT_PACING,
};

/**
 * struct sctp_cc_info - state of an association and one of its paths
 * @assoc_id: in: the association; ignored on a one-to-one socket
 * @paths: how many paths it has
 * @address: in: the peer address of the path, or zeros for the primary;
 *	out: that address
 * @algorithm: name of the congestion control
 * @negotiated: SCTP_CC_EXT_* that both ends offered
 * @in_effect: SCTP_CC_USE_*: what runs, after any fallback
 * @timers: SCTP_CC_TIMER_* that are armed
 * @peer_flags: SCTP_CC_PEER_*: what was learned about the peer
 * @outstanding: bytes in flight on all paths
 * @switches: how often new data moved to another path
 * @path_flags: SCTP_CC_PATH_*
 * @path_state: enum sctp_spinfo_state, potentially failed included
 * @cwnd: congestion window in bytes
 * @ssthresh: slow start threshold in bytes
 * @flight: bytes in flight on this path
 * @mtu: its MTU
 * @srtt_us: smoothed round-trip time
 * @rttvar_us: its mean deviation
 * @min_rtt_us: recent minimum round-trip time
 * @rto_ms: retransmission timeout
 * @errors: the path's error counter
 * @reo_wnd_us: RACK's reordering window
 * @loss_ppm: estimated loss rate, in millionths
 * @cuts: congestion responses to loss, timeouts and ECN
 * @undos: how many of those were taken back
 * @reserved: zero
 * @delivery_rate: latest sample, in bytes a second like the rates below
 * @pacing_rate: zero if the path is not paced
 * @bandwidth: rate delivered over the last probe interval
 * @capacity: bottleneck rate as measured by heartbeat pairs
 * @limit: enum sctp_cc_limit: what keeps the association from sending more
 * @peer_rwnd: what is left of the peer's receive window
 * @bytes_sent: payload sent on this path, retransmissions and copies included
 *
 * The structure grows at its end. The kernel fills as much as the caller
 * offers, which must include @address, and returns that length. A figure that
 * the association's settings do not measure is zero.
 */
struct sctp_cc_info {
	__s32	assoc_id;
	__u32	paths;
	struct __kernel_sockaddr_storage address;
	char	algorithm[SCTP_CC_NAME_MAX];
	__u32	negotiated;
	__u32	in_effect;
	__u32	timers;
	__u32	peer_flags;
	__u32	outstanding;
	__u32	switches;
	__u32	path_flags;
	__u32	path_state;
	__u32	cwnd;
	__u32	ssthresh;
	__u32	flight;
	__u32	mtu;
	__u32	srtt_us;
	__u32	rttvar_us;
	__u32	min_rtt_us;
	__u32	rto_ms;
	__u32	errors;
	__u32	reo_wnd_us;
	__u32	loss_ppm;
	__u32	cuts;
	__u32	undos;
	__u32	reserved;
	__aligned_u64	delivery_rate;
	__aligned_u64	pacing_rate;
	__aligned_u64	bandwidth;
	__aligned_u64	capacity;
	__u32	limit;
	__u32	peer_rwnd;
	__aligned_u64	bytes_sent;
};

#endif /* _UAPI_LINUX_SCTP_CC_H */
