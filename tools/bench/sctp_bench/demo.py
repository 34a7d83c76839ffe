# SPDX-License-Identifier: GPL-2.0
"""A few scenarios over the kernel's own SCTP and ours, side by side."""

import sys
from dataclasses import replace
from typing import NamedTuple

from sctp_cc import Error

from . import lab
from .cells import Cell
from .scenarios import SCENARIOS, Scenario
from .text import number
from .variants import VARIANTS

INTRODUCTION = """\
Each figure comes from a fresh guest with an emulated network; the host's
kernel is left alone. The first run builds the guest's kernel, which takes
about ten minutes. The programs are the same throughout: only sctp.ko and the
sysctls net.sctp.cc.* differ.
"""


class Case(NamedTuple):
    title: str
    scenario: Scenario
    profile: str
    key: str = "mbps"
    unit: str = "Mbit/s"


def _iperf(name: str, seconds: int) -> Scenario:
    scenario = SCENARIOS[name]
    return replace(scenario, experiment="iperf",
                   flow={"size": 1400, **scenario.flow, "time": seconds})


CASES = (
    Case("iperf3 --sctp, 10 Mbit/s", _iperf("clean", 10), "bulk"),
    Case("  with 5% loss", _iperf("loss5", 10), "bulk"),
    Case("  200 Mbit/s, 80 ms round trip", _iperf("long_fat", 10), "bulk"),
    Case("Signalling, 2% loss: 99th percentile", SCENARIOS["sparse"],
         "signalling", "p99", "ms"),
)


def _row(case: Case) -> list[str]:
    row = [case.title]
    for name in ("stock", "default", case.profile):
        print(f"running: {case.title.strip()} ({name})", flush=True)
        [(_, run)] = lab.measure([Cell(name, case.scenario, VARIANTS[name])])
        if not run:
            raise Error("the guest failed; its messages are above")
        row.append(f"{number(run[case.key])} {case.unit}")
    return [*row, case.profile]


def main() -> int:
    print(INTRODUCTION, flush=True)
    try:
        lab.prepare("demo")
        rows = [_row(case) for case in CASES]
    except Error as error:
        print(f"demo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print()
    for row in (["", "stock", "sctp-cc with", "sctp-cc with", ""],
                ["", "sctp.ko", "defaults", "a profile", ""], *rows):
        print("{:36} {:>11} {:>12} {:>12}  {}".format(*row).rstrip())
    print("\nWith defaults the module behaves as the stock one; they differ "
          "here by the\nluck of random loss. Documentation/results.rst has "
          "all figures, beside TCP.")
    return 0
