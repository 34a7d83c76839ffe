# SPDX-License-Identifier: GPL-2.0
"""In a guest: one flow, perhaps beside a rival, while the network changes."""

import itertools
import mmap
import select
import socket
import time
from pathlib import Path
from typing import Any, Union

from lib.topology import Chain, Namespace, Topology
from lib.traffic import Failed, Flow, Requests

from . import REQUESTS, TRAFFIC, USRSCTP_TRAFFIC, Figures
from .extras import EXTRAS
from .scenarios import Scenario, Step
from .variants import VARIANTS, Variant

Traffic = Union[Flow, Requests]

CROSS_PORT = 9
CROSS_SIZE = 1000
UDP_HEADERS = 42    # with IPv4 and Ethernet


def counters(host: Namespace) -> dict[str, int]:
    words = host.proc("sctp/snmp").split()
    return {name: int(value) for name, value in zip(words[::2], words[1::2])}


def counted(host: Namespace) -> dict[str, int]:
    return {name: count for name, count in counters(host).items() if count}


def configure(net: Chain, variant: Variant) -> None:
    for host, settings in ((net.sender, variant.sender),
                           (net.receiver, variant.receiver)):
        for name, value in settings.items():
            host.sysctl(f"net.sctp.cc.{name}", value)


def start_flow(net: Chain, variant: Variant, **options: Any) -> Traffic:
    configure(net, variant)
    if "answer" in options:
        return Requests(net, program=str(REQUESTS), tcp=variant.tcp, **options)
    options["primary"] = [f"{when},{net.receiver_address(path)}"
                          for when, path in options.get("primary", ())]
    program = USRSCTP_TRAFFIC if variant.usrsctp else TRAFFIC
    return Flow(net, program=str(program), tcp=variant.tcp,
                mptcp=variant.mptcp, **options)


def ends_before(flow: Traffic, deadline: float) -> bool:
    wait = max(0, deadline - time.monotonic())
    return bool(select.select([flow.output], [], [], wait)[0])


def _take_step(net: Topology, step: Step) -> None:
    if step.action == "cross":
        period_ms = (CROSS_SIZE + UDP_HEADERS) * 8e-3 / step.fields["rate"]
        net.sender.popen(TRAFFIC, "--udp", f"--port={CROSS_PORT}",
                         f"--connect={net.receiver_address(step.path)}",
                         f"--size={CROSS_SIZE}", f"--period={period_ms}",
                         f"--time={step.fields['time']}")
    else:
        getattr(net, step.action)(step.path, **step.fields)


def _outage(scenario: Scenario, samples: list[float]) -> Figures:
    """Delivery while a path is dead, and in the later half of what follows."""
    step = scenario.flow["sample"]
    dies, returns = (int(one.time / step) for one in scenario.steps)
    pauses = [len(list(group)) for delivered, group
              in itertools.groupby(samples[dies:returns], bool)
              if not delivered]
    after = samples[(returns + len(samples)) // 2:]
    if not after:   # the run was cut short
        return {}
    return {"pause_ms": (max(pauses, default=0) + 1) * step * 1000,
            "after_mbps": sum(after) * 8e-6 / (len(after) * step)}


def _raise_limits(net: Chain, variant: Variant, size: int) -> None:
    for name in ("sctp/sctp_mem", "ipv4/tcp_mem"):
        Path("/proc/sys/net", name).write_text(
            f"{4 * size // mmap.PAGESIZE} " * 3)
    for host in (net.sender, net.receiver):
        for name in ("net.ipv4.tcp_rmem", "net.ipv4.tcp_wmem"):
            least, first, _ = host.sysctl(name).split()
            host.sysctl(name, f"{least} {first} {size}")
        if not variant.stock:
            host.sysctl("net.sctp.cc.buffer_max", size)


def transfer(scenario: Scenario, variant: Variant) -> Figures:
    with Topology(*scenario.links) as net, net.receiver.socket(
            socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("", CROSS_PORT))
        if scenario.buffer_max:
            _raise_limits(net, variant, scenario.buffer_max)
        readers = [EXTRAS[name](net, scenario) for name in scenario.extras]
        start = time.monotonic()
        flow = start_flow(net, variant, **scenario.flow)
        rival = None
        if scenario.rival:
            rival = start_flow(net, VARIANTS.get(scenario.rival, variant),
                               port=5002, **scenario.flow)
        for step in scenario.steps:
            if ends_before(flow, start + step.time):
                if step.action == "resume":
                    net.resume(step.path)
                break
            _take_step(net, step)

        try:
            figures = flow.wait()
        except Failed as failure:
            if not (scenario.excuse and scenario.excuse in str(failure)):
                raise
            return {"messages": 0, "error": " ".join(str(failure).split())}
        if scenario.steps and "samples" in figures:
            figures.update(_outage(scenario, figures.pop("samples")))
        if net.links[0].policer:
            figures["policed"] = net.policed()
        if rival:
            figures["rival_mbps"] = rival.wait()["mbps"]
        for read in readers:
            figures.update(read())
        counts = counted(net.sender)
        drops = [net.drops(path) for path, link in enumerate(net.links)
                 if link.via is None]
        figures.update(start=start, end=time.monotonic(), drops=drops[0],
                       lost=sum(sum(path.values()) for path in drops),
                       switches=counts.get("SctpCcSwitches", 0),
                       counters=counts)
        return figures
