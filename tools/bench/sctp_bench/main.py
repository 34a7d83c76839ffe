# SPDX-License-Identifier: GPL-2.0
"""Measure cells, in guests, and write the results page.

Without --only or --variant, every cell runs that has no result for today's
sources, and the page is written. Otherwise the cells named run again.
"""

import argparse
import fnmatch
import itertools
from typing import Iterable, Optional

from sctp_cc import Error

from . import lab, marks, runner
from .cells import Cell, cell
from .scenarios import SCENARIOS
from .variants import VARIANTS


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
    add("--targets", action="store_true",
        help="only print the pass marks, from the results there are")
    add("--page", action="store_true",
        help="only write the page, from the results there are")
    return runner.parse(parser)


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
    chosen = arguments.only or arguments.variant
    batch = runner.Batch(arguments)
    for one in [] if arguments.page else cells:
        batch.want(one, again=chosen and not arguments.missing, tune=True)
    batch.measure()
    if arguments.page or not chosen:
        from . import page  # needs matplotlib, which prepare() installs
        page.write()
        print(marks.report())
    batch.check()


def main() -> int:
    return runner.exit_status("bench", lambda: _run(_arguments()))
