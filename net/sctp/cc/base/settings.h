/* SPDX-License-Identifier: GPL-2.0 */
/* The table behind sysctls and socket options, and per-namespace state. */
#ifndef __sctp_cc_settings_h__
#define __sctp_cc_settings_h__

#include <net/sctp/sctp.h>

#include "mib.h"

enum {
	SCTP_CC_RENO,
	SCTP_CC_RSCTP,
	SCTP_CC_CUBIC,
	SCTP_CC_BBR,
	SCTP_CC_ALGOS
};

enum {
	SCTP_CC_CACC_OFF,
	SCTP_CC_CACC_STOCK,
	SCTP_CC_CACC_CONSERVATIVE,
	SCTP_CC_CACC_SPLIT,
};

enum {
	SCTP_CC_FR_NONE,
	SCTP_CC_FR_STOCK,
	SCTP_CC_FR_NEW_RENO,
};

enum {
	SCTP_CC_HTNA_OFF,
	SCTP_CC_HTNA_PLAIN,
	SCTP_CC_HTNA_MODIFIED,
};

enum {
	SCTP_CC_EIFEL_OFF,
	SCTP_CC_EIFEL_TIMESTAMP,
	SCTP_CC_EIFEL_BIT,
};

/* The value 2 of rack and of tlp */
#define SCTP_CC_EARLY	2

enum {
	SCTP_CC_SELECT_OFF,
	SCTP_CC_SELECT_RTT,
	SCTP_CC_SELECT_LOSS,
	SCTP_CC_SELECT_BEST,
};

enum {
	SCTP_CC_CWND_OWN,
	SCTP_CC_CWND_SHARE,
	SCTP_CC_CWND_HISTORY,
	SCTP_CC_CWND_ESTIMATE,
};

enum {
	SCTP_CC_MULTIPATH_OFF,
	SCTP_CC_MULTIPATH_AGGREGATE,
	SCTP_CC_MULTIPATH_REDUNDANT,
};

struct sctp_cc_setting {
	const char *name;
	int optname;
	u16 offset;		/* in struct sctp_cc_settings */
	u16 min;
	u16 max;
	u16 initial;
};

extern const struct sctp_cc_setting sctp_cc_table[];

#define SCTP_CC_SETTINGS (offsetof(struct sctp_cc_settings, chosen) / sizeof(u16))

static inline u16 *sctp_cc_value(struct sctp_cc_settings *set,
				 const struct sctp_cc_setting *row)
{
	return (void *)set + row->offset;
}

void sctp_cc_choose(struct sctp_cc_settings *set,
		    const struct sctp_cc_setting *row, u16 value);
bool sctp_cc_outdated(const struct net *net, const struct sctp_cc_settings *set);
bool sctp_cc_refresh(const struct net *net, struct sctp_cc_settings *set);
struct sctp_cc_settings *sctp_cc_sock_settings(struct sock *sk);

/* Fills 200 Mbit/s over a round trip of 80 ms, also during loss recovery */
#define SCTP_CC_BUFFER_MAX	SZ_16M

struct sctp_cc_net {
	struct sctp_cc_mib __percpu *mib;
	struct ctl_table_header *sysctl_header;
	struct ctl_table *sysctl_table;
	struct sctp_cc_metrics *metrics;
	struct list_head node;		/* among all namespaces */
	struct sctp_cc_settings set;
	int buffer_max;
	u8 user_settings;
	u8 inherit;
	bool own_buffer_max;		/* it was written in this namespace */
	bool own_user_settings;

	spinlock_t lock;		/* for the next */
	struct sctp_cc_settings applied; /* to open sockets, the last time */
};

void sctp_cc_copy_settings(struct sctp_cc_settings *to,
			   struct sctp_cc_settings *from);
void sctp_cc_publish(struct sctp_cc_net *cn);

extern unsigned int sctp_cc_net_id;

struct sctp_cc_net *sctp_cc_net(const struct net *net);
void sctp_cc_count(const struct sctp_association *asoc,
		   enum sctp_cc_mib_field field);

#define SCTP_CC_INC(asoc, id) sctp_cc_count(asoc, SCTP_CC_MIB_##id)

#endif /* __sctp_cc_settings_h__ */
