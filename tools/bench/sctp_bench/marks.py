# SPDX-License-Identifier: GPL-2.0
"""The pass marks, as the benchmark prints them."""

from collections import Counter

from . import results
from .targets import GROUPS
from .text import render


def report() -> str:
    parts = []
    verdicts: Counter[str] = Counter()
    for group in GROUPS:
        targets = list(group())
        verdicts.update(target.verdict for target in targets)
        parts.append(render([
            (group.__name__.replace("_", " ").capitalize(), "Measured",
             "Target", "Verdict"),
            *((one.what, one.measured, f"{one.relation} {one.bound:g}",
               one.verdict) for one in targets)]))
    score = f"Of {verdicts.total()} targets: " + ", ".join(
        f"{count} {verdict}" for verdict, count in verdicts.items()) + "."
    if stale := results.stale():
        score += f"\n{stale} cells were measured on other sources than these."
    return "\n\n".join((*parts, score))
