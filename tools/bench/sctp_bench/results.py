# SPDX-License-Identifier: GPL-2.0
"""The figures in the kept results. One that is not there is a NaN."""

import functools
import math
import statistics

from . import Figures
from .cells import cell
from .scenarios import LOSS_RATES, SCENARIOS, SPACINGS


@functools.cache
def runs(scenario: str, variant: str) -> list[Figures]:
    return cell(scenario, variant).runs(stale=True)


def figure(scenario: str, variant: str, key: str = "mbps") -> float:
    """The median of a cell's runs."""
    values = [run[key] for run in runs(scenario, variant) if key in run]
    return float(statistics.median(values)) if values else math.nan


def best(scenario: str, key: str = "mbps", family: str = "tcp") -> float:
    """The better of CUBIC and BBR: more goodput, or less of anything else."""
    values = [figure(scenario, f"{family}_{name}", key)
              for name in ("cubic", "bbr")]
    if any(map(math.isnan, values)):
        return math.nan
    return max(values) if key.endswith("mbps") else min(values)


def ratio(scenario: str, variant: str, base: str, key: str = "mbps") -> float:
    """The base is a variant, or "tcp" or "mptcp" for the better of two."""
    below = (best(scenario, key, base) if base in ("tcp", "mptcp")
             else figure(scenario, base, key))
    return figure(scenario, variant, key) / (below or math.nan)


def stale() -> int:
    """How many cells were measured on other sources than today's."""
    return sum(bool(runs(name, variant)) and not cell(name, variant).runs()
               for name, scenario in SCENARIOS.items()
               for variant in scenario.variants)


def gain(scenario: str, variant: str, base: str) -> float:
    """More goodput than the base has, in percent."""
    return 100 * (ratio(scenario, variant, base) - 1)


def rival_share(scenario: str, variant: str) -> float:
    """The second flow's part of the goodput, in percent."""
    rival = figure(scenario, variant, "rival_mbps")
    return 100 * rival / (rival + figure(scenario, variant))


def jain(variant: str) -> float:
    one, other = (figure("beside_itself", variant, key)
                  for key in ("mbps", "rival_mbps"))
    return (one + other) ** 2 / (2 * (one ** 2 + other ** 2))


def lossy_mean(variant: str, suffix: str) -> float:
    return statistics.fmean(figure(f"lossy_{loss}{suffix}", variant)
                            for loss in LOSS_RATES)


def lossy_gain(variant: str, base: str, suffix: str) -> float:
    return 100 * (lossy_mean(variant, suffix) / lossy_mean(base, suffix) - 1)


def copies_percent(scenario: str, variant: str) -> float:
    return (100 * figure(scenario, variant, "copies") /
            figure(scenario, variant, "messages"))


def resent_percent(scenario: str, variant: str) -> float:
    """Copies and lost packets, for a flow with one message in a packet."""
    shares = [100 * (run["copies"] + run["lost"]) / run["messages"]
              for run in runs(scenario, variant)]
    return statistics.median(shares) if shares else math.nan


def switched(scenario: str, variant: str) -> list[float]:
    """The seconds to the first switch, of the runs that had one."""
    return [run["followed_s"] for run in runs(scenario, variant)
            if not math.isnan(run["followed_s"])]


def most_copies(suffix: str, variant: str) -> float:
    shares = [copies_percent(f"spacing_{ms}{suffix}", variant)
              for ms in SPACINGS]
    return math.nan if any(map(math.isnan, shares)) else max(shares)


def tcp_beside_rsctp(scenario: str, tcp: str) -> float:
    """What TCP keeps, over the mean of two TCP flows."""
    among_its_own = (figure(scenario, tcp) +
                     figure(scenario, tcp, "rival_mbps")) / 2
    return figure(scenario, "rsctp", "rival_mbps") / among_its_own
