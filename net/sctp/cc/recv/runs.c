// SPDX-License-Identifier: GPL-2.0
/* An index of the reassembly and ordering queues.
 *
 * The queues stay SCTP's sorted lists. Beside each is a tree of its runs, in
 * the same order, so that a chunk finds its place in logarithmic time however
 * the peer orders them. Data that arrives in order makes one run.
 *
 * The index is dropped whenever it cannot follow: for want of memory, if the
 * peer uses a number twice, or if an skb left the queue without our seeing it.
 * The last shows in the queue's length, because every skb enters through here.
 * Until that queue is empty again, SCTP searches it from the front.
 */
#include "recv.h"

enum order {
	BY_TSN,			/* fragments of DATA */
	BY_FSN,			/* fragments of I-DATA */
	BY_SSN,			/* messages of DATA */
	BY_MID,			/* messages of I-DATA */
};

/* SSNs wrap where the other numbers do. */
#define SSN_SHIFT	16

static struct sctp_cc_key key_of(const struct sctp_cc_runs *runs, struct sk_buff *skb)
{
	const struct sctp_ulpevent *event = sctp_skb2event(skb);
	struct sctp_cc_key key = { .serial = event->mid, .stream = event->stream };

	if (runs->order == BY_TSN)
		return (struct sctp_cc_key) { .serial = event->tsn };
	if (runs->order == BY_SSN)
		key.serial = (u32)event->ssn << SSN_SHIFT;
	if (runs->order == BY_FSN && !(event->msg_flags & SCTP_DATA_FIRST_FRAG))
		key.fragment = event->fsn + 1ULL;
	return key;
}

static __always_inline bool less(struct sctp_cc_key a, struct sctp_cc_key b)
{
	if (a.stream != b.stream)
		return a.stream < b.stream;
	if (a.serial != b.serial)
		return sctp_cc_before(a.serial, b.serial);
	return a.fragment < b.fragment;
}

static bool continues(const struct sctp_cc_runs *runs, struct sk_buff *prev,
		      struct sk_buff *next)
{
	struct sctp_cc_key a = key_of(runs, prev), b = key_of(runs, next);

	if (a.stream != b.stream)
		return false;
	if (runs->order == BY_SSN)
		return b.serial - a.serial == 1 << SSN_SHIFT;
	if (runs->order == BY_MID)
		return b.serial - a.serial == 1;

	if (sctp_skb2event(prev)->msg_flags & SCTP_DATA_LAST_FRAG ||
	    sctp_skb2event(next)->msg_flags & SCTP_DATA_FIRST_FRAG)
		return false;
	if (runs->order == BY_TSN)
		return b.serial - a.serial == 1;
	return a.serial == b.serial && b.fragment - a.fragment == 1;
}

/* Touches no skb, since they may be gone. */
static void drop_index(struct sctp_cc_runs *runs)
{
	struct sctp_cc_run *run, *next;

	rbtree_postorder_for_each_entry_safe(run, next, &runs->root, node)
		kfree(run);
	*runs = (struct sctp_cc_runs) {};
}

void sctp_cc_runs_free(struct sctp_association *asoc)
{
	drop_index(&asoc->cc.reasm);
	drop_index(&asoc->cc.reasm_uo);
	drop_index(&asoc->cc.lobby);
}

static struct sctp_cc_runs *index_of(struct sctp_association *asoc,
				     const struct sk_buff_head *queue)
{
	struct sctp_cc_runs *runs = queue == &asoc->ulpq.reasm ? &asoc->cc.reasm :
				    queue == &asoc->ulpq.lobby ? &asoc->cc.lobby :
								 &asoc->cc.reasm_uo;

	if (unlikely(runs->skbs != skb_queue_len(queue)))
		drop_index(runs);
	return runs->skbs == skb_queue_len(queue) ? runs : NULL;
}

/* The index of a queue, or NULL if that is empty or has none */
struct sctp_cc_runs *sctp_cc_runs(const struct sk_buff_head *queue)
{
	struct sk_buff *skb = skb_peek(queue);

	return skb ? index_of(sctp_skb2event(skb)->asoc, queue) : NULL;
}

/* Where a key belongs: after the last run that starts at or before it */
struct place {
	struct sctp_cc_run *prev;
	struct sctp_cc_run *next;
	struct rb_node *parent;
	struct rb_node **link;
};

static void find_place(struct sctp_cc_runs *runs, struct sk_buff *skb, struct place *at)
{
	struct sctp_cc_key key = key_of(runs, skb);

	*at = (struct place) { .link = &runs->root.rb_node };
	while (*at->link) {
		struct sctp_cc_run *run = sctp_cc_run(*at->link);

		at->parent = &run->node;
		if (less(key, key_of(runs, run->first))) {
			at->next = run;
			at->link = &run->node.rb_left;
		} else {
			at->prev = run;
			at->link = &run->node.rb_right;
		}
	}
}

/* The first run of stream @sid or of a higher one */
struct sctp_cc_run *sctp_cc_run_of_stream(const struct sctp_cc_runs *runs, u16 sid)
{
	struct rb_node *node = runs->root.rb_node, *found = NULL;

	while (node) {
		if (sctp_skb2event(sctp_cc_run(node)->first)->stream < sid) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return sctp_cc_run(found);
}

/* The first run of the I-DATA message that @event is part of, or of a later one */
struct sctp_cc_run *sctp_cc_run_of_mid(const struct sctp_cc_runs *runs,
				       const struct sctp_ulpevent *event)
{
	struct sctp_cc_key key = { .serial = event->mid, .stream = event->stream };
	struct rb_node *node = runs->root.rb_node, *found = NULL;

	while (node) {
		if (less(key_of(runs, sctp_cc_run(node)->first), key)) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return sctp_cc_run(found);
}

struct sctp_cc_run *sctp_cc_run_first_complete(struct sctp_cc_runs *runs)
{
	while (runs->ready && !sctp_cc_run_complete(runs->ready))
		runs->ready = sctp_cc_run(rb_next(&runs->ready->node));
	return runs->ready;
}

/* Take a run out of the counts before its ends change, and add it after. */
static void count(struct sctp_cc_runs *runs, const struct sctp_cc_run *run, int sign)
{
	runs->begun += sign * sctp_cc_run_begins(run);
	runs->complete += sign * sctp_cc_run_complete(run);
}

static void erase(struct sctp_cc_runs *runs, struct sctp_cc_run *run)
{
	if (runs->ready == run)
		runs->ready = sctp_cc_run(rb_next(&run->node));
	runs->recent = NULL;
	rb_erase(&run->node, &runs->root);
	kfree(run);
}

/* Returns the run that now has @skb, not counted, or NULL. */
static struct sctp_cc_run *join(struct sctp_cc_runs *runs, struct sk_buff *skb,
				const struct place *at)
{
	bool before_next = at->next && continues(runs, skb, at->next->first);
	struct sctp_cc_run *run = at->prev;

	if (run && continues(runs, run->last, skb)) {
		count(runs, run, -1);
		run->last = skb;
		if (before_next) {
			count(runs, at->next, -1);
			run->last = at->next->last;
			run->bytes += at->next->bytes;
			erase(runs, at->next);
		}
		return run;
	}
	if (run && !less(key_of(runs, run->last), key_of(runs, skb)))
		return NULL;
	if (before_next) {
		count(runs, at->next, -1);
		at->next->first = skb;
		return at->next;
	}

	run = kmalloc(sizeof(*run), GFP_ATOMIC | __GFP_NOWARN);
	if (!run)
		return NULL;
	*run = (struct sctp_cc_run) { .first = skb, .last = skb };
	rb_link_node(&run->node, at->parent, at->link);
	rb_insert_color(&run->node, &runs->root);
	return run;
}

static bool insert(struct sctp_cc_runs *runs, struct sk_buff_head *queue,
		   struct sk_buff *skb)
{
	struct sctp_cc_run *run;
	struct sk_buff *after;
	struct place at;

	find_place(runs, skb, &at);
	after = at.prev ? at.prev->last : (struct sk_buff *)queue;
	run = join(runs, skb, &at);
	if (!run) {
		drop_index(runs);
		return false;
	}

	__skb_queue_after(queue, after, skb);
	runs->skbs++;
	runs->recent = run;
	run->bytes += skb->len;
	count(runs, run, 1);
	if (sctp_cc_run_complete(run) &&
	    (runs->complete == 1 || !runs->ready ||
	     less(key_of(runs, skb), key_of(runs, runs->ready->first))))
		runs->ready = run;
	return true;
}

/**
 * sctp_cc_ulpq_store() - put a fragment or a message in its place
 * @queue: a reassembly or ordering queue of the event's association
 * @event: what has to wait there
 *
 * Return: true, or false if the caller must do it.
 */
bool sctp_cc_ulpq_store(struct sk_buff_head *queue, struct sctp_ulpevent *event)
{
	struct sctp_association *asoc = event->asoc;
	struct sctp_cc_runs *runs = index_of(asoc, queue);

	if (runs && !runs->skbs) {
		bool idata = sctp_cc_data_cid(asoc) == SCTP_CID_I_DATA;

		if (queue == &asoc->ulpq.lobby)
			runs->order = idata ? BY_MID : BY_SSN;
		else
			runs->order = idata ? BY_FSN : BY_TSN;
	}
	if (runs && insert(runs, queue, sctp_event2skb(event)))
		return true;
	SCTP_CC_INC(asoc, LINEAR_SEARCHES);
	return false;
}

static bool ends_with(const struct sctp_cc_run *run, const struct sk_buff *skb)
{
	return run && (run->first == skb || run->last == skb);
}

/* SCTP takes skbs only from the ends of runs. */
static void shorten(struct sctp_cc_runs *runs, struct sk_buff *skb)
{
	struct sctp_cc_run *run = runs->recent;
	struct place at;

	if (!ends_with(run, skb)) {
		find_place(runs, skb, &at);
		run = at.prev;
		if (!ends_with(run, skb)) {
			drop_index(runs);
			return;
		}
		runs->recent = run;
	}

	runs->skbs--;
	count(runs, run, -1);
	if (run->first == run->last) {
		erase(runs, run);
		return;
	}
	if (run->first == skb)
		run->first = skb->next;
	else
		run->last = skb->prev;
	run->bytes -= skb->len;
	count(runs, run, 1);
}

/**
 * sctp_cc_ulpq_unlink() - take a fragment or a message out of its queue
 * @skb: which
 * @queue: the reassembly or ordering queue that has it
 */
void sctp_cc_ulpq_unlink(struct sk_buff *skb, struct sk_buff_head *queue)
{
	struct sctp_cc_runs *runs = index_of(sctp_skb2event(skb)->asoc, queue);

	if (runs)
		shorten(runs, skb);
	__skb_unlink(skb, queue);
}
