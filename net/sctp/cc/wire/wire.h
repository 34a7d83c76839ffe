/* SPDX-License-Identifier: GPL-2.0 */
/* The wire: negotiation, and our parameter, chunks and flags. */
#ifndef __sctp_cc_wire_h__
#define __sctp_cc_wire_h__

#include "../measure/measure.h"

#define SCTP_PARAM_CC		cpu_to_be16(0xbf01)
#define SCTP_CC_EXT_ALL		(SCTP_CC_EXT_TIMESTAMP | SCTP_CC_EXT_RTX_BIT | \
				 SCTP_CC_EXT_FEEDBACK)

struct sctp_cc_param {
	struct sctp_paramhdr hdr;
	__be32 features;
};

#define SCTP_CC_SACK_RTX	0x02

#define SCTP_CC_STAMP_VALUE	0x01
#define SCTP_CC_STAMP_ECHO	0x02

struct sctp_cc_stamp {
	struct sctp_chunkhdr hdr;
	__be32 value;
	__be32 echo;
};

#define SCTP_CC_FEEDBACK_REPLY	0x01
#define SCTP_CC_PAIR_FIRST	0x02
#define SCTP_CC_PAIR_SECOND	0x04
#define SCTP_CC_PAIR		(SCTP_CC_PAIR_FIRST | SCTP_CC_PAIR_SECOND)

struct sctp_cc_request {
	__be32 time_us;
	__be32 chunks;
};

struct sctp_cc_reply {
	__be32 time_us;
	__be32 kbit;
	__be32 loss_ppm;
};

/* timestamp.c */
struct sctp_cc_stamps {
	/* From the packet being received */
	struct {
		u32 value;
		u32 echo;
		u8 flags;
	} rx;

	/* As a sender of DATA */
	u32 offset;			/* hides our clock */
	u64 first_stamp_us;		/* 0: none was sent */
	u64 last_stamp_us;

	/* As a receiver */
	unsigned long recent_at;
	unsigned long bit_until;
	u32 recent;			/* TS.Recent of RFC 7323 */
	u32 echo;			/* for the last SACK made */
	u32 late_value;			/* of an original that its copy beat */
	u8 recent_valid:1,
	   late_original:1,
	   advanced:1,			/* the cumulative ack, since that SACK */
	   echo_due:1,
	   bit:1,			/* a copy came since that SACK */
	   bit_held:1;
};

/* feedback.c */
struct sctp_cc_exchange {
	struct sctp_cc_inflow *inflows;

	/* From the packet being received */
	struct sctp_cc_feedback reply;
	bool has_reply;
	bool asked;
};

/* Per association, once both ends have offered the parameter */
struct sctp_cc_wire {
	const u8 *next_chunk;		/* of the packet being received */
	struct sctp_cc_stamps stamps;
	struct sctp_cc_exchange feedback;
};

static inline u8 sctp_cc_negotiated(const struct sctp_association *asoc)
{
	return asoc->c.cc_offer & asoc->cc.peer_offer;
}

/* How far beyond the cumulative ack the wire lets a TSN lie.
 *
 * A gap block's offsets have 16 bits, and so has the TSN map's length, to which
 * sctp_tsnmap_grow() adds before it checks. Without I-DATA, a stream sequence
 * number half as far ahead would pass for one behind: a protocol violation.
 */
static inline u32 sctp_cc_tsn_reach(const struct sctp_association *asoc)
{
	return asoc->peer.intl_capable ? 65536 - 256 : 32768 - 64;
}

/* negotiate.c */
u8 sctp_cc_offer(const struct sctp_association *asoc);
int sctp_cc_take_offer(struct sctp_association *asoc,
		       const struct sctp_paramhdr *param, gfp_t gfp);
void sctp_cc_drop_offer(struct sctp_association *asoc);
void sctp_cc_wire_swap(struct sctp_association *asoc, struct sctp_association *new);
void sctp_cc_wire_free(struct sctp_association *asoc);

/* receive.c */
void sctp_cc_wire_begin(struct sctp_association *asoc, const struct sctp_chunk *chunk);
void sctp_cc_wire_rcv(struct sctp_association *asoc, const struct sctp_chunk *chunk);

/* timestamp.c */
void sctp_cc_stamp_init(struct sctp_cc_stamps *stamps);
void sctp_cc_stamp_end_packet(struct sctp_association *asoc);
void sctp_cc_stamp_rcv(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk);
void sctp_cc_echo_data(struct sctp_association *asoc,
		       const struct sctp_chunk *chunk, u32 tsn);
void sctp_cc_echo_sack(struct sctp_association *asoc, struct sctp_chunk *sack);

/* feedback.c */
void sctp_cc_feedback_end_packet(struct sctp_association *asoc);
const struct sctp_cc_feedback *sctp_cc_feedback_take(struct sctp_association *asoc,
						     u32 sent_us);
struct sctp_chunk *sctp_cc_feedback_request(struct sctp_transport *t, u8 flags,
					    u32 time_us);
void sctp_cc_feedback_rcv(struct sctp_association *asoc,
			  const struct sctp_chunk *chunk);
void sctp_cc_feedback_data(struct sctp_association *asoc,
			   const struct sctp_chunk *chunk);

#endif /* __sctp_cc_wire_h__ */
