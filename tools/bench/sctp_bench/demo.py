# SPDX-License-Identifier: GPL-2.0
"""Unmodified programs over the kernel's own SCTP and ours, side by side."""

from dataclasses import replace
from typing import NamedTuple

from sctp_cc import Error

from . import Figures, lab, runner
from .cells import Cell
from .scenarios import CLEAN, LOSSY_BOTH_WAYS, SCENARIOS, Scenario
from .text import number, render
from .variants import VARIANTS

INTRODUCTION = """\
Each figure comes from a fresh guest with an emulated network; the host's
kernel is left alone. The first run builds the guest's kernel, which takes
about ten minutes. iperf3 and SIPp are Debian's, and get no option for buffers
or Nagle's algorithm: only sctp.ko and the sysctls net.sctp.cc.* differ.
"""
CONCLUSION = """
sctp-cc has the profile auto at both ends, and multipath=1 for the two paths.
Documentation/results.rst has all figures, beside TCP."""


class Case(NamedTuple):
    title: str
    scenario: Scenario
    ours: str = "auto"
    key: str = "mbps"
    unit: str = "Mbit/s"

    def run(self, variant: str, **flow: float) -> Figures:
        scenario = replace(self.scenario, flow={**self.scenario.flow, **flow})
        [(_, run)] = lab.measure([Cell(variant, scenario, VARIANTS[variant])])
        if not run:
            raise Error("the guest failed; its messages are above")
        return run


LONG_LINK = Case(
    "iperf3 --sctp, 200 Mbit/s, 80 ms round trip",
    Scenario(SCENARIOS["plain_wan"].links, {"time": 10}, (),
             experiment="iperf"))
CALLS = Case(
    "SIPp at 2% loss: 99th percentile of call set-up",
    Scenario([LOSSY_BOTH_WAYS], {"count": 1000, "period": 100}, (),
             experiment="sipp"), key="p99", unit="ms")
TWO_PATHS = Case(
    "iperf3 --sctp, two paths of 10 Mbit/s",
    Scenario([CLEAN] * 2, {"time": 10}, (), experiment="iperf"), "aggregate")


def _row(case: Case) -> list[str]:
    row = [case.title]
    for name in ("stock", case.ours):
        print(f"running: {case.title} ({name})", flush=True)
        row.append(f"{number(case.run(name)[case.key])} {case.unit}")
    return row


def _show() -> None:
    print(INTRODUCTION, flush=True)
    lab.prepare("demo")
    rows = [_row(case) for case in (LONG_LINK, CALLS, TWO_PATHS)]
    print("", render([["Program", "Stock SCTP", "sctp-cc"], *rows]),
          CONCLUSION, sep="\n")


def main() -> int:
    return runner.exit_status("demo", _show)
