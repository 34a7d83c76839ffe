// SPDX-License-Identifier: GPL-2.0
/* Changing the settings of an association that exists. */
#include "core.h"

/* @set has been reserved. Returns whether any value differs. */
bool sctp_cc_change(struct sctp_association *asoc,
		    const struct sctp_cc_settings *set)
{
	bool differs = memcmp(&asoc->cc.set, set, SCTP_CC_SETTINGS * sizeof(u16));
	u16 before = asoc->cc.use;

	asoc->cc.set = *set;
	if (!differs)
		return false;
	sctp_cc_configure(asoc);
	if ((before ^ asoc->cc.use) & SCTP_CC_USE_AUTO_BUFFERS)
		sctp_cc_sndbuf_toggled(asoc);

	/* Send what the old settings held back, and set the new ones' timers. */
	if (asoc->state >= SCTP_STATE_ESTABLISHED &&
	    (before | asoc->cc.use) & SCTP_CC_USE_CLOCK)
		sctp_outq_uncork(&asoc->outqueue, GFP_KERNEL);

	/* As at the end of sctp_cmd_interpreter(): a flush may notify. */
	sctp_sk(asoc->base.sk)->data_ready_signalled = 0;
	return true;
}

/* Take what the namespace has applied to its open sockets since the association
 * last did. Returns 0, or -ENOMEM with nothing changed.
 */
int sctp_cc_catch_up(struct sctp_association *asoc, gfp_t gfp)
{
	struct sctp_cc_settings set = asoc->cc.set;
	bool overridden;

	if (!sctp_cc_outdated(asoc->base.net, &set))
		return 0;
	overridden = sctp_cc_refresh(asoc->base.net, &set);
	if (sctp_cc_reserve(asoc, &set, gfp))
		return -ENOMEM;

	if (sctp_cc_change(asoc, &set))
		SCTP_CC_INC(asoc, LIVE_CHANGES);
	if (overridden)
		SCTP_CC_INC(asoc, LIVE_OVERRIDES);
	return 0;
}
