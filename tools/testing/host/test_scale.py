#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Many associations cost no more each, in memory or instructions.

ASSOCIATIONS=N sets how many are compared with a thousand.
"""

import functools
import os

from guests import stress
from lib import tap

FEW, MANY = 1000, int(os.environ.get("ASSOCIATIONS", 10000))
STYLES = {"one-to-many": "", "one-to-one": "one-to-one"}
FIGURES = ("bytes", "connect", "use", "message", "blocked", "list")


@functools.cache
def run(style, count):
    """A fresh guest, so that no memory is left over from another run."""
    stress.build("scale")
    results = stress.count_instructions(
        [stress.apply_profile("auto"),
         f"build/stress/scale {count} {STYLES[style]}"],
        "--memory", 1024 + count // 25, "--timeout", 1800 + count // 10)
    tap.note(f"{count} associations, {style}: {results}")
    return results


def cost(style, count):
    assert run(style, count), "the guest failed"
    return run(style, count)[0]


@tap.test(cases=[(style, count) for style in STYLES for count in (FEW, MANY)])
def all_hold(style, count):
    tap.eq(cost(style, count)["alive"], count, "associations")
    tap.eq(cost(style, count)["paths"], 2 * count, "paths listed")


@tap.test(cases=[(style, figure) for style in STYLES for figure in FIGURES])
def within_a_fifth(style, figure):
    """The guest's own background weighs more on the few, so less is fine."""
    tap.le(cost(style, MANY)[figure] / cost(style, FEW)[figure], 1.2,
           f"{figure} at {MANY} over {figure} at {FEW}")


tap.main(module=False)
