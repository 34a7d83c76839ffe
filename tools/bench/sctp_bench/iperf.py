# SPDX-License-Identifier: GPL-2.0
"""In a guest: a bulk flow by iperf3, which knows nothing of our module.

iperf3 spins while it waits for its control connection, and spinning stops the
guest's clock. So that connection gets a link of its own without delay, and the
server sends, since a sending client also spins until its first data arrives.
"""

import json
import re
import subprocess
from pathlib import Path

from lib.topology import MAC, Namespace, Topology

from . import Figures
from .scenarios import Scenario
from .transfer import configure, counted
from .variants import Variant


def allow_buffer(size: int) -> None:
    """Let a program ask for socket buffers of this size, if it asks."""
    for name in ("rmem_max", "wmem_max") if size else ():
        Path("/proc/sys/net/core", name).write_text(str(size))


def serve(host: Namespace) -> "subprocess.Popen[str]":
    """Start a server, and return once it listens."""
    server = host.popen("iperf3", "--server", "--one-off", "--forceflush",
                        "--interval=0", "-4", stdout=subprocess.PIPE)
    assert server.stdout
    if not any("listening" in line for line in server.stdout):
        raise RuntimeError("the iperf3 server did not start")
    return server


def _add_control_link(net: Topology) -> None:
    net.sender.ip(f"link add tcp index 300 address {MAC} type veth peer name "
                  f"tcp index 301 address {MAC} netns {net.receiver.path}")
    for host in (net.sender, net.receiver):
        host.ip("link set tcp arp off up", "rule add ipproto tcp table 1",
                "route add default dev tcp table 1")


def iperf(scenario: Scenario, variant: Variant) -> Figures:
    with Topology(*scenario.links) as net:
        configure(net, variant)
        _add_control_link(net)
        address = net.sender_address()
        server = serve(net.sender)
        report = json.loads(net.receiver.run(
            "iperf3", "--sctp", "--client", address, "--reverse", "--json",
            "--time", scenario.flow["time"]))
        server.kill()
        if "error" in report:
            raise RuntimeError(f"iperf3: {report['error']}")
        received = report["end"]["sum_received"]
        devices = dict(re.findall(r"(\w+): *(\d+)", net.receiver.proc("dev")))
        return {"mbps": received["bits_per_second"] / 1e6,
                "bytes": received["bytes"], "counters": counted(net.sender),
                "path_bytes": [int(devices[f"s{path}"])
                               for path in range(len(net.links))]}
