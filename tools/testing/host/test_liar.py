#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A peer that lies in its SACKs costs bounded instructions and memory.

tools/testing/stress/liar.c describes the lies.
"""

import functools
import itertools

from guests import stress
from lib import tap

PROFILES = ("stock", "auto", "signalling", "bulk")
LIES = ("unsent", "duplicates", "gaps", "flicker")
CASES = list(itertools.product(PROFILES, LIES))

# Messages in flight, and how many SACKs lie
LONG, NARROW, WIDE = (100, 2000), (750, 20), (3000, 20)

# In each SACK. To compare them all with each chunk would take more than two
# instructions a pair.
ENTRIES = 360

# Below the smallest leak that matters: 64 bytes for each SACK
SLAB_NOISE_KB = 48


@functools.cache
def run_all():
    stress.build("liar")
    commands, keys = [], []
    for profile in PROFILES:
        commands.append(stress.apply_profile(profile))
        for lie, run in (("beyond", NARROW),
                         *itertools.product(LIES, (LONG, NARROW, WIDE))):
            commands.append("build/stress/liar {} {} {}".format(lie, *run))
            keys.append((profile, lie, run))
    return dict(zip(keys, stress.count_instructions(commands)))


def results():
    assert run_all(), "the guest failed"
    return run_all()


@tap.test(cases=PROFILES)
def cumulative_ack_of_unsent_data_ends_the_association(profile):
    tap.eq(results()[profile, "beyond", NARROW]["alive"], False, "alive")


@tap.test(cases=CASES)
def lies_do_not_add_up(profile, lie):
    result = results()[profile, lie, LONG]
    tap.note(result)
    tap.eq(result["alive"], True, "alive")
    tap.le(result["late"]["slab_kb"], SLAB_NOISE_KB, "growth of memory in kB")
    tap.le(result["late"]["mean"], 1.25 * result["early"]["mean"],
           "instructions for a late SACK")
    # The application's next message, repairs of as much as the SACK newly
    # acknowledges (under a packet here) plus one packet, and the first packet
    # of the recovery that a lost retransmission starts
    tap.le(result["late"]["packets"] / (LONG[1] / 2), 4, "packets for a SACK")


@tap.test(cases=CASES)
def cost_is_linear_at_most(profile, lie):
    narrow, wide = (results()[profile, lie, run] for run in (NARROW, WIDE))
    tap.note(f"{narrow}\n{wide}")
    tap.eq(wide["alive"], True, "alive")
    tap.le(wide["late"]["mean"], WIDE[0] / NARROW[0] * narrow["late"]["mean"],
           "instructions for a SACK in the wide window")
    tap.lt(max(wide[half]["worst"] for half in ("early", "late")),
           2 * WIDE[0] * ENTRIES, "instructions for the worst SACK")


tap.main(module=False)
