// SPDX-License-Identifier: GPL-2.0
/* The settings. A row here, with its field in struct sctp_cc_settings and its
 * option number, makes both a sysctl and a socket option.
 */
#include "base.h"

#define ROW(field, option, lowest, highest, value) {			\
	.name = #field, .optname = SCTP_CC_##option,			\
	.offset = offsetof(struct sctp_cc_settings, field),		\
	.min = lowest, .max = highest, .initial = value }

const struct sctp_cc_setting sctp_cc_table[] = {
	ROW(algorithm,		 ALGORITHM,	      0, SCTP_CC_ALGOS - 1, 0),
	ROW(cacc,		 CACC,		      0, 3,	1),
	ROW(fast_recovery,	 FAST_RECOVERY,	      0, 2,	1),
	ROW(htna,		 HTNA,		      0, 2,	2),
	ROW(dupthresh,		 DUPTHRESH,	      1, 127,	3),
	ROW(eifel,		 EIFEL,		      0, 2,	0),
	ROW(dup_tsn,		 DUP_TSN,	      0, 1,	0),
	ROW(frto,		 FRTO,		      0, 1,	0),
	ROW(rack,		 RACK,		      0, 2,	0),
	ROW(tlp,		 TLP,		      0, 2,	0),
	ROW(wide_sack,		 WIDE_SACK,	      0, 1,	0),
	ROW(rsctp_beta,		 RSCTP_BETA,	      0, 1000,	200),
	ROW(path_select,	 PATH_SELECT,	      0, 3,	0),
	ROW(path_probe_ms,	 PATH_PROBE_MS,	     10, 60000,	1000),
	ROW(path_max_loss,	 PATH_MAX_LOSS,	      0, 1000,	50),
	ROW(path_margin,	 PATH_MARGIN,	      0, 90,	25),
	ROW(path_hold_ms,	 PATH_HOLD_MS,	      0, 60000,	1500),
	ROW(switch_ignore_gaps,	 SWITCH_IGNORE_GAPS,  0, 1,	0),
	ROW(switch_credit,	 SWITCH_CREDIT,	      0, 1,	0),
	ROW(switch_resend,	 SWITCH_RESEND,	      0, 1,	0),
	ROW(switch_cwnd,	 SWITCH_CWND,	      0, 3,	0),
	ROW(switch_cwnd_percent, SWITCH_CWND_PERCENT, 1, 100,	100),
	ROW(extensions,		 EXTENSIONS,	      0, 1,	0),
	ROW(auto_buffers,	 AUTO_BUFFERS,	      0, 1,	0),
	ROW(sack_immediately,	 SACK_IMMEDIATELY,    0, 1,	0),
	ROW(quick_handshake,	 QUICK_HANDSHAKE,     0, 1,	0),
	ROW(initial_window,	 INITIAL_WINDOW,      0, 10,	0),
	ROW(multipath,		 MULTIPATH,	      0, 2,	0),
};

static_assert(ARRAY_SIZE(sctp_cc_table) == SCTP_CC_SETTINGS);

/**
 * sctp_cc_sock_init() - give a new socket its namespace's settings
 * @sk: the socket
 */
void sctp_cc_sock_init(struct sock *sk)
{
	struct sctp_cc_net *cn = sctp_cc_net(sock_net(sk));
	const struct sctp_cc_setting *row;

	for (row = sctp_cc_table; row < sctp_cc_table + SCTP_CC_SETTINGS; row++)
		*sctp_cc_value(&sctp_sk(sk)->cc, row) =
			READ_ONCE(*sctp_cc_value(&cn->set, row));
}
