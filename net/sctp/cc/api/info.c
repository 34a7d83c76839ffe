// SPDX-License-Identifier: GPL-2.0
/* SCTP_CC_INFO */
#include "api.h"

static enum sctp_cc_limit limit(const struct sctp_association *asoc, u32 timers)
{
	u32 queued = asoc->outqueue.out_qlen;
	const struct sock *sk = asoc->base.sk;

	if (asoc->peer.rwnd < min(queued, 2 * asoc->pathmtu))
		return SCTP_CC_LIMIT_RWND;
	if (timers & SCTP_CC_TIMER_PACING)
		return SCTP_CC_LIMIT_PACING;
	if (timers & SCTP_CC_TIMER_NAGLE)
		return SCTP_CC_LIMIT_APPLICATION;

	/* Less than a packet is what Nagle's algorithm holds back. */
	if (queued >= asoc->frag_point || (queued && sctp_sk(sk)->nodelay) ||
	    !list_empty(&asoc->outqueue.retransmit))
		return SCTP_CC_LIMIT_CWND;
	if (asoc->sndbuf_used >= READ_ONCE(sk->sk_sndbuf) / 4 * 3)
		return SCTP_CC_LIMIT_SNDBUF;
	return SCTP_CC_LIMIT_APPLICATION;
}

static void fill_assoc(const struct sctp_association *asoc,
		       struct sctp_cc_info *info)
{
	const struct sctp_cc_dup_tsn *copies = READ_ONCE(asoc->cc.dup_tsn);
	/* Pairs with provide_assoc_state() */
	const struct sctp_cc_clock *clock = smp_load_acquire(&asoc->cc.clock);
	int i;

	info->assoc_id = asoc->assoc_id;
	info->paths = asoc->peer.transport_count;
	strscpy(info->algorithm, asoc->cc.algo->name, sizeof(info->algorithm));
	info->negotiated = sctp_cc_negotiated(asoc);
	info->in_effect = asoc->cc.use & SCTP_CC_USE_PUBLIC;
	info->outstanding = asoc->outqueue.outstanding_bytes;
	info->switches = asoc->cc.switches;

	if (asoc->cc.gaps.max_gaps > SCTP_MAX_GABS)
		info->peer_flags |= SCTP_CC_PEER_WIDE_SACK;
	if (copies && copies->network_duplicates)
		info->peer_flags |= SCTP_CC_PEER_DUPLICATES;
	if (!clock)
		return;
	if (sctp_cc_i_bit_works(asoc))
		info->peer_flags |= SCTP_CC_PEER_SACKS_AT_ONCE;
	for (i = 0; i < SCTP_CC_DEADLINES; i++)
		if (clock->due_ns[i])
			info->timers |= BIT(i);
}

static u32 sending_flags(const struct sctp_transport *t)
{
	/* Pairs with provide_path_multipath() */
	const struct sctp_cc_schedule *schedule = smp_load_acquire(&t->cc.schedule);

	if (!schedule || !sctp_cc_multipath(t->asoc))
		return t == t->asoc->peer.active_path ? SCTP_CC_PATH_SENDING : 0;
	if (!schedule->idle)
		return SCTP_CC_PATH_SENDING;
	return sctp_cc_bottleneck_shared(t) ? SCTP_CC_PATH_SHARED : 0;
}

static u32 path_flags(const struct sctp_transport *t)
{
	const struct sctp_association *asoc = t->asoc;

	return (t == asoc->peer.primary_path ? SCTP_CC_PATH_PRIMARY : 0) |
	       sending_flags(t) |
	       (t->cc.recovery.state == SCTP_CC_CA_RECOVERY && sctp_cc_recovering(t) ?
		SCTP_CC_PATH_RECOVERY : 0) |
	       (t->cc.recovery.state == SCTP_CC_CA_LOSS ? SCTP_CC_PATH_TIMEOUT : 0) |
	       (t->cc.silent ? SCTP_CC_PATH_SILENT : 0);
}

/* Fill a zeroed @info but for the address. Without the socket lock the figures
 * may be torn, but a reference to @t keeps everything read here alive.
 */
void sctp_cc_fill_info(const struct sctp_transport *t,
		       struct sctp_cc_info *info)
{
	const struct sctp_cc_estimate *s = READ_ONCE(t->cc.estimate);
	/* Pairs with provide_path_state() */
	const struct sctp_cc_rtt *rtt = smp_load_acquire(&t->cc.rtt);

	fill_assoc(t->asoc, info);
	info->limit = limit(t->asoc, info->timers);
	info->peer_rwnd = t->asoc->peer.rwnd;
	info->bytes_sent = t->cc.bytes_sent;
	info->path_flags = path_flags(t);
	info->path_state = t->state == SCTP_UNKNOWN ? SCTP_ACTIVE : t->state;
	info->cwnd = t->burst_limited ?: t->cwnd;
	info->ssthresh = t->ssthresh;
	info->flight = t->flight_size;
	info->mtu = t->pathmtu;
	info->srtt_us = jiffies_to_usecs(t->srtt);
	info->rttvar_us = jiffies_to_usecs(t->rttvar);
	info->rto_ms = jiffies_to_msecs(t->rto);
	info->errors = t->error_count;
	info->cuts = t->cc.recovery.cuts;
	info->undos = rtt ? t->cc.undo->undos : 0;

	if (!rtt || !sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK))
		return;
	if (rtt->srtt_us) {
		info->srtt_us = rtt->srtt_us;
		info->rttvar_us = rtt->rttvar_us;
	}
	info->min_rtt_us = sctp_cc_min_rtt_us(t);
	info->delivery_rate = t->cc.rate->latest;
	info->pacing_rate = t->cc.pace->rate;
	if (t->cc.rate->app_limited)
		info->path_flags |= SCTP_CC_PATH_APP_LIMITED;
	if (sctp_cc_uses(t->asoc, SCTP_CC_USE_RACK))
		info->reo_wnd_us = sctp_cc_rack_window_us(t);

	if (!s || !sctp_cc_uses(t->asoc, SCTP_CC_USE_PROBES))
		return;
	info->loss_ppm = sctp_cc_ppm(s->steady.lost, s->steady.sent);
	info->bandwidth = s->bandwidth;
	info->capacity = sctp_cc_capacity(s);
}

static struct sctp_transport *find_path(struct sctp_association *asoc,
					union sctp_addr *addr)
{
	switch (addr->sa.sa_family) {
	case AF_UNSPEC:
		return asoc->peer.primary_path;
	case AF_INET:
	case AF_INET6:
		if (!addr->v4.sin_port)
			addr->v4.sin_port = htons(asoc->peer.port);
		return sctp_assoc_lookup_paddr(asoc, addr);
	}
	return NULL;
}

int sctp_cc_get_info(struct sock *sk, int len, char __user *optval,
		     int __user *optlen)
{
	const int input = offsetofend(struct sctp_cc_info, address);
	struct sctp_sock *sp = sctp_sk(sk);
	struct sctp_association *asoc;
	struct sctp_cc_info info;
	struct sctp_transport *t;

	if (len < input)
		return -EINVAL;
	if (copy_from_user(&info, optval, input))
		return -EFAULT;

	asoc = sctp_id2assoc(sk, info.assoc_id);
	t = asoc ? find_path(asoc, (union sctp_addr *)&info.address) : NULL;
	if (!t)
		return -EINVAL;

	memset(&info, 0, sizeof(info));
	sctp_cc_fill_info(t, &info);
	memcpy(&info.address, &t->ipaddr, t->af_specific->sockaddr_len);
	sp->pf->addr_to_user(sp, (union sctp_addr *)&info.address);

	len = min_t(int, len, sizeof(info));
	if (put_user(len, optlen) || copy_to_user(optval, &info, len))
		return -EFAULT;
	return 0;
}
