// SPDX-License-Identifier: GPL-2.0
/* The life of our state in an association and its paths: which features its
 * settings put to use, and the memory that those need.
 */
#include "internal.h"

static_assert(sizeof(struct sctp_cc_chunk) <= 2 * sizeof(union sctp_addr));

/* The features that @set asks for, given the extensions in @negotiated */
static u16 features(const struct sctp_cc_settings *set, u8 negotiated)
{
	u16 use = sctp_cc_algos[set->algorithm]->needs;

	if (!(negotiated & SCTP_CC_EXT_FEEDBACK))
		use &= ~SCTP_CC_USE_FEEDBACK;
	if (negotiated)
		use |= SCTP_CC_USE_WIRE;

	if (set->eifel == SCTP_CC_EIFEL_TIMESTAMP &&
	    negotiated & SCTP_CC_EXT_TIMESTAMP)
		use |= SCTP_CC_USE_TIMESTAMP;
	else if (set->eifel == SCTP_CC_EIFEL_BIT &&
		 negotiated & SCTP_CC_EXT_RTX_BIT)
		use |= SCTP_CC_USE_RTX_BIT;
	else if (set->eifel)
		use |= SCTP_CC_USE_FRTO;

	/* Only a duplicate report exposes a copy that overtook its original. */
	if (set->dup_tsn || set->eifel)
		use |= SCTP_CC_USE_DUP_TSN;
	if (set->frto)
		use |= SCTP_CC_USE_FRTO;
	if (use & (SCTP_CC_USE_DUP_TSN | SCTP_CC_USE_FRTO))
		use |= SCTP_CC_USE_UNDO;

	if (set->rack)
		use |= SCTP_CC_USE_RACK;
	if (set->tlp)
		use |= SCTP_CC_USE_TLP;
	if (set->auto_buffers)
		use |= SCTP_CC_USE_AUTO_BUFFERS;
	if (set->path_select || set->switch_cwnd == SCTP_CC_CWND_ESTIMATE)
		use |= SCTP_CC_USE_PROBES;

	if (use & ~SCTP_CC_USE_WIRE || set->switch_ignore_gaps ||
	    set->switch_credit || set->switch_resend || set->switch_cwnd ||
	    set->sack_immediately || set->quick_handshake)
		use |= SCTP_CC_USE_CLOCK;
	if (set->wide_sack)
		use |= SCTP_CC_USE_WIDE_SACK;
	return use;
}

/* Returns false if *@where is still NULL although @needed. */
static bool provide(void *where, bool needed, size_t size, gfp_t gfp)
{
	void **ptr = where;

	if (!needed || *ptr)
		return true;

	/* /proc reads these pointers without the socket lock. */
	smp_store_release(ptr, kzalloc(size, gfp));
	return *ptr;
}

static int reserve_path(struct sctp_transport *t,
			const struct sctp_cc_settings *set, gfp_t gfp)
{
	struct sctp_cc_path *cc = &t->cc;
	u16 use = features(set, 0);

	if (provide(&cc->meter, use & SCTP_CC_USE_CLOCK, sizeof(*cc->meter), gfp) &&
	    provide(&cc->undo, use & SCTP_CC_USE_UNDO, sizeof(*cc->undo), gfp) &&
	    provide(&cc->survey, use & SCTP_CC_USE_PROBES, sizeof(*cc->survey), gfp) &&
	    provide(&cc->algo_state, sctp_cc_algos[set->algorithm]->stateful,
		    SCTP_CC_ALGO_STATE, gfp))
		return 0;
	return -ENOMEM;
}

/* Allocate what @set needs, whatever is negotiated, and change nothing else. */
int sctp_cc_reserve(struct sctp_association *asoc,
		    const struct sctp_cc_settings *set, gfp_t gfp)
{
	struct sctp_cc_assoc *cc = &asoc->cc;
	u16 use = features(set, 0);
	struct sctp_transport *t;

	if (use & SCTP_CC_USE_CLOCK && !cc->clock) {
		/* As in provide() */
		smp_store_release(&cc->clock, sctp_cc_clock_new(asoc, gfp));
		if (!cc->clock)
			return -ENOMEM;
	}
	if (!provide(&cc->copies, use & SCTP_CC_USE_DUP_TSN,
		     sizeof(*cc->copies), gfp) ||
	    !provide(&cc->sndbuf, set->auto_buffers, sizeof(*cc->sndbuf), gfp) ||
	    !provide(&cc->rcvbuf, set->auto_buffers, sizeof(*cc->rcvbuf), gfp) ||
	    !provide(&cc->quickack, cc->clock, sizeof(*cc->quickack), gfp) ||
	    !provide(&cc->handshake, cc->clock, sizeof(*cc->handshake), gfp))
		return -ENOMEM;

	sctp_cc_for_each_path(t, asoc)
		if (reserve_path(t, set, gfp))
			return -ENOMEM;
	return 0;
}

/* Forget what refers to TSNs, which a restart or reset makes meaningless. */
static void forget_episodes(struct sctp_association *asoc)
{
	struct sctp_cc_clock *clock = asoc->cc.clock;
	struct sctp_transport *t;

	if (asoc->cc.copies)
		memset(asoc->cc.copies, 0,
		       offsetof(struct sctp_cc_copies, network_duplicates));
	if (!clock)
		return;

	clock->hold_rtx = false;
	clock->new_packets = 0;
	clock->frto.step = 0;
	sctp_cc_for_each_path(t, asoc) {
		sctp_cc_undo_forbid(t);
		if (t->cc.meter)
			t->cc.meter->tlp = (struct sctp_cc_tlp) {
				.since_us = clock->now_us,
			};
	}
}

/* Chunks sent without the clock get times as good as jiffies allow. */
static void start_clock(struct sctp_association *asoc)
{
	struct sctp_transport *t;
	struct sctp_chunk *chunk;

	list_for_each_entry(chunk, &asoc->cc.sent, cc.sent_node) {
		chunk->cc.sent_us = sctp_cc_now_us(asoc) -
				    jiffies_to_usecs(jiffies - chunk->sent_at);
		chunk->cc.first_sent_us = chunk->cc.sent_us;
		chunk->cc.timed = 0;
	}
	sctp_cc_for_each_path(t, asoc) {
		u64 idle_us = jiffies_to_usecs(min(jiffies - t->last_time_sent,
						   60UL * HZ));

		memset(t->cc.meter, 0, sizeof(*t->cc.meter));
		t->cc.meter->sent_us = sctp_cc_now_us(asoc) -
				       min(idle_us, sctp_cc_now_us(asoc));
		t->cc.meter->delivered_us = sctp_cc_now_us(asoc);
		t->cc.meter->flight_start_us = sctp_cc_now_us(asoc);
	}
}

/* Put the settings and the negotiation into effect. They have been reserved. */
void sctp_cc_configure(struct sctp_association *asoc)
{
	const struct sctp_cc_algo *algo = sctp_cc_algos[asoc->cc.set.algorithm];
	u16 use = features(&asoc->cc.set, sctp_cc_negotiated(asoc));
	struct sctp_cc_clock *clock = asoc->cc.clock;
	u16 changed = use ^ asoc->cc.use;
	struct sctp_transport *t;

	if (clock)
		sctp_cc_clock_read(asoc);
	if (changed & asoc->cc.use & SCTP_CC_USE_TLP)
		sctp_cc_for_each_path(t, asoc)
			sctp_cc_heard(t);
	if (changed & use & SCTP_CC_USE_CLOCK)
		start_clock(asoc);
	if (changed & ~(SCTP_CC_USE_WIDE_SACK | SCTP_CC_USE_PROBES |
			SCTP_CC_USE_AUTO_BUFFERS))
		forget_episodes(asoc);
	asoc->cc.use = use;

	if (use & SCTP_CC_USE_AUTO_BUFFERS)
		sctp_cc_buffers_enable(asoc->base.sk);
	if (changed & use & SCTP_CC_USE_PROBES)
		sctp_cc_for_each_path(t, asoc)
			memset(t->cc.survey, 0, sizeof(*t->cc.survey));
	if (algo != asoc->cc.algo) {
		asoc->cc.algo = algo;
		sctp_cc_for_each_path(t, asoc)
			sctp_cc_algo_start(t);
	}
	if (changed & SCTP_CC_USE_TIMESTAMP)
		sctp_assoc_update_frag_point(asoc);

	if (!clock)
		return;
	if (!(use & SCTP_CC_USE_CLOCK))
		memset(clock->due_ns, 0, sizeof(clock->due_ns));
	else if (sctp_state(asoc, ESTABLISHED))
		sctp_cc_probe_start(asoc);
	sctp_cc_timer_update(asoc);
}

struct sctp_transport *sctp_cc_find_path(const struct sctp_association *asoc,
					 u16 id)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		if (t->cc.id == id)
			return t;
	return NULL;
}

/**
 * sctp_cc_assoc_init() - give a new association its socket's settings
 * @asoc: the association, still without paths
 * @gfp: how to allocate
 *
 * Return: 0 or -ENOMEM. Call sctp_cc_assoc_destroy() in either case.
 */
int sctp_cc_assoc_init(struct sctp_association *asoc, gfp_t gfp)
{
	struct sctp_cc_assoc *cc = &asoc->cc;

	INIT_LIST_HEAD(&cc->sent);
	INIT_LIST_HEAD(&cc->holes);
	INIT_LIST_HEAD(&cc->fresh);
	cc->set = sctp_sk(asoc->base.sk)->cc;
	if (sctp_cc_reserve(asoc, &cc->set, gfp))
		return -ENOMEM;

	sctp_cc_configure(asoc);
	sctp_cc_rcvbuf_init(asoc);
	asoc->c.cc_offer = sctp_cc_offer(asoc);
	return 0;
}

/**
 * sctp_cc_assoc_destroy() - free our state
 * @asoc: an association to which no reference is left
 */
void sctp_cc_assoc_destroy(struct sctp_association *asoc)
{
	if (asoc->cc.clock)
		sctp_cc_clock_free(asoc->cc.clock);
	sctp_cc_wire_free(asoc);
	kfree(asoc->cc.copies);
	kfree(asoc->cc.dups);
	kfree(asoc->cc.sndbuf);
	kfree(asoc->cc.rcvbuf);
	kfree(asoc->cc.quickack);
	kfree(asoc->cc.handshake);
}

/**
 * sctp_cc_assoc_update() - take over a negotiation after restart or collision
 * @asoc: the association that lives on, with the cookie of @new
 * @new: the one made from the COOKIE ECHO, about to be freed
 */
void sctp_cc_assoc_update(struct sctp_association *asoc,
			  struct sctp_association *new)
{
	sctp_cc_mend_restart(asoc, new);
	swap(asoc->cc.wire, new->cc.wire);
	swap(asoc->cc.dups, new->cc.dups);
	asoc->cc.peer_offer = new->cc.peer_offer;
	asoc->cc.peer_wide = 0;
	if (asoc->cc.clock)
		memset(&asoc->cc.clock->peer, 0, sizeof(asoc->cc.clock->peer));
	if (asoc->cc.handshake)
		asoc->cc.handshake->start_us = 0;
	sctp_cc_configure(asoc);
}

/**
 * sctp_cc_new_state() - follow the state machine
 * @asoc: the association, still in its old state
 * @state: the new one
 */
void sctp_cc_new_state(struct sctp_association *asoc, enum sctp_state state)
{
	struct sctp_transport *t;

	/* After a stale cookie, the next INIT ACK decides. */
	if (state == SCTP_STATE_COOKIE_WAIT && asoc->cc.peer_offer) {
		asoc->cc.peer_offer = 0;
		sctp_cc_configure(asoc);
	}
	if (state == SCTP_STATE_ESTABLISHED) {
		asoc->cc.sending = asoc->peer.active_path;
		sctp_cc_for_each_path(t, asoc)
			sctp_cc_algo_open(t);
	}
	if (!sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK))
		return;

	sctp_cc_clock_read(asoc);
	sctp_cc_handshake_state(asoc, state);
	if (state == SCTP_STATE_ESTABLISHED)
		sctp_cc_probe_start(asoc);
	sctp_cc_timer_update(asoc);
}

/**
 * sctp_cc_outq_purged() - start afresh after a restart or a TSN reset
 * @asoc: the association, whose sent chunks have all been freed
 */
void sctp_cc_outq_purged(struct sctp_association *asoc)
{
	struct sctp_transport *t;

	if (asoc->base.dead) {
		sctp_cc_sndbuf_move(asoc, asoc->base.sk, NULL);
		sctp_cc_rcvbuf_move(asoc, asoc->base.sk, NULL);
		return;
	}

	asoc->outqueue.outstanding_bytes = 0;
	asoc->fast_recovery = 0;
	asoc->cc.changeover = 0;
	asoc->cc.cycling = 0;
	sctp_cc_for_each_path(t, asoc) {
		t->flight_size = 0;
		t->cc.phase = SCTP_CC_OPEN;
		t->cc.changeover = 0;
		sctp_cc_heard(t);
	}
	forget_episodes(asoc);
}

/**
 * sctp_cc_path_init() - set up a new path
 * @t: the path, with its initial window but not yet in the association's list
 * @gfp: how to allocate
 *
 * Return: 0 or -ENOMEM.
 */
int sctp_cc_path_init(struct sctp_transport *t, gfp_t gfp)
{
	struct sctp_association *asoc = t->asoc;

	if (reserve_path(t, &asoc->cc.set, gfp))
		return -ENOMEM;

	/* 0 stands for no path. */
	t->cc.id = ++asoc->cc.last_path_id ?: ++asoc->cc.last_path_id;
	sctp_cc_algo_open(t);
	sctp_cc_algo_start(t);

	if (sctp_cc_uses(asoc, SCTP_CC_USE_CLOCK) &&
	    sctp_state(asoc, ESTABLISHED)) {
		sctp_cc_clock_read(asoc);
		sctp_cc_probe_start(asoc);
	}
	return 0;
}

/**
 * sctp_cc_path_reset() - forget what was measured before a restart
 * @t: the path
 */
void sctp_cc_path_reset(struct sctp_transport *t)
{
	if (t->cc.meter)
		memset(t->cc.meter, 0, sizeof(*t->cc.meter));
	if (t->cc.survey)
		memset(t->cc.survey, 0, sizeof(*t->cc.survey));
	sctp_cc_algo_start(t);
}

/**
 * sctp_cc_path_removed() - drop every pointer to a path
 * @t: the path, which has left its association's list
 */
void sctp_cc_path_removed(struct sctp_transport *t)
{
	struct sctp_association *asoc = t->asoc;
	struct sctp_chunk *chunk;

	sctp_cc_switched(asoc, SCTP_CC_WHY_FAILOVER);
	list_for_each_entry(chunk, &asoc->cc.sent, cc.sent_node)
		if (chunk->transport == t)
			chunk->transport = NULL;

	if (asoc->cc.clock && asoc->cc.clock->frto.path == t->cc.id) {
		asoc->cc.clock->frto.step = 0;
		asoc->cc.clock->hold_rtx = false;
	}
}

/**
 * sctp_cc_path_destroy() - free our state
 * @t: a path to which no reference is left
 */
void sctp_cc_path_destroy(struct sctp_transport *t)
{
	kfree(t->cc.meter);
	kfree(t->cc.undo);
	kfree(t->cc.survey);
	kfree(t->cc.algo_state);
}
