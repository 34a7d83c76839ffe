/* SPDX-License-Identifier: GPL-2.0 */
/* Socket buffers that size themselves. */
#ifndef __sctp_cc_buffers_h__
#define __sctp_cc_buffers_h__

#include <net/sctp/sctp.h>

struct sctp_cc_sndbuf {
	u32 need;		/* our part of sctp_cc_buffers.snd_need */
	u32 msg_len;		/* of the message being written */
	u32 chunk_len;		/* recent means: payload, and memory for it */
	u32 chunk_truesize;
};

struct sctp_cc_rcvbuf {
	u64 start_us;		/* of the round trip being counted */
	u32 copied;		/* by the application since */
	u32 window_growth;
	u32 overhead_growth;	/* buffer beyond twice the window */
	u32 chunk_len;		/* recent mean */
};

/* buffers.c */
void sctp_cc_buffers_enable(struct sock *sk);
u32 sctp_cc_buffer_limit(const struct sock *sk);
u32 sctp_cc_buffer_share(const struct sock *sk);
bool sctp_cc_memory_short(const struct sock *sk);

/* sndbuf.c */
int sctp_cc_sndbuf_room(const struct sctp_association *asoc);
void sctp_cc_sndbuf_sent(struct sctp_association *asoc, struct sctp_chunk *chunk);
void sctp_cc_sndbuf_adjust(struct sctp_association *asoc, u32 a_rwnd);
void sctp_cc_sndbuf_move(struct sctp_association *asoc, struct sock *from,
			 struct sock *to);

/* rcvbuf.c */
void sctp_cc_rcvbuf_init(struct sctp_association *asoc);
void sctp_cc_rcvbuf_data(struct sctp_association *asoc,
			 const struct sctp_chunk *chunk);
void sctp_cc_rcvbuf_move(struct sctp_association *asoc, struct sock *from,
			 struct sock *to);

#endif /* __sctp_cc_buffers_h__ */
