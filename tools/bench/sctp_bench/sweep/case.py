# SPDX-License-Identifier: GPL-2.0
"""A case: the cells of one seed, and how ours fared beside the others."""

import dataclasses
import math
import statistics
from typing import Callable, Iterable, NamedTuple, Sequence

from lib.topology import Link

from .. import Figures
from ..cells import Cell
from ..scenarios import Scenario
from ..variants import VARIANTS
from .draw import Options

Runs = Callable[[Cell], list[Figures]]


class Case(NamedTuple):
    seed: int
    program: str
    key: str                        # "mbps", or "tail"
    ours: Cell
    bases: dict[str, list[Cell]]    # the best cell of each is compared
    remark: str = ""

    @property
    def cells(self) -> list[Cell]:
        return [self.ours, *(cell for cells in self.bases.values()
                             for cell in cells)]

    @property
    def description(self) -> list[str]:
        scenario = self.ours.scenario
        peer = "our" if self.ours.variant.receiver else "a stock"
        return [f"{self.program} to {peer} peer: {_words(scenario.flow)}",
                *(f"path: {_words(_stated(link))}" for link in scenario.links),
                *([self.remark] if self.remark else [])]


def _stated(link: Link) -> Options:
    return {name: value for name, value in dataclasses.asdict(link).items()
            if name == "queue" or value != getattr(Link, name)}


def _words(options: Options) -> str:
    def word(name: str, value: object) -> str:
        if isinstance(value, tuple):
            return f"{name}={value[0]:g}..{value[1]:g}"
        return name if value is True else f"{name}={value:.10g}"

    return " ".join(word(*item) for item in options.items() if item[1])


def cell(name: str, links: Sequence[Link], flow: Options,
         variant: str) -> Cell:
    """A flow that fails is a result here, and the worst that there is."""
    return Cell(name, Scenario(links, flow, (), excuse="failed", fresh=False),
                VARIANTS[variant])


class Outcome:
    """A figure is the median of a cell's runs, and a NaN if it has none."""

    def __init__(self, case: Case, runs: Runs) -> None:
        self.case = case
        self.runs = runs(case.ours)
        self.errors = [run["error"] for run in self.runs if "error" in run]
        self.ours = self._figure(self.runs)
        self.bases = {name: self._best([self._figure(runs(cell))
                                        for cell in cells])
                      for name, cells in case.bases.items()}

    def _figure(self, runs: list[Figures]) -> float:
        failed = 0 if self.case.key == "mbps" else math.inf
        values = [run.get(self.case.key, failed) for run in runs]
        return float(statistics.median(values)) if values else math.nan

    def _best(self, values: list[float]) -> float:
        if any(map(math.isnan, values)):
            return math.nan
        return max(values) if self.case.key == "mbps" else min(values)

    @property
    def complete(self) -> bool:
        return not any(map(math.isnan, (self.ours, *self.bases.values())))

    def ratio(self, base: str) -> float:
        if self.ours == self.bases[base]:
            return 1
        return self.ours / self.bases[base] if self.bases[base] else math.inf

    def behind(self, base: str) -> float:
        """By what share ours is worse; negative if it is better."""
        excess = self.ratio(base) - 1
        return -excess if self.case.key == "mbps" else excess


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) if value else -math.inf for value in values]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan
