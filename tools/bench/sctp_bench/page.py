# SPDX-License-Identifier: GPL-2.0
"""Writing Documentation/results.rst from its template and the results."""

import string
import textwrap
from collections import Counter, defaultdict
from pathlib import Path

from . import TOP, plots, results
from .scenarios import SCENARIOS
from .tables import TABLES
from .text import render

TEMPLATE = Path(__file__).with_name("results.rst.in")
PAGE = TOP / "Documentation/results.rst"


def _runs() -> str:
    """How the figures on the page really came about."""
    counts: Counter[int] = Counter()
    repeated = defaultdict(list)
    stale = results.stale()
    for name, scenario in SCENARIOS.items():
        for variant in scenario.variants:
            count = len(results.runs(name, variant))
            counts[count] += 1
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


def write() -> None:
    tables = {name: render(table()) for name, table in TABLES.items()}
    template = string.Template(TEMPLATE.read_text())
    PAGE.write_text(template.substitute(tables, runs=_runs()))
    plots.write(PAGE.parent / "images")
    print(f"Wrote {PAGE.relative_to(TOP)}")
