# SPDX-License-Identifier: GPL-2.0
"""How the auto profile fares beside stock SCTP and TCP, and where not."""

import functools
import math
import textwrap
from types import ModuleType
from typing import Iterator, NamedTuple

from .results import best, figure
from .scenarios import AUTO, SCENARIOS
from .sweep import networks, pairs
from .sweep.case import Outcome, geometric_mean
from .text import Row, number, render

CLEARLY = 0.1   # a difference that is more than a run's luck
UNITS = {"mbps": "Mbit/s", "seconds": "s", "p50": "median, ms",
         "p99": "99th percentile, ms", "worst": "worst, ms",
         "policed": "% dropped"}


class Measure(NamedTuple):
    scenario: str
    key: str = "mbps"

    def entry(self, variant: str) -> str:
        value = self.value(variant)
        return "fails" if math.isinf(value) else number(value)

    def value(self, variant: str) -> float:
        if variant == "tcp":
            return best(self.scenario, self.key)
        if figure(self.scenario, variant, "messages") == 0:
            return 0 if self.key == "mbps" else math.inf
        return figure(self.scenario, variant, self.key)

    def behind(self, variant: str, base: str) -> float:
        """By what share the variant is worse; negative if it is better."""
        ours, theirs = self.value(variant), self.value(base)
        if ours == theirs:
            return 0
        excess = ours / theirs - 1 if theirs else ours * math.inf
        return -excess if self.key == "mbps" else excess


PLAIN = (Measure("plain_wan"), Measure("plain_metro"), Measure("loopback"),
         Measure("huge_message", "p50"), Measure("nagle_bursts", "p99"),
         Measure("storm", "p99"), Measure("dial", "p99"),
         Measure("outage_dial", "worst"), Measure("late_alternate", "worst"),
         Measure("late_alternate_forward", "worst"))
ROUGH = (Measure("wifi"), Measure("radio"), Measure("policer"),
         Measure("policer", "policed"), Measure("busy", "p99"),
         Measure("rpc_busy", "p99"), Measure("rpc_large", "p50"),
         Measure("rpc", "p99"), Measure("reroute", "p99"))
TUNED = (*map(Measure, ("clean", "loss1", "loss5", "reorder", "reorder_short",
                        "jitter", "spike", "long_fat", "satellite", "shallow",
                        "sack_loss", "rate_steps")),
         Measure("spike_4m", "seconds"), Measure("signalling", "p99"),
         Measure("sparse", "p99"), Measure("failover", "worst"))
ALL = (*PLAIN, *ROUGH, *TUNED)

ENDS = {"auto": "both ends", "auto_sender": "sender only"}
BASES = {"stock": "Stock SCTP", "tcp": "TCP"}


def _side_by_side(measures: tuple[Measure, ...]) -> Iterator[Row]:
    yield ("Scenario", "Figure", *BASES.values(),
           *(f"``auto``, {ends}" for ends in ENDS.values()))
    for one in measures:
        yield (f"``{one.scenario}``", UNITS[one.key],
               *map(one.entry, (*BASES, *AUTO)))


def _standing() -> Iterator[Row]:
    yield "``auto`` at", "Beside", "Better", "Level", "Worse"
    for variant, ends in ENDS.items():
        for base, title in BASES.items():
            shares = [share for one in ALL
                      if not math.isnan(share := one.behind(variant, base))]
            better = sum(share < -CLEARLY for share in shares)
            worse = sum(share > CLEARLY for share in shares)
            yield ends, title, better, len(shares) - better - worse, worse


def _behind() -> str:
    rows = [(f"``{one.scenario}``", UNITS[one.key], ends, one.entry(variant),
             *map(one.entry, BASES))
            for variant, ends in ENDS.items() for one in ALL
            if variant in SCENARIOS[one.scenario].variants and
            any(one.behind(variant, base) > CLEARLY for base in BASES)]
    if not rows:
        return "In none that was measured."
    return render([("Scenario", "Figure", "``auto`` at", "``auto``",
                    *BASES.values()), *rows])


@functools.cache
def outcomes(kind: ModuleType) -> list[Outcome]:
    """Of a sweep's published seeds, the worst first."""
    found = (Outcome(kind.case(seed), lambda cell: cell.runs(stale=True))
             for seed in kind.SEEDS)
    return sorted((one for one in found if one.complete), key=kind.shortfall,
                  reverse=True)


def _means(kind: ModuleType) -> Iterator[Row]:
    yield ("Figure", "Over that of", "Cases", "Geometric mean", "Worst",
           f"More than {kind.MARGIN:.0%} behind")
    for key, title in (("mbps", "Goodput"), ("tail", "Tail delay")):
        found = [one for one in outcomes(kind) if one.case.key == key]
        for base in sorted({base for one in found for base in one.bases}):
            some = [one for one in found if base in one.bases]
            yield (title, base, len(some),
                   geometric_mean(one.ratio(base) for one in some),
                   max(some, key=lambda one: one.behind(base)).ratio(base),
                   sum(one.behind(base) > kind.MARGIN for one in some))


def _cases_behind(kind: ModuleType) -> str:
    def item(one: Outcome) -> str:
        ratios = ", ".join(f"{number(one.ratio(base))} x {base}"
                           for base in one.bases)
        figure = "goodput" if one.case.key == "mbps" else "tail delay"
        return textwrap.fill(
            f"Seed {one.case.seed}: {figure} {ratios}; "
            + "; ".join(one.case.description) + ".", 79,
            initial_indent="* ", subsequent_indent="  ")

    return "\n".join(item(one) for one in outcomes(kind)
                     if kind.shortfall(one) > kind.MARGIN
                     ) or "There is none among those measured."


def parts() -> dict[str, str]:
    """The texts that the page's template names."""
    return {"clearly": f"{CLEARLY:.0%}", "standing": render(_standing()),
            "behind": _behind(), "plain": render(_side_by_side(PLAIN)),
            "rough": render(_side_by_side(ROUGH)),
            "sweep": render(_means(networks)),
            "sweep_behind": _cases_behind(networks),
            "pairs": render(_means(pairs)),
            "pairs_behind": _cases_behind(pairs)}
