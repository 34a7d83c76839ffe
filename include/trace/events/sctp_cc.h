/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM sctp_cc

#if !defined(_TRACE_SCTP_CC_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_SCTP_CC_H

#include <linux/tracepoint.h>
#include <net/sctp/structs.h>

/* Every event starts by naming its association and path. */
#define sctp_cc_assign_path(entry, t)					\
	do {								\
		(entry)->assoc = (t)->asoc->assoc_id;			\
		(entry)->sport = (t)->asoc->base.bind_addr.port;	\
		memcpy((entry)->path, &(t)->ipaddr, sizeof((t)->ipaddr)); \
	} while (0)

#define SCTP_CC_PATH_FMT "assoc=%d sport=%u path=%pISpc "

TRACE_DEFINE_ENUM(SCTP_CC_WHY_ACK);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_LOSS);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_TIMEOUT);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_ECN);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_IDLE);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_UNDO);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_SWITCH);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_ESTIMATE);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_MISS);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_RACK);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_PROBE);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_RESEND);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_TIMESTAMP);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_BIT);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_DUP_TSN);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_FRTO);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_CONGESTION);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_LINK);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_DARK);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_RTT);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_BANDWIDTH);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_REQUEST);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_FAILOVER);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_SILENT);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_HEARD);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_PEER);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_SENDER);
TRACE_DEFINE_ENUM(SCTP_CC_WHY_PAIR);

#define sctp_cc_show_reason(why) __print_symbolic(why, \
	{ SCTP_CC_WHY_ACK, "ack" }, \
	{ SCTP_CC_WHY_LOSS, "loss" }, \
	{ SCTP_CC_WHY_TIMEOUT, "timeout" }, \
	{ SCTP_CC_WHY_ECN, "ecn" }, \
	{ SCTP_CC_WHY_IDLE, "idle" }, \
	{ SCTP_CC_WHY_UNDO, "undo" }, \
	{ SCTP_CC_WHY_SWITCH, "switch" }, \
	{ SCTP_CC_WHY_ESTIMATE, "estimate" }, \
	{ SCTP_CC_WHY_MISS, "miss" }, \
	{ SCTP_CC_WHY_RACK, "rack" }, \
	{ SCTP_CC_WHY_PROBE, "probe" }, \
	{ SCTP_CC_WHY_RESEND, "resend" }, \
	{ SCTP_CC_WHY_TIMESTAMP, "timestamp" }, \
	{ SCTP_CC_WHY_BIT, "bit" }, \
	{ SCTP_CC_WHY_DUP_TSN, "dup_tsn" }, \
	{ SCTP_CC_WHY_FRTO, "frto" }, \
	{ SCTP_CC_WHY_CONGESTION, "congestion" }, \
	{ SCTP_CC_WHY_LINK, "link" }, \
	{ SCTP_CC_WHY_DARK, "dark" }, \
	{ SCTP_CC_WHY_RTT, "rtt" }, \
	{ SCTP_CC_WHY_BANDWIDTH, "bandwidth" }, \
	{ SCTP_CC_WHY_REQUEST, "request" }, \
	{ SCTP_CC_WHY_FAILOVER, "failover" }, \
	{ SCTP_CC_WHY_SILENT, "silent" }, \
	{ SCTP_CC_WHY_HEARD, "heard" }, \
	{ SCTP_CC_WHY_PEER, "peer" }, \
	{ SCTP_CC_WHY_SENDER, "sender" }, \
	{ SCTP_CC_WHY_PAIR, "pair" })

TRACE_EVENT(sctp_cc_send,
	TP_PROTO(const struct sctp_transport *t, u32 tsn, u32 len, u32 count),
	TP_ARGS(t, tsn, len, count),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u32, tsn)
		__field(__u32, len)
		__field(__u32, count)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->tsn = tsn;
		__entry->len = len;
		__entry->count = count;
	),
	TP_printk(SCTP_CC_PATH_FMT "tsn=%u len=%u count=%u",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->tsn, __entry->len, __entry->count)
);

TRACE_EVENT(sctp_cc_sack,
	TP_PROTO(const struct sctp_transport *t, u32 srtt_us, u32 rtt_us,
		 u64 rate),
	TP_ARGS(t, srtt_us, rtt_us, rate),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u32, cum)
		__field(__s32, acked)
		__field(__u32, cwnd)
		__field(__u32, ssthresh)
		__field(__u32, flight)
		__field(__u32, srtt_us)
		__field(__u32, rtt_us)
		__field(__u64, rate)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->cum = t->asoc->ctsn_ack_point;
		__entry->acked = t->cc.ack.acked;
		__entry->cwnd = t->cwnd;
		__entry->ssthresh = t->ssthresh;
		__entry->flight = t->flight_size;
		__entry->srtt_us = srtt_us;
		__entry->rtt_us = rtt_us;
		__entry->rate = rate;
	),
	TP_printk(SCTP_CC_PATH_FMT
		  "cum=%u acked=%d cwnd=%u ssthresh=%u flight=%u srtt_us=%u rtt_us=%u rate=%llu",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->cum, __entry->acked,
		  __entry->cwnd, __entry->ssthresh, __entry->flight,
		  __entry->srtt_us, __entry->rtt_us, __entry->rate)
);

DECLARE_EVENT_CLASS(sctp_cc_tsn,
	TP_PROTO(const struct sctp_transport *t, u32 tsn, enum sctp_cc_why why),
	TP_ARGS(t, tsn, why),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u32, tsn)
		__field(__u8, why)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->tsn = tsn;
		__entry->why = why;
	),
	TP_printk(SCTP_CC_PATH_FMT "tsn=%u reason=%s",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->tsn, sctp_cc_show_reason(__entry->why))
);

/* Reasons: miss, rack, timeout; probe and resend are copies without a loss. */
DEFINE_EVENT(sctp_cc_tsn, sctp_cc_loss,
	TP_PROTO(const struct sctp_transport *t, u32 tsn, enum sctp_cc_why why),
	TP_ARGS(t, tsn, why)
);

/* Reasons: timestamp, bit, dup_tsn, frto. */
DEFINE_EVENT(sctp_cc_tsn, sctp_cc_undo,
	TP_PROTO(const struct sctp_transport *t, u32 tsn, enum sctp_cc_why why),
	TP_ARGS(t, tsn, why)
);

/* Reasons: ack, loss, timeout, ecn, idle, undo, switch, estimate. */
TRACE_EVENT(sctp_cc_window,
	TP_PROTO(const struct sctp_transport *t, u32 old, enum sctp_cc_why why),
	TP_ARGS(t, old, why),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u32, old)
		__field(__u32, cwnd)
		__field(__u32, ssthresh)
		__field(__u8, why)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->old = old;
		__entry->cwnd = t->cwnd;
		__entry->ssthresh = t->ssthresh;
		__entry->why = why;
	),
	TP_printk(SCTP_CC_PATH_FMT "old=%u cwnd=%u ssthresh=%u reason=%s",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->old, __entry->cwnd,
		  __entry->ssthresh, sctp_cc_show_reason(__entry->why))
);

/* Reasons: congestion, link, dark. The TSN is the first that was lost. */
TRACE_EVENT(sctp_cc_verdict,
	TP_PROTO(const struct sctp_transport *t, u32 tsn, u64 rate,
		 u64 bandwidth, enum sctp_cc_why why),
	TP_ARGS(t, tsn, rate, bandwidth, why),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u32, tsn)
		__field(__u64, rate)
		__field(__u64, bandwidth)
		__field(__u8, why)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->tsn = tsn;
		__entry->rate = rate;
		__entry->bandwidth = bandwidth;
		__entry->why = why;
	),
	TP_printk(SCTP_CC_PATH_FMT "tsn=%u rate=%llu bandwidth=%llu reason=%s",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->tsn, __entry->rate,
		  __entry->bandwidth, sctp_cc_show_reason(__entry->why))
);

/* Reasons, naming the source: peer, sender, pair. */
TRACE_EVENT(sctp_cc_estimate,
	TP_PROTO(const struct sctp_transport *t, u64 bandwidth, u32 loss_ppm,
		 enum sctp_cc_why why),
	TP_ARGS(t, bandwidth, loss_ppm, why),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__field(__u64, bandwidth)
		__field(__u32, loss_ppm)
		__field(__u8, why)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		__entry->bandwidth = bandwidth;
		__entry->loss_ppm = loss_ppm;
		__entry->why = why;
	),
	TP_printk(SCTP_CC_PATH_FMT "bandwidth=%llu loss_ppm=%u reason=%s",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->bandwidth, __entry->loss_ppm,
		  sctp_cc_show_reason(__entry->why))
);

/* Reasons: rtt, loss, bandwidth, request, failover, silent, heard. */
TRACE_EVENT(sctp_cc_switch,
	TP_PROTO(const struct sctp_transport *t,
		 const struct sctp_transport *from, enum sctp_cc_why why),
	TP_ARGS(t, from, why),
	TP_STRUCT__entry(
		__field(int, assoc)
		__field(__u16, sport)
		__array(__u8, path, sizeof(union sctp_addr))
		__array(__u8, from, sizeof(union sctp_addr))
		__field(__u8, why)
	),
	TP_fast_assign(
		sctp_cc_assign_path(__entry, t);
		memcpy(__entry->from, &from->ipaddr, sizeof(from->ipaddr));
		__entry->why = why;
	),
	TP_printk(SCTP_CC_PATH_FMT "from=%pISpc reason=%s",
		  __entry->assoc, __entry->sport, __entry->path,
		  __entry->from, sctp_cc_show_reason(__entry->why))
);

#endif /* _TRACE_SCTP_CC_H */

/* This part must be outside protection */
#include <trace/define_trace.h>
