/* SPDX-License-Identifier: GPL-2.0 */
/* Receiving: what shortens the way of DATA to the application. SCTP proper
 * still decides what is delivered, and when.
 */
#ifndef __sctp_cc_recv_h__
#define __sctp_cc_recv_h__

#include "../base/base.h"

/* runs.c */

/* Neighbours in a queue that have consecutive numbers. In a reassembly queue
 * they also belong to one message.
 */
struct sctp_cc_run {
	struct rb_node node;
	struct sk_buff *first;
	struct sk_buff *last;
	u32 bytes;
};

/* The order of a queue */
struct sctp_cc_key {
	u64 fragment;		/* of I-DATA: 0 for the first, else FSN + 1 */
	u32 serial;		/* TSN, SSN or MID */
	u16 stream;
};

struct sctp_cc_runs *sctp_cc_runs(const struct sk_buff_head *queue);
struct sctp_cc_run *sctp_cc_run_of_stream(const struct sctp_cc_runs *runs, u16 sid);
struct sctp_cc_run *sctp_cc_run_of_mid(const struct sctp_cc_runs *runs,
				       const struct sctp_ulpevent *event);
struct sctp_cc_run *sctp_cc_run_first_complete(struct sctp_cc_runs *runs);
void sctp_cc_runs_free(struct sctp_association *asoc);

static inline struct sctp_cc_run *sctp_cc_run(struct rb_node *node)
{
	return rb_entry_safe(node, struct sctp_cc_run, node);
}

static inline bool sctp_cc_run_begins(const struct sctp_cc_run *run)
{
	return sctp_skb2event(run->first)->msg_flags & SCTP_DATA_FIRST_FRAG;
}

static inline bool sctp_cc_run_complete(const struct sctp_cc_run *run)
{
	return sctp_cc_run_begins(run) &&
	       sctp_skb2event(run->last)->msg_flags & SCTP_DATA_LAST_FRAG;
}

#endif /* __sctp_cc_recv_h__ */
