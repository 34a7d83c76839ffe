/* SPDX-License-Identifier: GPL-2.0 */
/* What users set and read. */
#ifndef __sctp_cc_api_h__
#define __sctp_cc_api_h__

#include "../core.h"

/* info.c */
void sctp_cc_fill_info(const struct sctp_transport *t,
		       struct sctp_cc_info *info);
int sctp_cc_get_info(struct sock *sk, int len, char __user *optval,
		     int __user *optlen);

/* live.c */
int sctp_cc_update_associations(const struct net *net);

/* net.c */
bool sctp_cc_host_decides(const struct net *net);
void sctp_cc_spread(bool live);

/* sysctl.c */
#ifdef CONFIG_SYSCTL
int sctp_cc_sysctl_register(struct net *net);
void sctp_cc_sysctl_unregister(struct net *net);
#else
static inline int sctp_cc_sysctl_register(struct net *net) { return 0; }
static inline void sctp_cc_sysctl_unregister(struct net *net) { }
#endif

#endif /* __sctp_cc_api_h__ */
