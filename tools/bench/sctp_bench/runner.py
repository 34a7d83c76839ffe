# SPDX-License-Identifier: GPL-2.0
"""Running the cells that a command wants, with the options for tuning."""

import argparse
import dataclasses
import itertools
import math
import sys
from pathlib import Path
from typing import Callable

from sctp_cc import Error, settings

from . import Figures, lab
from .cells import Cell

SHOWN = ("mbps", "rival_mbps", "seconds", "messages", "copies", "p50", "p99",
         "tail", "worst", "error", "policed", "pause_ms", "after_mbps",
         "rtt_ms", "switches", "followed_s", "sent", "fast",
         "timeouts", "bandwidth_error", "pair_error", "loss_estimate",
         "loss_real", "verdicts", "instructions", "window", "busy", "drops")


def parse(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Add the options that a Batch reads, and parse the command line."""
    add = parser.add_argument
    add("--runs", type=int, metavar="N", help="runs of each cell")
    add("--jobs", type=int, default=1, metavar="N",
        help="guests at a time (1)")
    add("--counters", action="store_true", help="print the sender's counters")
    add("--functions", type=int, default=0, metavar="N",
        help="print the N functions that take the most instructions")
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


class Batch:
    """Name cells with want(), then measure(). runs has them by name."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.runs: dict[str, list[Figures]] = {}
        self._arguments = arguments
        self._tuning = bool(arguments.set or arguments.set_peer or
                            arguments.time or arguments.trace)
        self._wanted: list[Cell] = []
        self._tuned: set[str] = set()
        self._failed: list[str] = []

    def want(self, cell: Cell, again: bool = False, tune: bool = False,
             count: int = 0) -> None:
        """Runs that are kept count, unless it is to run again or tuned."""
        if tune and self._tuning:
            cell, again = _tuned(cell, self._arguments), True
            self._tuned.add(cell.name)
        runs = self.runs.setdefault(cell.name, [] if again else cell.runs())
        count = count or self._arguments.runs or cell.scenario.runs
        self._wanted += [cell] * (count - len(runs))

    def measure(self) -> None:
        wanted, self._wanted = self._wanted, []
        trace, jobs = self._arguments.trace, self._arguments.jobs
        tuned = [cell for cell in wanted if cell.name in self._tuned]
        if trace and len(tuned) > 1:
            raise Error("--trace takes one run: name one cell, with --runs 1")
        traced = tuned if trace else []
        results = itertools.chain(
            lab.measure([cell for cell in wanted if cell not in traced],
                        jobs=jobs), lab.measure(traced, trace))
        for number, (cell, run) in enumerate(results, 1):
            print(f"[{number}/{len(wanted)}] {cell.name}:",
                  _describe(run) if run else "FAILED", flush=True)
            if not run:
                self._failed.append(cell.name)
                continue
            if self._arguments.counters and "counters" in run:
                print(*(f"{name}={count}"
                        for name, count in run["counters"].items()))
            for name, share in itertools.islice(
                    run.get("functions", {}).items(),
                    max(self._arguments.functions, 0)):
                print(f"{share * run['instructions']:9.0f} {share:6.1%}", name)
            self.runs[cell.name].append(run)
            if cell.name not in self._tuned:
                cell.keep(self.runs[cell.name])

    def check(self) -> None:
        if self._failed:
            raise Error("failed: " + " ".join(self._failed))


def exit_status(name: str, command: Callable[[], None]) -> int:
    try:
        command()
    except Error as error:
        print(f"{name}:", *error.args, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
