# SPDX-License-Identifier: GPL-2.0
"""Cells, and their runs as kept under build/."""

import dataclasses
import functools
import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from sctp_cc import Error

from . import BUILD, TOP, Figures
from .scenarios import SCENARIOS, Scenario
from .variants import VARIANTS, Variant

FORMAT = 1
MODULE_SOURCES = ("include", "net", "patches")


@functools.cache
def module_digest() -> str:
    digest = hashlib.sha256()
    for name in MODULE_SOURCES:
        for path in sorted((TOP / name).rglob("*")):
            if path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _stated(value: Any) -> dict[str, Any]:
    """A dataclass without its defaults, so that a new field voids nothing."""
    return {field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if field.repr and getattr(value, field.name) != field.default}


class Cell(NamedTuple):
    name: str
    scenario: Scenario
    variant: Variant

    @property
    def file(self) -> Path:
        return BUILD / "cells" / f"{self.name}.json"

    @property
    def trace(self) -> Path:
        return BUILD / "traces" / f"{self.name}.trace"

    @property
    def traced(self) -> bool:
        return bool(self.scenario.analysis) and not self.variant.stock

    @property
    def version(self) -> str:
        """Changes with anything that could change the figures."""
        module = "stock" if self.variant.stock else module_digest()
        setup = json.dumps(self[1:], default=_stated, sort_keys=True)
        return f"{module}-{hashlib.sha256(setup.encode()).hexdigest()[:12]}"

    def runs(self, stale: bool = False) -> list[Figures]:
        """The runs kept, even those of another version if stale is set."""
        try:
            kept = json.loads(self.file.read_text())
        except FileNotFoundError:
            return []
        except ValueError as error:
            raise Error(f"{self.file} is damaged; remove it") from error
        if kept.get("format") != FORMAT or not (
                stale or kept["version"] == self.version):
            return []
        return list(kept["runs"])

    def keep(self, runs: list[Figures]) -> None:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        draft = self.file.with_suffix(".new")
        draft.write_text(json.dumps(
            {"format": FORMAT, "version": self.version, "runs": runs}))
        draft.replace(self.file)


def cell(scenario: str, variant: str) -> Cell:
    return Cell(f"{scenario}.{variant}", SCENARIOS[scenario],
                VARIANTS[variant])
