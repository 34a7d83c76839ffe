#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Chunks in any order: delivery is stock's, and the cost is linear."""

import functools
import json

from guests import stress
from lib import tap

SEEDS = 300
FEW, MANY = 400, 4000
# The order of arrival, and a message's fragments: None for all the chunks
SHAPES = {"long": ("forward", None), "reverse": ("reverse", None),
          "scattered": ("scattered", None), "hole": ("hole", 2),
          "scattered_messages": ("scattered", 2)}
CASES = [(kind, shape) for kind in ("data", "i_data") for shape in SHAPES]


def play(mode, *options):
    stress.build("reorder")
    guest = stress.start(*options, "--", "build/stress/reorder", mode, 1,
                         SEEDS)
    seen = [json.loads(line) for line in guest.communicate()[0].splitlines()]
    tap.eq((guest.returncode, len(seen)), (0, SEEDS), "status and seeds")
    for what in ("messages", "parts", "aborted"):
        tap.ge(sum(run[what] for run in seen), SEEDS / 10, what)
    return seen


@tap.test()
def delivery_is_stocks():
    """With partial delivery, FORWARD TSN, reneging and a faulty peer."""
    tap.eq([ours["seed"] for ours, stock in
            zip(play("random"), play("random", "--stock")) if ours != stock],
           [], "the seeds that differ")


@tap.test(cases=["random", "tight"])
def memory_is_sound(mode):
    play(mode, "--kernel", "debug")


@functools.cache
def costs():
    stress.build("reorder")
    results = stress.count_instructions([
        f"build/stress/reorder cost {kind} {SHAPES[shape][0]} "
        f"{SHAPES[shape][1] or count} {count}"
        for kind, shape in CASES for count in (FEW, MANY)])
    return dict(zip(CASES, zip(results[::2], results[1::2])))


@tap.test(cases=CASES)
def within_a_fifth(kind, shape):
    assert costs(), "the guest failed"
    few, many = (run["cost"] for run in costs()[kind, shape])
    tap.note(f"instructions a chunk: {few} among {FEW}, {many} among {MANY}")
    tap.le(many / few, 1.2, "the ratio")


tap.main(module=False)
