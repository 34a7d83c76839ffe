/* SPDX-License-Identifier: GPL-2.0 */
/* The hooks through which SCTP calls net/sctp/cc/.
 *
 * Hooks on an association run under its socket's lock. Each is described
 * where it is defined; those on the fast path test here whether they have
 * anything to do.
 */
#ifndef __sctp_cc_h__
#define __sctp_cc_h__

#include <linux/sctp_cc.h>
#include <net/sctp/structs.h>

/* Not assigned by IANA. A peer that does not know them skips them silently. */
#define SCTP_CID_CC_TIMESTAMP	0xb8
#define SCTP_CID_CC_FEEDBACK	0xb9

#define SCTP_CC_STAMP_LEN	12
#define SCTP_CC_DATA_RTX	0x10	/* Eifel's flag on a retransmission */

struct seq_file;

/* A sender that waits for room in the send buffer */
struct sctp_cc_sleeper {
	struct list_head node;		/* in sctp_sock.cc_sleepers */
	struct sctp_association *asoc;
};

#ifdef CONFIG_IP_SCTP_CC

/* Module, namespace and socket */
int sctp_cc_init(void);
void sctp_cc_exit(void);
int sctp_cc_proc_init(struct net *net);
void sctp_cc_snmp_show(struct seq_file *seq, struct net *net);
void sctp_cc_sock_init(struct sock *sk);
void sctp_cc_release_cb(struct sock *sk);
#define SCTP_CC_RELEASE_CB sctp_cc_release_cb
int sctp_cc_setsockopt(struct sock *sk, int optname, void *opt,
		       unsigned int len);
int sctp_cc_getsockopt(struct sock *sk, int optname, int len,
		       char __user *optval, int __user *optlen);

/* Association and path */
int sctp_cc_assoc_init(struct sctp_association *asoc, gfp_t gfp);
void sctp_cc_assoc_destroy(struct sctp_association *asoc);
void sctp_cc_assoc_update(struct sctp_association *asoc,
			  struct sctp_association *new);
void sctp_cc_new_state(struct sctp_association *asoc, enum sctp_state state);
int sctp_cc_path_init(struct sctp_transport *t, gfp_t gfp);
void sctp_cc_path_reset(struct sctp_transport *t);
void sctp_cc_path_removed(struct sctp_transport *t);
void sctp_cc_path_destroy(struct sctp_transport *t);
void sctp_cc_primary_set(struct sctp_association *asoc);
void sctp_cc_paths_elected(struct sctp_association *asoc);

/* Acknowledgment and loss */
bool sctp_cc_sack(struct sctp_association *asoc, struct sctp_chunk *chunk);
bool sctp_cc_lower_cwnd(struct sctp_transport *t, enum sctp_lower_cwnd reason);
bool sctp_cc_requeue(struct list_head *queue, struct list_head *node);
void sctp_cc_outq_purged(struct sctp_association *asoc);
void __sctp_cc_chunk_free(struct sctp_chunk *chunk);

/* Sending */
void sctp_cc_sent(struct sctp_packet *packet, struct sctp_chunk *chunk);
void __sctp_cc_flush_begin(struct sctp_association *asoc);
void __sctp_cc_flush_end(struct sctp_association *asoc);
enum sctp_xmit __sctp_cc_may_send(struct sctp_packet *packet,
				  struct sctp_chunk *chunk);
bool __sctp_cc_paced(const struct sctp_transport *t);
bool sctp_cc_new_data_first(const struct sctp_association *asoc);
struct sctp_transport *sctp_cc_rtx_path(const struct sctp_association *asoc);
struct sctp_transport *__sctp_cc_chunk_path(struct sctp_association *asoc,
					    struct sctp_chunk *chunk);

/* Socket buffers */
int sctp_cc_wspace(const struct sctp_association *asoc);
bool sctp_cc_grows_for(struct sock *sk, size_t len);
int __sctp_cc_sendmsg(struct sctp_association *asoc, size_t len);
void __sctp_cc_recvmsg(struct sctp_association *asoc, int copied);
int __sctp_cc_rcvbuf(const struct sctp_association *asoc);
void sctp_cc_migrate(struct sctp_association *asoc, struct sock *oldsk);

/* Wake-ups and offload */
bool sctp_cc_write_space(struct sctp_association *asoc);
void __sctp_cc_wake_deferred(struct sctp_association *asoc);
bool __sctp_cc_still_corked(const struct sctp_association *asoc);
bool __sctp_cc_clone_segment(struct sctp_packet *packet, struct sk_buff *head,
			     int size, gfp_t gfp);

/* Receiving */
bool sctp_cc_ulpq_store(struct sk_buff_head *queue, struct sctp_ulpevent *event);
void sctp_cc_ulpq_unlink(struct sk_buff *skb, struct sk_buff_head *queue);
struct sk_buff *sctp_cc_find_data(struct sctp_ulpq *ulpq);
struct sk_buff *sctp_cc_find_idata(struct sk_buff_head *queue,
				   const struct sctp_ulpevent *event);
struct sk_buff *sctp_cc_find_mid(struct sk_buff_head *queue,
				 const struct sctp_ulpevent *event);
struct sk_buff *__sctp_cc_find_stream(struct sk_buff_head *queue, u16 sid);
void sctp_cc_partly_read(struct sk_buff *skb);
bool __sctp_cc_sack_follows(const struct sctp_association *asoc);

/* Wire extensions */
size_t sctp_cc_param_len(const struct sctp_association *asoc, bool ack);
void sctp_cc_add_param(const struct sctp_association *asoc,
		       struct sctp_chunk *init, bool ack);
int sctp_cc_rcv_param(struct sctp_association *asoc,
		      const struct sctp_paramhdr *param, gfp_t gfp);
void sctp_cc_repeat_offer(struct sctp_association *new,
			  const struct sctp_association *asoc);
void __sctp_cc_rcv(struct sctp_association *asoc, struct sctp_chunk *chunk);
bool __sctp_cc_stamping(const struct sctp_packet *packet);
void __sctp_cc_stamp(struct sctp_packet *packet, struct sk_buff *skb, bool gso);
int sctp_cc_sack_room(const struct sctp_association *asoc, int gaps, int dups);
void sctp_cc_sack_made(struct sctp_association *asoc, struct sctp_chunk *sack);
bool sctp_cc_sack_can_wait(const struct sctp_association *asoc);
void sctp_cc_mark_dup(struct sctp_association *asoc, u32 tsn);
u32 sctp_cc_tsn_window(const struct sctp_tsnmap *map);

/* Fixes to SCTP proper */
struct sk_buff *__sctp_cc_unshare(struct sctp_association *asoc,
				  const struct sctp_chunk *chunk,
				  struct sk_buff *clone, gfp_t gfp);
void __sctp_cc_release_packet(struct sctp_ulpevent *event);
void __sctp_cc_limit_fragments(const struct sctp_transport *t, struct sk_buff *skb);
bool sctp_cc_renege_fragments(struct sctp_tsnmap *map, struct sk_buff *skb);
bool sctp_cc_make_room(struct sctp_association *asoc, const struct sctp_chunk *chunk, gfp_t gfp);
void sctp_cc_pd_ends(struct sctp_ulpq *ulpq);
bool __sctp_cc_splits_message(struct sctp_association *asoc, const struct sctp_chunk *chunk);
bool sctp_cc_stranded(const struct sctp_association *asoc);
bool sctp_cc_lacks_source(const struct sctp_transport *t);
bool sctp_cc_removal_queued(const struct sctp_association *asoc,
			    const union sctp_addr_param *addr);
bool sctp_cc_bound_again(struct sctp_association *asoc, const union sctp_addr *addr);
void sctp_cc_address_added(struct sctp_association *asoc, union sctp_addr *addr);
void sctp_cc_address_removed(struct sctp_association *asoc, const union sctp_addr *addr);
bool sctp_cc_stale_abort(const struct sctp_association *asoc, const struct sctp_chunk *abort);
void sctp_cc_inherit_extensions(struct sctp_endpoint *ep,
				const struct sctp_endpoint *parent);
bool sctp_cc_abandon_unsent(struct sctp_chunk *chunk);
bool sctp_cc_ftsn_stops_before(const struct sctp_chunk *chunk, u32 ctsn);
void __sctp_cc_no_ftsn(struct sctp_association *asoc);
void sctp_cc_ftsn_later(struct sctp_association *asoc);
void sctp_cc_reset_requested(const struct sctp_association *asoc);
void sctp_cc_reset_performed(struct sctp_association *asoc, u32 tsn);
bool sctp_cc_ftsn_predates_reset(const struct sctp_association *asoc, u32 ftsn);
void sctp_cc_pd_begins(struct sctp_ulpq *ulpq, const struct sctp_ulpevent *event);
bool sctp_cc_ftsn_spares_pd(struct sctp_ulpq *ulpq, u32 ftsn);
bool sctp_cc_late_fragment(struct sctp_chunk *chunk);
void sctp_cc_drop_stale_fragments(struct sctp_association *asoc);

/* Data can wait for a stream reset, and a shutdown waits for the data. */
#define sctp_cc_sf_do_reconf	sctp_sf_do_reconf
#define sctp_cc_sf_send_reconf	sctp_sf_send_reconf

/* The other way round: in socket.c and sm_make_chunk.c */
void sctp_cc_wake_assoc(struct sctp_association *asoc);
struct sctp_chunk *sctp_cc_make_control(const struct sctp_association *asoc,
					u8 type, u8 flags, int paylen);

static inline bool sctp_cc_uses(const struct sctp_association *asoc, u16 what)
{
	return asoc->cc.use & what;
}

/* May data be on several paths at once? */
static inline bool sctp_cc_multipath(const struct sctp_association *asoc)
{
	return sctp_cc_uses(asoc, SCTP_CC_USE_MULTIPATH) && asoc->peer.transport_count > 1;
}

static inline struct sctp_transport *sctp_cc_chunk_path(struct sctp_association *asoc,
							struct sctp_chunk *chunk)
{
	return sctp_cc_multipath(asoc) && sctp_chunk_is_data(chunk) ?
	       __sctp_cc_chunk_path(asoc, chunk) : asoc->peer.active_path;
}

/* The window in a SACK that another has overtaken is out of date. */
static inline void sctp_cc_latest_rwnd(const struct sctp_association *asoc, u32 *a_rwnd)
{
	if (sctp_cc_multipath(asoc))
		*a_rwnd = asoc->cc.gaps.a_rwnd;
}

static inline void sctp_cc_chunk_free(struct sctp_chunk *chunk)
{
	if (chunk->has_tsn && !list_empty(&chunk->cc.sent_node))
		__sctp_cc_chunk_free(chunk);
}

/* If acknowledged, a chunk on the retransmit queue is about to move to @t's. */
static inline void sctp_cc_park(struct sctp_chunk *chunk,
				struct sctp_transport *t)
{
	if (chunk->tsn_gap_acked) {
		chunk->cc.queue = SCTP_CC_TRANSMITTED;
		chunk->transport = t;
	}
}

static inline void sctp_cc_flush_begin(struct sctp_association *asoc)
{
	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		__sctp_cc_flush_begin(asoc);
}

static inline void sctp_cc_flush_end(struct sctp_association *asoc)
{
	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		__sctp_cc_flush_end(asoc);
	else if (unlikely(!list_empty(&asoc->outqueue.abandoned)))
		sctp_cc_ftsn_later(asoc);
}

static inline bool sctp_cc_may_send(struct sctp_packet *packet,
				    struct sctp_chunk *chunk,
				    enum sctp_xmit *status)
{
	if (!sctp_cc_uses(packet->transport->asoc, SCTP_CC_USE_CLOCK))
		return false;
	*status = __sctp_cc_may_send(packet, chunk);
	return true;
}

static inline bool sctp_cc_paced(const struct sctp_transport *t)
{
	return sctp_cc_uses(t->asoc, SCTP_CC_USE_CLOCK) && __sctp_cc_paced(t);
}

static inline bool sctp_cc_may_grow(const struct sock *sk)
{
	return READ_ONCE(sctp_sk(sk)->cc_buffers.snd_base) ||
	       READ_ONCE(sctp_sk(sk)->cc.auto_buffers);
}

static inline int sctp_cc_sendmsg(struct sctp_association *asoc, size_t len)
{
	return sctp_cc_may_grow(asoc->base.sk) ? __sctp_cc_sendmsg(asoc, len) : 0;
}

static inline bool sctp_cc_share_full(const struct sock *sk)
{
	return READ_ONCE(sctp_sk(sk)->cc_buffers.share_full);
}

static inline void sctp_cc_recvmsg(const struct sctp_ulpevent *event,
				   int copied, int flags)
{
	if (!((event->msg_flags & MSG_NOTIFICATION) || (flags & MSG_PEEK)) &&
	    sctp_cc_uses(event->asoc, SCTP_CC_USE_AUTO_BUFFERS))
		__sctp_cc_recvmsg(event->asoc, copied);
}

static inline int sctp_cc_rcvbuf(const struct sctp_association *asoc)
{
	const struct sock *sk = asoc->base.sk;

	return sctp_sk(sk)->cc_buffers.rcv_base ? __sctp_cc_rcvbuf(asoc) :
						  sk->sk_rcvbuf;
}

static inline void sctp_cc_rcv(struct sctp_association *asoc,
			       struct sctp_chunk *chunk)
{
	if (sctp_cc_uses(asoc, SCTP_CC_USE_WIRE | SCTP_CC_USE_CLOCK) ||
	    unlikely(!sctp_chunk_is_data(chunk) ?
		     chunk->chunk_hdr->type != SCTP_CID_SACK :
		     chunk->chunk_hdr->flags & 0xf0))
		__sctp_cc_rcv(asoc, chunk);
}

static inline bool sctp_cc_stamping(const struct sctp_packet *packet)
{
	const struct sctp_association *asoc = packet->transport->asoc;

	return asoc && sctp_cc_uses(asoc, SCTP_CC_USE_WIRE) &&
	       __sctp_cc_stamping(packet);
}

/* Would @len bytes fit only by leaving out the timestamp chunks? An offloaded
 * packet has one for each segment, and any two segments exceed the MTU.
 */
static inline bool sctp_cc_crowds_stamp(const struct sctp_packet *packet,
					size_t len, size_t mtu)
{
	if (len <= mtu)
		return len + SCTP_CC_STAMP_LEN > mtu && sctp_cc_stamping(packet);
	return packet->has_data && sctp_cc_stamping(packet) &&
	       len + (2 * len / mtu + 1) * SCTP_CC_STAMP_LEN > packet->max_size;
}

static inline void sctp_cc_stamp(struct sctp_packet *packet,
				 struct sk_buff *skb, bool gso)
{
	if (sctp_cc_stamping(packet))
		__sctp_cc_stamp(packet, skb, gso);
}

/* What a fragment of a message must leave free in its packet */
static inline int sctp_cc_frag_room(const struct sctp_association *asoc)
{
	return sctp_cc_uses(asoc, SCTP_CC_USE_TIMESTAMP) ? SCTP_CC_STAMP_LEN : 0;
}

static inline bool sctp_cc_is_fragment(const struct sctp_chunk *chunk)
{
	return (chunk->chunk_hdr->flags & SCTP_DATA_FRAG_MASK) != SCTP_DATA_NOT_FRAG;
}

/* Does the socket hold more than it could have without auto_buffers? */
static inline bool sctp_cc_beyond_rcv_base(const struct sock *sk)
{
	u32 base = sctp_sk(sk)->cc_buffers.rcv_base;

	return base && atomic_read(&sk->sk_rmem_alloc) > base;
}

static inline struct sk_buff *sctp_cc_unshare(struct sctp_association *asoc,
					      const struct sctp_chunk *chunk,
					      struct sk_buff *clone, gfp_t gfp)
{
	if (!sctp_cc_is_fragment(chunk) && !sctp_cc_beyond_rcv_base(asoc->base.sk))
		return clone;
	return __sctp_cc_unshare(asoc, chunk, clone, gfp);
}

/* A partial delivery skips the ordering queue, and keeps another from beginning.
 * What is missing before its @first fragment would be read late, or never.
 */
static inline bool sctp_cc_pd_too_early(struct sk_buff *first)
{
	const struct sctp_ulpevent *event = sctp_skb2event(first);

	return (s32)(event->tsn - sctp_tsnmap_get_ctsn(&event->asoc->peer.tsn_map)) > 0;
}

static inline bool sctp_cc_splits_message(struct sctp_association *asoc,
					  const struct sctp_chunk *chunk)
{
	return asoc->peer.intl_capable && __sctp_cc_splits_message(asoc, chunk);
}

static inline void sctp_cc_release_packet(struct sctp_ulpevent *event)
{
	if (!sctp_event2skb(event)->cloned && !event->chunk->head_skb)
		__sctp_cc_release_packet(event);
}

static inline void sctp_cc_limit_fragments(const struct sctp_packet *packet,
					   struct sk_buff *skb)
{
	if (unlikely(packet->ipfragok))
		__sctp_cc_limit_fragments(packet->transport, skb);
}

/* The INIT ACK for a peer that restarts copies the old association's window. If
 * that has closed, the peer must refuse it (RFC 9260, section 3.3.3).
 */
static inline void sctp_cc_least_window(struct sctp_association *new)
{
	new->rwnd = max_t(u32, new->rwnd, SCTP_DEFAULT_MINWINDOW);
}

/* The peer's AUTH list may name only one of DATA and I-DATA. A chunk must get
 * its key by the same type that decides whether it needs one.
 */
static inline enum sctp_cid sctp_cc_data_cid(const struct sctp_association *asoc)
{
	return sctp_datachk_len(&asoc->stream) == sizeof(struct sctp_idata_chunk) ?
	       SCTP_CID_I_DATA : SCTP_CID_DATA;
}

/* SCTP checks a SACK's counts against its packet only. If they reach into the
 * next chunk, all later ones are read at the wrong place, the last beyond the end.
 */
static inline bool sctp_cc_beyond_chunk(const struct sctp_chunk *chunk, unsigned int len)
{
	return len > chunk->chunk_end - chunk->skb->data;
}

/* A chunk whose AUTH chunk cannot be allocated must wait. It would otherwise
 * fit no packet, and a retransmission tries new packets until one fits.
 */
static inline enum sctp_xmit sctp_cc_no_auth(void)
{
	return SCTP_XMIT_DELAY;
}

static inline bool sctp_cc_tsn_after(u32 a, u32 b)
{
	return (s32)(a - b) > 0;
}

static inline void sctp_cc_no_ftsn(struct sctp_association *asoc, u32 ctsn)
{
	if (sctp_cc_tsn_after(asoc->adv_peer_ack_point, ctsn))
		__sctp_cc_no_ftsn(asoc);
}

/* Room in a shared send buffer concerns the socket's other associations only
 * if a sender sleeps on one of them. To visit them all, for each chunk that is
 * freed, is most of the work of a large server.
 */
static inline void sctp_cc_count_sleepers(struct sock *sk, int change)
{
	sk->sk_write_pending += change;
}

static inline bool sctp_cc_no_sleepers(const struct sock *sk)
{
	return !sk->sk_write_pending;
}

static inline void sctp_cc_add_sleeper(struct sctp_association *asoc,
				       struct sctp_cc_sleeper *sleeper)
{
	sleeper->asoc = asoc;
	list_add_tail(&sleeper->node, &sctp_sk(asoc->base.sk)->cc_sleepers);
}

static inline void sctp_cc_remove_sleeper(struct sctp_cc_sleeper *sleeper)
{
	list_del(&sleeper->node);
}

static inline void sctp_cc_wake_defer(struct sctp_association *asoc)
{
	asoc->cc.wake.deferring = true;
}

static inline void sctp_cc_wake_deferred(struct sctp_association *asoc)
{
	asoc->cc.wake.deferring = false;
	if (asoc->cc.wake.pending)
		__sctp_cc_wake_deferred(asoc);
}

static inline bool sctp_cc_still_corked(const struct sctp_association *asoc)
{
	return asoc->cc.set.batching && __sctp_cc_still_corked(asoc);
}

static inline bool sctp_cc_clone_segment(struct sctp_packet *packet,
					 struct sk_buff *head, int size, gfp_t gfp)
{
	const struct sctp_association *asoc = packet->transport->asoc;

	return asoc && asoc->cc.set.batching &&
	       __sctp_cc_clone_segment(packet, head, size, gfp);
}

static inline struct sk_buff *sctp_cc_find_stream(struct sk_buff_head *queue, u16 sid)
{
	return skb_queue_empty(queue) ? queue->next : __sctp_cc_find_stream(queue, sid);
}

static inline bool sctp_cc_sack_follows(const struct sctp_association *asoc)
{
	return asoc->cc.set.batching && asoc->peer.sack_needed &&
	       __sctp_cc_sack_follows(asoc);
}

#else /* CONFIG_IP_SCTP_CC */

#define SCTP_CC_RELEASE_CB NULL
#define sctp_cc_sf_do_reconf	sctp_sf_discard_chunk
#define sctp_cc_sf_send_reconf	sctp_sf_timer_ignore

static inline int sctp_cc_init(void) { return 0; }
static inline void sctp_cc_exit(void) { }
static inline int sctp_cc_proc_init(struct net *net) { return 0; }
static inline void sctp_cc_snmp_show(struct seq_file *seq, struct net *net) { }
static inline void sctp_cc_sock_init(struct sock *sk) { }
static inline int sctp_cc_setsockopt(struct sock *sk, int optname, void *opt,
				     unsigned int len) { return -ENOPROTOOPT; }
static inline int sctp_cc_getsockopt(struct sock *sk, int optname, int len,
				     char __user *optval,
				     int __user *optlen) { return -ENOPROTOOPT; }
static inline int sctp_cc_assoc_init(struct sctp_association *asoc,
				     gfp_t gfp) { return 0; }
static inline void sctp_cc_assoc_destroy(struct sctp_association *asoc) { }
static inline void sctp_cc_assoc_update(struct sctp_association *asoc,
					struct sctp_association *new) { }
static inline void sctp_cc_new_state(struct sctp_association *asoc,
				     enum sctp_state state) { }
static inline int sctp_cc_path_init(struct sctp_transport *t,
				    gfp_t gfp) { return 0; }
static inline void sctp_cc_path_reset(struct sctp_transport *t) { }
static inline void sctp_cc_path_removed(struct sctp_transport *t) { }
static inline void sctp_cc_path_destroy(struct sctp_transport *t) { }
static inline void sctp_cc_primary_set(struct sctp_association *asoc) { }
static inline void sctp_cc_paths_elected(struct sctp_association *asoc) { }
static inline bool sctp_cc_sack(struct sctp_association *asoc,
				struct sctp_chunk *chunk) { return false; }
static inline bool sctp_cc_lower_cwnd(struct sctp_transport *t,
				      enum sctp_lower_cwnd why) { return false; }
static inline bool sctp_cc_requeue(struct list_head *queue,
				   struct list_head *node) { return false; }
static inline void sctp_cc_outq_purged(struct sctp_association *asoc) { }
static inline void sctp_cc_chunk_free(struct sctp_chunk *chunk) { }
static inline void sctp_cc_park(struct sctp_chunk *chunk,
				struct sctp_transport *t) { }
static inline void sctp_cc_sent(struct sctp_packet *packet,
				struct sctp_chunk *chunk) { }
static inline void sctp_cc_flush_begin(struct sctp_association *asoc) { }
static inline void sctp_cc_flush_end(struct sctp_association *asoc) { }
static inline bool sctp_cc_may_send(struct sctp_packet *packet,
				    struct sctp_chunk *chunk,
				    enum sctp_xmit *status) { return false; }
static inline bool sctp_cc_paced(struct sctp_transport *t) { return false; }
static inline bool
sctp_cc_new_data_first(const struct sctp_association *asoc) { return false; }
static inline bool sctp_cc_uses(const struct sctp_association *asoc,
				u16 what) { return false; }
static inline int sctp_cc_wspace(struct sctp_association *asoc) { return 0; }
static inline int sctp_cc_sendmsg(struct sctp_association *asoc,
				  size_t len) { return 0; }
static inline bool sctp_cc_share_full(const struct sock *sk) { return false; }
static inline void sctp_cc_recvmsg(const struct sctp_ulpevent *event,
				   int copied, int flags) { }
static inline void sctp_cc_migrate(struct sctp_association *asoc,
				   struct sock *oldsk) { }
static inline size_t sctp_cc_param_len(const struct sctp_association *asoc,
				       bool ack) { return 0; }
static inline void sctp_cc_add_param(const struct sctp_association *asoc,
				     struct sctp_chunk *init, bool ack) { }
static inline int sctp_cc_rcv_param(struct sctp_association *asoc,
				    const struct sctp_paramhdr *param,
				    gfp_t gfp) { return 0; }
static inline void sctp_cc_repeat_offer(struct sctp_association *new,
					const struct sctp_association *asoc) { }
static inline void sctp_cc_rcv(struct sctp_association *asoc,
			       struct sctp_chunk *chunk) { }
static inline bool sctp_cc_crowds_stamp(const struct sctp_packet *packet,
					size_t len, size_t mtu) { return false; }
static inline void sctp_cc_stamp(struct sctp_packet *packet,
				 struct sk_buff *skb, bool gso) { }
static inline int sctp_cc_frag_room(struct sctp_association *asoc) { return 0; }
static inline int sctp_cc_sack_room(const struct sctp_association *asoc,
				    int gaps, int dups) { return 0; }
static inline void sctp_cc_sack_made(struct sctp_association *asoc,
				     struct sctp_chunk *sack) { }
static inline bool
sctp_cc_sack_can_wait(const struct sctp_association *asoc) { return false; }
static inline void sctp_cc_mark_dup(struct sctp_association *asoc, u32 tsn) { }
static inline struct sk_buff *
sctp_cc_unshare(struct sctp_association *asoc, const struct sctp_chunk *chunk,
		struct sk_buff *clone, gfp_t gfp) { return clone; }
static inline void sctp_cc_release_packet(struct sctp_ulpevent *event) { }
static inline void sctp_cc_limit_fragments(const struct sctp_packet *packet,
					   struct sk_buff *skb) { }
static inline bool sctp_cc_renege_fragments(struct sctp_tsnmap *map,
					    struct sk_buff *skb) { return false; }
static inline bool sctp_cc_make_room(struct sctp_association *asoc,
				     const struct sctp_chunk *chunk, gfp_t gfp) { return false; }
static inline bool sctp_cc_pd_too_early(struct sk_buff *first) { return false; }
static inline void sctp_cc_pd_ends(struct sctp_ulpq *ulpq) { }
static inline bool sctp_cc_splits_message(struct sctp_association *asoc,
					  const struct sctp_chunk *chunk) { return false; }
static inline bool
sctp_cc_stranded(const struct sctp_association *asoc) { return false; }
static inline bool
sctp_cc_lacks_source(const struct sctp_transport *t) { return false; }
static inline bool
sctp_cc_removal_queued(const struct sctp_association *asoc,
		       const union sctp_addr_param *addr) { return false; }
static inline bool sctp_cc_bound_again(struct sctp_association *asoc,
				       const union sctp_addr *addr) { return false; }
static inline void sctp_cc_address_added(struct sctp_association *asoc,
					 union sctp_addr *addr) { }
static inline void sctp_cc_address_removed(struct sctp_association *asoc,
					   const union sctp_addr *addr) { }
static inline bool sctp_cc_stale_abort(const struct sctp_association *asoc,
				       const struct sctp_chunk *abort) { return false; }
static inline void sctp_cc_inherit_extensions(struct sctp_endpoint *ep,
					      const struct sctp_endpoint *parent) { }
static inline bool sctp_cc_abandon_unsent(struct sctp_chunk *chunk) { return false; }
static inline bool sctp_cc_ftsn_stops_before(const struct sctp_chunk *chunk,
					     u32 ctsn) { return false; }
static inline void sctp_cc_no_ftsn(struct sctp_association *asoc, u32 ctsn) { }
static inline void sctp_cc_reset_requested(const struct sctp_association *asoc) { }
static inline void sctp_cc_reset_performed(struct sctp_association *asoc, u32 tsn) { }
static inline bool sctp_cc_ftsn_predates_reset(const struct sctp_association *asoc,
					       u32 ftsn) { return false; }
static inline void sctp_cc_pd_begins(struct sctp_ulpq *ulpq,
				     const struct sctp_ulpevent *event) { }
static inline bool sctp_cc_ftsn_spares_pd(struct sctp_ulpq *ulpq, u32 ftsn) { return false; }
static inline bool sctp_cc_late_fragment(struct sctp_chunk *chunk) { return false; }
static inline void sctp_cc_drop_stale_fragments(struct sctp_association *asoc) { }
static inline bool sctp_cc_tsn_after(u32 a, u32 b) { return a > b; }
static inline void sctp_cc_least_window(struct sctp_association *new) { }
static inline enum sctp_cid
sctp_cc_data_cid(const struct sctp_association *asoc) { return SCTP_CID_DATA; }
static inline bool sctp_cc_beyond_chunk(const struct sctp_chunk *chunk,
					unsigned int len) { return false; }
static inline enum sctp_xmit sctp_cc_no_auth(void) { return SCTP_XMIT_OK; }
static inline void sctp_cc_count_sleepers(struct sock *sk, int change) { }
static inline bool sctp_cc_no_sleepers(const struct sock *sk) { return false; }
static inline void sctp_cc_add_sleeper(struct sctp_association *asoc,
				       struct sctp_cc_sleeper *sleeper) { }
static inline void sctp_cc_remove_sleeper(struct sctp_cc_sleeper *sleeper) { }
static inline bool sctp_cc_write_space(struct sctp_association *asoc) { return false; }
static inline void sctp_cc_wake_defer(struct sctp_association *asoc) { }
static inline void sctp_cc_wake_deferred(struct sctp_association *asoc) { }
static inline bool
sctp_cc_still_corked(const struct sctp_association *asoc) { return false; }
static inline bool
sctp_cc_clone_segment(struct sctp_packet *packet, struct sk_buff *head,
		      int size, gfp_t gfp) { return false; }
static inline bool sctp_cc_ulpq_store(struct sk_buff_head *queue,
				      struct sctp_ulpevent *event) { return false; }
static inline struct sk_buff *
sctp_cc_find_data(struct sctp_ulpq *ulpq) { return ulpq->reasm.next; }
static inline struct sk_buff *
sctp_cc_find_idata(struct sk_buff_head *queue,
		   const struct sctp_ulpevent *event) { return queue->next; }
static inline struct sk_buff *
sctp_cc_find_mid(struct sk_buff_head *queue,
		 const struct sctp_ulpevent *event) { return queue->next; }
static inline struct sk_buff *
sctp_cc_find_stream(struct sk_buff_head *queue, u16 sid) { return queue->next; }
static inline void sctp_cc_partly_read(struct sk_buff *skb) { }
static inline bool
sctp_cc_sack_follows(const struct sctp_association *asoc) { return false; }

static inline void sctp_cc_ulpq_unlink(struct sk_buff *skb, struct sk_buff_head *queue)
{
	__skb_unlink(skb, queue);
}

static inline bool sctp_cc_grows_for(struct sock *sk, size_t len) { return false; }

static inline int sctp_cc_rcvbuf(const struct sctp_association *asoc)
{
	return asoc->base.sk->sk_rcvbuf;
}

static inline u32 sctp_cc_tsn_window(const struct sctp_tsnmap *map)
{
	return SCTP_TSN_MAP_SIZE;
}

static inline void sctp_cc_latest_rwnd(const struct sctp_association *asoc,
				       u32 *a_rwnd) { }

static inline struct sctp_transport *
sctp_cc_chunk_path(struct sctp_association *asoc, struct sctp_chunk *chunk)
{
	return asoc->peer.active_path;
}

static inline struct sctp_transport *
sctp_cc_rtx_path(const struct sctp_association *asoc)
{
	return asoc->peer.retran_path;
}

#endif /* CONFIG_IP_SCTP_CC */

#endif /* __sctp_cc_h__ */
