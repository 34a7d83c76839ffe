# SPDX-License-Identifier: GPL-2.0
"""The pass marks, as the benchmark prints them."""

from collections import Counter
from typing import Iterable

from . import results
from .targets import GROUPS, Target
from .text import render


def table(title: str, targets: Iterable[Target]) -> str:
    return render([(title, "Measured", "Target", "Verdict"),
                   *((one.what, one.measured, f"{one.relation} {one.bound:g}",
                      one.verdict) for one in targets)])


def report() -> str:
    parts = []
    verdicts: Counter[str] = Counter()
    for group in GROUPS:
        targets = list(group())
        verdicts.update(target.verdict for target in targets)
        parts.append(table(group.__name__.replace("_", " ").capitalize(),
                           targets))
    score = f"Of {verdicts.total()} targets: " + ", ".join(
        f"{count} {verdict}" for verdict, count in verdicts.items()) + "."
    if stale := results.stale():
        score += f"\n{stale} cells were measured on other sources than these."
    return "\n\n".join((*parts, score))
