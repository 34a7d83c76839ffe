# SPDX-License-Identifier: GPL-2.0
"""Compare on random networks, and print the worst cases first.

Results are kept for each seed and variant, and only what is out of date runs.
The options for tuning apply to our own run of a case.
"""

import argparse
import re

from .. import lab, marks, runner
from ..text import number
from . import networks, pairs
from .case import Outcome, Runs

UNITS = {"mbps": "Mbit/s", "tail": "ms in the slowest 5%"}


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d+)(?:-(\d+))?", part)
        span = match and range(int(match[1]), int(match[2] or match[1]) + 1)
        if not span:
            raise argparse.ArgumentTypeError(f"{part!r} is no seed or range")
        seeds += span
    return list(dict.fromkeys(seeds))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("seeds", nargs="?", type=_seeds, metavar="SEEDS",
        help="as in 1-50,77 (default: those of the results page)")
    add("--pairs", action="store_true",
        help="draw pairs of paths, for multipath=1")
    add("--list", action="store_true", help="only describe the cases")
    add("--report", action="store_true",
        help="only report the results there are, even those out of date")
    add("--again", action="store_true", help="run ours even if up to date")
    add("--repeat", type=int, default=0, metavar="N",
        help="judge a case that is behind by the medians of N runs")
    add("--show", type=int, default=20, metavar="N",
        help="cases to print (20), besides all that are behind")
    arguments = runner.parse(parser)
    if arguments.time:
        parser.error("a case chooses its own time")
    return arguments


def _print(outcome: Outcome) -> None:
    case = outcome.case
    print(f"\nseed {case.seed}: {number(outcome.ours)} {UNITS[case.key]}",
          *(f"{number(outcome.ratio(name))} x {name} ({number(value)})"
            for name, value in outcome.bases.items()),
          *[f"{len(outcome.runs)} runs"] * (len(outcome.runs) > 1), sep="; ")
    for line in (*case.description, *outcome.errors):
        print(" ", line)


def _run(arguments: argparse.Namespace) -> None:
    kind = pairs if arguments.pairs else networks
    cases = [kind.case(seed) for seed in arguments.seeds or kind.SEEDS]
    if arguments.list:
        for case in cases:
            print(f"seed {case.seed}", *case.description, sep="\n  ")
        return

    def worst_first(runs: Runs) -> list[Outcome]:
        outcomes = (Outcome(case, runs) for case in cases)
        return sorted((one for one in outcomes if one.complete), reverse=True,
                      key=lambda one: (bool(one.errors), kind.shortfall(one)))

    def behind(outcome: Outcome) -> bool:
        return bool(outcome.errors or kind.shortfall(outcome) > kind.MARGIN)

    batch = runner.Batch(arguments)
    if arguments.report:
        outcomes = worst_first(lambda cell: cell.runs(stale=True))
    else:
        lab.prepare("bench")
        outcomes = []
        for count in (0, arguments.repeat) if arguments.repeat else (0,):
            doubtful = [one.case for one in outcomes if behind(one)]
            for case in doubtful if count else cases:
                for cell in case.cells:
                    ours = cell is case.ours
                    batch.want(cell, tune=ours, count=count, again=ours and (
                        arguments.again or arguments.counters))
            batch.measure()
            outcomes = worst_first(lambda cell: batch.runs[cell.name])

    for place, outcome in enumerate(outcomes):
        if place < arguments.show or behind(outcome):
            _print(outcome)
    if outcomes:
        print("\n" + marks.table("Sweep", kind.targets(outcomes)))
    if len(outcomes) < len(cases):
        print(f"{len(cases) - len(outcomes)} cases lack a result.")
    batch.check()


def main() -> int:
    return runner.exit_status("sweep", lambda: _run(_arguments()))
