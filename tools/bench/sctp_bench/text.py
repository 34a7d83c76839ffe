# SPDX-License-Identifier: GPL-2.0
"""Figures and tables as text, for the terminal and the manual alike."""

import math
from typing import Iterable, Sequence, Union

Row = Sequence[Union[str, float]]


def number(value: Union[str, float]) -> str:
    """Three significant digits, or all that stand before the point."""
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞"
    if abs(value) >= 1000 or value == int(value):
        return f"{value:,.0f}"
    return f"{value:#.{4 if abs(value) >= 100 else 3}g}"


def render(table: Iterable[Row]) -> str:
    """The first row is the heading."""
    heading, *rows = ([number(value) for value in row] for row in table)
    rows = rows or [["–"] * len(heading)]
    widths = [max(map(len, column)) for column in zip(heading, *rows)]
    rule = ["=" * width for width in widths]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip()
                     for row in (rule, heading, rule, *rows, rule))
