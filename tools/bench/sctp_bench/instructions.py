# SPDX-License-Identifier: GPL-2.0
"""In a guest whose nanoseconds are instructions: the cost of a message."""

import re
import time
from pathlib import Path

from lib.topology import Chain

from . import Figures
from .scenarios import Scenario
from .transfer import counters, ends_before, start_flow
from .variants import Variant

SIZE = 1400
TCP_HEADERS = 66    # with timestamps, IPv4 and Ethernet
MEASURED = (0.6, 0.95)  # this part of the flow, which is past its start-up


def busy_time() -> int:
    """Time so far, less what was spent waiting for a timer."""
    timers = Path("/proc/timer_list").read_text()
    now, idle = (int(re.findall(pattern, timers)[0]) for pattern in
                 (r"now at (\d+)", r"\.idle_sleeptime *: (\d+)"))
    return now - idle


def _messages(net: Chain, variant: Variant) -> float:
    if not variant.tcp:
        return counters(net.receiver)["SctpInOrderChunks"]
    size, packets = re.findall(r"s0: *(\d+) +(\d+)",
                               net.receiver.proc("dev"))[0]
    return (int(size) - int(packets) * TCP_HEADERS) / SIZE


def instructions(scenario: Scenario, variant: Variant) -> Figures:
    link = scenario.links[0]
    with Chain() as net:
        if link.delay:
            # On the hosts themselves: routers would dilute the figure.
            netem = f"root netem limit 100000 delay {link.delay}ms"
            net.sender.tc(f"qdisc add dev r0 {netem} loss {link.loss}% "
                          f"rate {link.rate}mbit")
            net.receiver.tc(f"qdisc add dev s0 {netem}")
        flow = start_flow(net, variant, **scenario.flow)
        start = time.monotonic()
        marks = []
        for share in MEASURED:
            ends_before(flow, start + share * scenario.flow["time"])
            marks.append((time.monotonic(), busy_time(),
                          _messages(net, variant)))
        seconds, busy_ns, messages = (b - a for a, b in zip(*marks))
        return {**flow.wait(), "instructions": busy_ns / messages,
                "busy": busy_ns / seconds / 1e9,
                "window": messages / seconds * link.delay * 2e-3}
