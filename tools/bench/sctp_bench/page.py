# SPDX-License-Identifier: GPL-2.0
"""Writing the manual's pages of figures from templates and the results."""

import string
import textwrap
from collections import Counter
from pathlib import Path

from . import TOP, overview, plots, results
from .scenarios import SCENARIOS
from .tables import TABLES
from .text import render

PAGES = ("results.rst", "papers.rst")
MANUAL = TOP / "Documentation"


def _runs() -> str:
    """How the figures on the page really came about."""
    counts: Counter[int] = Counter()
    for name, scenario in SCENARIOS.items():
        counts.update(len(results.runs(name, variant))
                      for variant in scenario.variants)
    text = f"Of {counts.total()} cells, {counts[1]} were run once."
    for count in sorted(counts.keys() - {0, 1}):
        names = [f"``{name}``" for name, scenario in SCENARIOS.items()
                 if any(len(results.runs(name, variant)) == count
                        for variant in scenario.variants)]
        text += (f" In {', '.join(names)}, {counts[count]} are the median of "
                 f"{count} runs.")
    if counts[0]:
        text += f" {counts[0]} have no result."
    if stale := results.stale():
        text += (f" {stale} were measured on an earlier revision of the "
                 "sources than this page was written from.")
    return textwrap.fill(text, 79)


def write() -> None:
    parts = {name: render(table()) for name, table in TABLES.items()}
    parts.update(overview.parts(), runs=_runs())
    for name in PAGES:
        template = Path(__file__).with_name(f"{name}.in").read_text()
        (MANUAL / name).write_text(string.Template(template).substitute(parts))
        print(f"Wrote {MANUAL.name}/{name}")
    plots.write(MANUAL / "images")
