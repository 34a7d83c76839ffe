#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The programs of the demo work, on the kernel's own module and on ours."""

import pathlib
import sys

from lib import tap
from lib.tap import eq, ge, gt

sys.path.append(str(pathlib.Path(__file__).resolve().parents[2] / "bench"))

from sctp_bench import demo  # noqa: E402

CALLS = 300


@tap.test(cases=["stock", "auto", "auto_sender"])
def iperf3_on_a_long_link(variant):
    tap.need("iperf3")
    run = demo.LONG_LINK.run(variant, time=2)
    gt(run["bytes"], 0, "bytes received")
    ge(run["path_bytes"][0], run["bytes"], "bytes on the path")
    gt(run["counters"]["SctpFragUsrMsgs"], 0, "messages sent over SCTP")


@tap.test(cases=["stock", "auto", "auto_sender"])
def sipp_on_a_lossy_link(variant):
    tap.need("sipp")
    run = demo.CALLS.run(variant, count=CALLS, period=20)
    eq((run["calls"], run["failed_calls"]), (CALLS, 0), "calls, failures")
    counters = run["counters"]
    eq(counters["SctpActiveEstabs"], 1, "associations")
    ge(counters.get("SctpOutOrderChunks", 0) +
       counters.get("SctpOutUnorderChunks", 0), 3 * CALLS, "messages sent")
    gt(run["drops"]["link"], 0, "packets lost")
    eq(any(name.startswith("SctpCc") for name in counters),
       variant != "stock", "whether our module counted")


@tap.test(cases=[("stock", 1), ("auto", 1), ("aggregate", 2)])
def iperf3_on_two_paths(variant, used):
    tap.need("iperf3")
    run = demo.TWO_PATHS.run(variant, time=5)
    eq(sum(count > run["bytes"] / 5 for count in run["path_bytes"]), used,
       "paths that carried a fifth of the data")


tap.main(module=False)
