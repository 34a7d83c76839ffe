// SPDX-License-Identifier: GPL-2.0
/* A long message that the application reads in pieces. */
#include "recv.h"

/**
 * sctp_cc_partly_read() - move the fragments that have been read out of the way
 * @skb: a message, of which some is left
 *
 * Each read walks the fragments from the front, so the empty ones go to the end.
 * To free them would open the window earlier than stock SCTP does.
 *
 * Reassembly chains fragments only to an skb that is no clone, and clears their
 * prev pointers. That of the front one remembers the end from read to read.
 */
void sctp_cc_partly_read(struct sk_buff *skb)
{
	struct sk_buff *front = skb_shinfo(skb)->frag_list, *empty = front, *end;

	if (!front || front->len || skb_cloned(skb))
		return;
	while (empty->next && !empty->next->len)
		empty = empty->next;
	if (!empty->next)
		return;

	end = front->prev ?: empty;
	while (end->next)
		end = end->next;

	skb_shinfo(skb)->frag_list = empty->next;
	empty->next->prev = empty;
	empty->next = NULL;
	end->next = front;
	front->prev = NULL;
}
