# SPDX-License-Identifier: GPL-2.0
"""multipath=1 beside the better path alone and MPTCP, on any two paths."""

import math
from typing import Iterator

from ..targets import AT_LEAST, AT_MOST, Target
from . import draw
from .case import Case, Outcome, cell, geometric_mean

SEEDS = range(1001, 1101)   # those of the results page; tune on others
MARGIN = 0.1


def case(seed: int) -> Case:
    dice = draw.Dice(f"pairs {seed}")
    links = draw.pair_of_links(dice)
    flow = {"time": draw.duration(links, 1400), **draw.buffers(dice)}
    peer = dice.choice(("", "_sender"))

    bases = {"one path": [
        cell(f"pairs/{seed}.path{number}", [link], flow, f"auto{peer}")
        for number, link in enumerate(links)]}
    if not peer:
        bases["MPTCP"] = [cell(f"pairs/{seed}.{name}", links, flow, name)
                          for name in ("mptcp_cubic", "mptcp_bbr")]
    ours = f"aggregate{peer}"
    return Case(seed, "transfer", "mbps",
                cell(f"pairs/{seed}.{ours}", links, flow, ours), bases)


def shortfall(outcome: Outcome) -> float:
    return outcome.behind("one path")


def targets(outcomes: list[Outcome]) -> Iterator[Target]:
    yield Target("Cases in which a flow with multipath=1 failed",
                 sum(bool(one.errors) for one in outcomes), AT_MOST, 0)
    yield Target(f"Goodput over the better path's, least of {len(outcomes)}",
                 min((one.ratio("one path") for one in outcomes),
                     default=math.nan), AT_LEAST, 1 - MARGIN)
    ratios = [one.ratio("MPTCP") for one in outcomes if "MPTCP" in one.bases]
    yield Target(f"Goodput over MPTCP's, geometric mean of {len(ratios)}",
                 geometric_mean(ratios), AT_LEAST, 1)
