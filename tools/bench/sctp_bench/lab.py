# SPDX-License-Identifier: GPL-2.0
"""Booting guests for cells.

A cell gets a fresh guest. Those of sweeps and minor scenarios get only fresh
namespaces, because a boot costs more than most of them do.
"""

import json
import pickle
import signal
import subprocess
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Iterator, Optional

from sctp_cc import Error, events

from . import BUILD, REQUESTS, TOP, TRAFFIC, Figures
from .analysis import analyse
from .cells import Cell

PYTHON = "/usr/bin/python3"
CELLS_PER_GUEST = 12
INTERRUPTED = (-signal.SIGINT, 128 + signal.SIGINT)

# A run that failed has no figures.
Result = tuple[Cell, Optional[Figures]]


def prepare(packages: str, usrsctp: bool = False) -> None:
    """Install and build what the guests run."""
    commands = [["scripts/need", "lab", packages],
                ["make", "-s", *(str(program.relative_to(TOP))
                                 for program in (TRAFFIC, REQUESTS))]]
    if usrsctp:
        commands += [["scripts/need", "interop"],
                     ["make", "-s", "-C", "tools/testing/stress",
                      "usrsctp_traffic"]]
    for command in commands:
        if subprocess.run(command, cwd=TOP).returncode:
            raise Error(f"{' '.join(command)} failed")


def _command(cell: Cell, trace: Optional[Path]) -> list[str]:
    command = [str(TOP / "tools/lab/run")]
    if cell.variant.stock:
        command.append("--stock")
    if cell.scenario.experiment in ("instructions", "iperf_cost"):
        command += ["--kernel", "debian-6.12", "--icount", "--memory", "2048"]
    command.append("--")
    if trace:
        trace.parent.mkdir(parents=True, exist_ok=True)
        command += [PYTHON, str(TOP / "tools/sctp-cc/sctp-cc"), "record",
                    "-o", str(trace.resolve()), "--"]
    return command + [PYTHON, "-m", "sctp_bench.guest"]


def _boot(cells: list[Cell], trace: Optional[Path]) -> list[Result]:
    first = cells[0]
    BUILD.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        job = Path(folder, "job")
        job.write_bytes(pickle.dumps([cell[1:] for cell in cells]))
        # Other runs of the cell may be recording too.
        record = trace or (Path(folder, "trace") if first.traced else None)
        done = subprocess.run([*_command(first, record), str(job)],
                              cwd=TOP / "tools/bench", stdout=subprocess.PIPE,
                              text=True)
        if done.returncode in INTERRUPTED:
            raise KeyboardInterrupt
        if done.returncode and len(cells) > 1:
            # Find out which of them it was.
            return [result for cell in cells for result in _boot([cell], None)]
        if done.returncode:
            return [(first, None)]
        runs = [json.loads(line)
                for line in done.stdout.splitlines()[:len(cells)]]
        if record and first.traced:
            recording = events.load(record)
            for cell, run in zip(cells, runs):
                analyse(cell.scenario, run, recording)
            if not trace:
                first.trace.parent.mkdir(parents=True, exist_ok=True)
                record.replace(first.trace)
        return list(zip(cells, runs))


def _guests(cells: list[Cell]) -> Iterator[list[Cell]]:
    sharing = defaultdict(list)
    for cell in cells:
        if cell.scenario.fresh or cell.scenario.analysis == "picture":
            yield [cell]
            continue
        kind = cell.variant.stock, cell.traced
        sharing[kind].append(cell)
        if len(sharing[kind]) == CELLS_PER_GUEST:
            yield sharing.pop(kind)
    yield from sharing.values()


def measure(cells: list[Cell], trace: Optional[Path] = None,
            jobs: int = 1) -> Iterator[Result]:
    """Run each cell once. A trace can be saved if there is only one."""
    pool = ThreadPoolExecutor(jobs)
    try:
        for guest in as_completed([pool.submit(_boot, group, trace)
                                   for group in _guests(cells)]):
            yield from guest.result()
    finally:
        pool.shutdown(cancel_futures=True)
