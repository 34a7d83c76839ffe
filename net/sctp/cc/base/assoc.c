// SPDX-License-Identifier: GPL-2.0
/* Small services on an association that every layer needs. */
#include "base.h"

struct sctp_transport *sctp_cc_find_path(const struct sctp_association *asoc,
					 u16 id)
{
	struct sctp_transport *t;

	sctp_cc_for_each_path(t, asoc)
		if (t->cc.id == id)
			return t;
	return NULL;
}

/* For the next flush; @chunk may be NULL. */
void sctp_cc_queue_control(struct sctp_transport *t, struct sctp_chunk *chunk)
{
	if (!chunk)
		return;
	chunk->transport = t;
	list_add_tail(&chunk->list, &t->asoc->outqueue.control_chunk_list);
	SCTP_INC_STATS(t->asoc->base.net, SCTP_MIB_OUTCTRLCHUNKS);
}
