# SPDX-License-Identifier: GPL-2.0
"""Measure cells, in guests, and write the results page.

Without --only or --variant, every cell runs that has no result for today's
sources, and the page is written. Otherwise the cells named run again.
"""

import argparse
import dataclasses
import fnmatch
import itertools
import math
import sys
from pathlib import Path
from typing import Iterable, Optional

from sctp_cc import Error, settings

from . import Figures, lab, marks
from .cells import Cell, cell
from .scenarios import SCENARIOS
from .variants import VARIANTS

SHOWN = ("mbps", "rival_mbps", "seconds", "messages", "copies", "p50", "p99",
         "tail", "worst", "error", "policed", "pause_ms", "after_mbps",
         "rtt_ms", "switches", "followed_s", "sent", "fast",
         "timeouts", "bandwidth_error", "pair_error", "loss_estimate",
         "loss_real", "verdicts", "instructions", "window", "busy", "drops")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--list", action="store_true", help="list scenarios and variants")
    add("--only", metavar="SCENARIOS",
        help="names or patterns, separated by commas")
    add("--variant", metavar="VARIANTS", help="likewise; two full names "
        "run even if the scenario does not list the variant")
    add("--missing", action="store_true",
        help="leave out cells whose result is up to date")
    add("--runs", type=int, metavar="N", help="runs of each cell")
    add("--jobs", type=int, default=1, metavar="N",
        help="guests at a time (1)")
    add("--counters", action="store_true", help="print the sender's counters")
    add("--targets", action="store_true",
        help="only print the pass marks, from the results there are")
    add("--page", action="store_true",
        help="only write the page, from the results there are")
    add = parser.add_argument_group(
        "for tuning; the results are not kept").add_argument
    add("--set", action="append", default=[], metavar="NAME=VALUE",
        help="a net.sctp.cc setting of the sender")
    add("--set-peer", action="append", default=[], metavar="NAME=VALUE",
        help="the same for the receiver")
    add("--time", type=float, metavar="S", help="run for so long")
    add("--trace", type=Path, metavar="FILE",
        help="record the tracepoints, for sctp-cc plot")
    arguments = parser.parse_args()
    for name in ("runs", "jobs", "time"):
        value = getattr(arguments, name)
        if value is not None and not value > 0:
            parser.error(f"--{name} must be above zero")
    return arguments


def _matching(names: Iterable[str], patterns: Optional[str]) -> list[str]:
    found = []
    for pattern in (patterns or "*").split(","):
        matches = fnmatch.filter(names, pattern)
        if not matches:
            raise Error(f"nothing is called {pattern!r}; try --list")
        found += matches
    return list(dict.fromkeys(found))


def _choose(only: Optional[str], variants: Optional[str]) -> list[Cell]:
    named = set(itertools.product((only or "").split(","),
                                  (variants or "").split(",")))
    return [cell(name, variant) for name in _matching(SCENARIOS, only)
            for variant in _matching(VARIANTS, variants)
            if variant in SCENARIOS[name].variants or (name, variant) in named]


def _settings(words: list[str]) -> dict[str, settings.Value]:
    values = {}
    for word in words:
        name, _, text = word.removeprefix(settings.PREFIX).partition("=")
        if name not in settings.TABLE:
            raise Error(f"unknown setting {name!r}")
        try:
            values[name] = settings.TABLE[name].parse(text)
        except ValueError as wanted:
            raise Error(f"{name} must be {wanted}, not {text!r}") from None
    return values


def _tuned(plain: Cell, arguments: argparse.Namespace) -> Cell:
    name, scenario, variant = plain
    if variant.stock and (arguments.set or arguments.set_peer or
                          arguments.trace):
        raise Error(f"{name} does not use our module, so it has neither "
                    "settings nor a trace")
    if arguments.time:
        if scenario.experiment == "sweep":
            raise Error(f"{name} chooses its own times")
        flow = {**scenario.flow, "count": 0, "time": arguments.time}
        if "answer" in flow:
            flow["count"] = math.ceil(flow.pop("time") * 1000 / flow["period"])
        scenario = dataclasses.replace(scenario, flow=flow)
    return Cell(name, scenario, dataclasses.replace(
        variant, sender={**variant.sender, **_settings(arguments.set)},
        receiver={**variant.receiver, **_settings(arguments.set_peer)}))


def _describe(run: Figures) -> str:
    return " ".join(f"{key}={run[key]:.6g}" if isinstance(run[key], float)
                    else f"{key}={run[key]}" for key in SHOWN if key in run)


def _measure(cells: list[Cell], arguments: argparse.Namespace) -> list[str]:
    """Return the names of the cells that failed."""
    tuning = (arguments.set or arguments.set_peer or arguments.time or
              arguments.trace)
    chosen = arguments.only or arguments.variant
    runs: dict[str, list[Figures]] = {}
    wanted = []
    for one in cells:
        reuse = not tuning and (arguments.missing or not chosen)
        runs[one.name] = one.runs() if reuse else []
        count = arguments.runs or one.scenario.runs
        wanted += [_tuned(one, arguments)] * (count - len(runs[one.name]))
    if arguments.trace and len(wanted) > 1:
        raise Error("--trace takes one run: name one cell, with --runs 1")

    failed = []
    results = lab.measure(wanted, arguments.trace, arguments.jobs)
    for number, (one, run) in enumerate(results, 1):
        print(f"[{number}/{len(wanted)}] {one.name}:",
              _describe(run) if run else "FAILED", flush=True)
        if not run:
            failed.append(one.name)
            continue
        if arguments.counters:
            print(*(f"{name}={count}"
                    for name, count in run.get("counters", {}).items()))
        if not tuning:
            runs[one.name].append(run)
            one.keep(runs[one.name])
    return failed


def _run(arguments: argparse.Namespace) -> None:
    if arguments.list:
        for name, scenario in SCENARIOS.items():
            print(f"{name}: {' '.join(scenario.variants)}")
        return
    if arguments.targets:
        print(marks.report())
        return
    cells = _choose(arguments.only, arguments.variant)
    if not cells:
        raise Error("no scenario lists such a variant; try --list")
    lab.prepare("bench", any(one.variant.usrsctp for one in cells))
    failed = [] if arguments.page else _measure(cells, arguments)
    if arguments.page or not (arguments.only or arguments.variant):
        from . import page  # needs matplotlib, which prepare() installs
        page.write()
        print(marks.report())
    if failed:
        raise Error("failed: " + " ".join(failed))


def main() -> int:
    try:
        _run(_arguments())
    except Error as error:
        print("bench:", *error.args, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
