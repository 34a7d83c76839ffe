/* SPDX-License-Identifier: GPL-2.0 */
/* Fixes for faults of SCTP proper that lose a message, or crash or stall the
 * host. They apply whatever the settings. The shortest are in cc.h.
 */
#ifndef __sctp_cc_fixes_h__
#define __sctp_cc_fixes_h__

#include "../measure/measure.h"

/* Nothing is missing before @tsn, and it has not arrived itself. */
static inline bool sctp_cc_is_next_tsn(struct sctp_association *asoc, __be32 tsn)
{
	return ntohl(tsn) == sctp_tsnmap_get_ctsn(&asoc->peer.tsn_map) + 1;
}

/* address.c */
bool sctp_cc_readdressed(const struct sctp_association *asoc);

/* forward_tsn.c */
void sctp_cc_ftsn_rcv(struct sctp_association *asoc);

/* plpmtud.c */
void sctp_cc_fix_probe_timer(struct sctp_transport *t);

/* reassembly.c */
void sctp_cc_fix_last_events(struct sctp_association *asoc);

/* restart.c */
void sctp_cc_fix_restart(struct sctp_association *asoc,
			 const struct sctp_association *new);
void sctp_cc_fix_stale_cookie(struct sctp_association *asoc);

#endif /* __sctp_cc_fixes_h__ */
