# SPDX-License-Identifier: GPL-2.0
"""Writing Documentation/results.rst from its template and the results."""

import re
import string
import textwrap
from collections import Counter, defaultdict
from pathlib import Path

from . import TOP, plots, results
from .cells import cell
from .scenarios import SCENARIOS
from .tables import TABLES, Table, number
from .targets import targets

TEMPLATE = Path(__file__).with_name("results.rst.in")
PAGE = TOP / "Documentation/results.rst"


def _render(table: Table) -> str:
    heading, *rows = ([number(value) for value in row] for row in table)
    rows = rows or [["–"] * len(heading)]
    widths = [max(map(len, column)) for column in zip(heading, *rows)]
    rule = ["=" * width for width in widths]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip()
                     for row in (rule, heading, rule, *rows, rule))


def _runs() -> str:
    """How the figures on the page really came about."""
    counts: Counter[int] = Counter()
    repeated = defaultdict(list)
    stale = 0
    for name, scenario in SCENARIOS.items():
        for variant in scenario.variants:
            count = len(results.runs(name, variant))
            counts[count] += 1
            stale += bool(count and not cell(name, variant).runs())
            if count > 1:
                repeated[count, name].append(variant)
    text = f"Of {counts.total()} cells, {counts[1]} were run once."
    for (count, name), variants in sorted(repeated.items()):
        text += f" ``{name}`` is the median of {count} runs"
        if len(variants) < len(SCENARIOS[name].variants):
            text += " for " + ", ".join(f"``{one}``" for one in variants)
        text += "."
    if counts[0]:
        text += f" {counts[0]} have no result."
    if stale:
        text += (f" {stale} were measured on an earlier revision of the "
                 "sources than this page was written from.")
    return textwrap.fill(text, 79)


def _score() -> str:
    verdicts = Counter(target.verdict.strip("*") for target in targets())
    return f"Of {verdicts.total()} targets: " + ", ".join(
        f"{count} {verdict}" for verdict, count in verdicts.items()) + "."


def write() -> None:
    tables = {name: _render(table()) for name, table in TABLES.items()}
    template = string.Template(TEMPLATE.read_text())
    PAGE.write_text(template.substitute(tables, runs=_runs(), score=_score()))
    plots.write(PAGE.parent / "images")
    print(_render([re.sub("[`*]", "", number(value)) for value in row]
                  for row in TABLES["goals"]()))
    print(_score(), f"Wrote {PAGE.relative_to(TOP)}")
