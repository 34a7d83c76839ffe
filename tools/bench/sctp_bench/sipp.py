# SPDX-License-Identifier: GPL-2.0
"""In a guest: SIP calls between SIPp's own caller and callee, over SCTP."""

import csv
import subprocess
import tempfile
import time
from pathlib import Path

from lib.topology import Topology

from . import Figures
from .scenarios import Scenario
from .transfer import configure, counted
from .variants import Variant

PORT = 5060
POLL_S = 0.05
# SIPp sends unordered, so after a loss a 180 can follow its 200. By default
# it would give the call up for that. It also spins throughout a graceful
# shutdown, which all but stops the guest's clock.
SIPP = ("sipp", "-t", "s1", "-p", PORT, "-nostdin", "-gracefulclose", "false",
        "-default_behaviors", "all,-abortunexp")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def _rows(path: Path) -> list[dict[str, str]]:
    with open(path) as file:
        return list(csv.DictReader(file, delimiter=";"))


def sipp(scenario: Scenario, variant: Variant) -> Figures:
    """A delay is from a call's INVITE to its 200 OK."""
    with Topology(*scenario.links) as net, tempfile.TemporaryDirectory(
            dir="/dev/shm") as folder:
        configure(net, variant)
        callee = net.receiver.popen(*SIPP, "-sn", "uas", "-i",
                                    net.receiver_address(),
                                    **QUIET)
        while f" {PORT} " not in net.receiver.proc("sctp/eps"):
            if callee.poll() is not None:
                raise RuntimeError("SIPp's callee ended")
            time.sleep(POLL_S)
        net.sender.popen(
            *SIPP, "-sn", "uac", "-i", net.sender_address(),
            "-m", scenario.flow["count"], "-l", scenario.flow["count"],
            "-r", 1, "-rp", scenario.flow["period"], "-recv_timeout", "120s",
            "-trace_rtt", "-rtt_freq", 1, "-trace_stat", "-stf", "totals",
            f"{net.receiver_address()}:{PORT}", cwd=folder,
            **QUIET).wait()
        callee.kill()
        totals = _rows(Path(folder, "totals"))[-1]
        delays = sorted(float(row["response_time_ms"])
                        for path in Path(folder).glob("*_rtt.csv")
                        for row in _rows(path))
        return {"calls": int(totals["SuccessfulCall(C)"]),
                "failed_calls": int(totals["FailedCall(C)"]),
                "p99": delays[(99 * len(delays) - 1) // 100],
                "drops": net.drops(), "counters": counted(net.sender)}
