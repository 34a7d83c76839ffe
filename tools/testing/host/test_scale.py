#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Ten times the associations cost no more each, in memory or instructions."""

import functools

from guests import stress
from lib import tap

FEW, MANY = 1000, 10000


@functools.cache
def run(count):
    """A fresh guest, so that no memory is left over from another run."""
    stress.build("scale")
    results = stress.count_instructions(
        [stress.apply_profile("signalling"), f"build/stress/scale {count}"])
    tap.note(f"{count} associations: {results}")
    return results


def cost(count):
    assert run(count), "the guest failed"
    return run(count)[0]


@tap.test(cases=[FEW, MANY])
def all_hold(count):
    tap.eq(cost(count)["alive"], count, "associations")


@tap.test(cases=["bytes", "connect", "use"])
def within_a_fifth(figure):
    """The guest's own background weighs more on the few, so less is fine."""
    tap.le(cost(MANY)[figure] / cost(FEW)[figure], 1.2,
           f"{figure} at {MANY} over {figure} at {FEW}")


tap.main(module=False)
