#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Unmodified programs work, over veths with tbf and netem."""

import functools
import json
import os
import re
import subprocess
import time

from lib import tap, traffic
from lib.host import profile
from lib.middlebox import data
from lib.network import Network
from lib.tap import eq, gt
from lib.topology import Link, Topology

PORT = 6000

# iperf3 resizes a file that it has unlinked, which fails on a 9p root.
os.environ["TMPDIR"] = "/dev/shm"


@functools.cache
def network():
    """The tests share it, since building it takes many processes."""
    tap.need("ip", "tc")
    return Topology(*[Link(rate=10, delay=5, queue=20)] * 2, families=[4, 6],
                    offload=True)


def topology(family, name="stock"):
    net = network()
    net.families = (family,)
    while any(host.proc("sctp/assocs").count("\n") > 1
              for host in (net.sender, net.receiver)):
        time.sleep(0.1)     # the previous test's association is ending
    for key, value in profile(name).items():
        for host in net.sender, net.receiver:
            host.sysctl(f"net.sctp.cc.{key}", value)
    return net


def serve(net, *command):
    """Start a server, and return once it listens."""
    server = net.receiver.popen(*command, stdout=subprocess.DEVNULL)
    tap.defer(server.wait)
    tap.defer(server.kill)
    while f" {PORT} " not in net.receiver.proc("sctp/eps"):
        assert server.poll() is None, "the server ended"
        time.sleep(0.05)


def counter(host, name):
    """A function that tells how much a counter has grown since now."""
    def read():
        return int(re.search(rf"{name}\s+(\d+)", host.proc("sctp/snmp"))[1])
    start = read()
    return lambda: read() - start


@tap.test(exact=False, cases=[(4, "stock"), (6, "stock"), (4, "bulk")])
def iperf3(family, name):
    """Reversed, the receiver ends the test, so none of it is cut short."""
    tap.need("iperf3")
    net = topology(family, name)
    messages = counter(net.sender, "SctpReasmUsrMsgs")
    server = net.receiver.popen("iperf3", "--server", "--one-off",
                                "--forceflush", stdout=subprocess.PIPE)
    tap.defer(server.wait)
    tap.defer(server.kill)
    assert any("listening" in line for line in server.stdout)
    result = json.loads(net.sender.run(
        "iperf3", "--sctp", "--json", "--bytes=160K", "--length=8K",
        "--bitrate=4M", "--pacing-timer=20000", "--reverse",
        "--client", net.receiver_address()))
    eq(result["start"]["test_start"]["protocol"], "SCTP")
    gt(result["end"]["sum_received"]["bytes"], 80000, "bytes received")
    gt(messages(), 10, "messages")


@tap.test(exact=False, cases=[4, 6])
def sctp_test(family):
    tap.need("sctp_test")
    net = topology(family)
    sent, shutdowns, aborts = (
        counter(net.sender, name) for name in
        ("SctpOutOrderChunks", "SctpShutdowns", "SctpAborteds"))
    received = counter(net.receiver, "SctpInOrderChunks")
    serve(net, "sctp_test", "-H", net.receiver_address(), "-P", PORT, "-l")
    net.sender.run("sctp_test", "-H", net.sender_address(), "-P", PORT + 1,
                   "-h", net.receiver_address(), "-p", PORT, "-s", "-c", 2,
                   "-o", 1, "-x", 1, "-d", 0)
    while not shutdowns():
        eq(aborts(), 0, "aborts")
        time.sleep(0.1)
    gt(sent(), 0, "chunks sent")
    eq(received(), sent(), "chunks received")


@tap.test(exact=False, cases=[(4, "stock"), (6, "signalling"), (4, "bulk"),
                              (6, "auto")])
def verified_with_offload(family, name):
    if not os.access(traffic.PROGRAM, os.X_OK):
        tap.missing(traffic.PROGRAM)
    net = topology(family, name)
    result = traffic.Flow(net, count=40, size=5000, streams=3).wait()
    eq((result["messages"], result["bytes"]), (40, 200000))


@tap.test(exact=False, cases=[4, 6])
def ss(family):
    net = Network(paths=2, family=family)
    flow = net.connect()
    flow.transfer(20)
    output = net.client.run("ss", "-S", "-n", "-i")
    for word in ("ESTAB", f":{flow.peer.sock.port}", *net.server.addresses,
                 f"maxseg:{1452 if family == 4 else 1432}"):
        assert word in output, f"{word} is not in {output}"
    assert "LISTEN" in net.server.run("ss", "-S", "-n", "-l")


@tap.test(exact=False)
def nstat():
    net = Network()
    flow = net.connect()
    net.drop(data(20))
    flow.transfer(50)
    output = net.client.run("nstat", "--ignore", "--noupdate", "--zeros",
                            "--json", "Sctp*")
    shown = {name.removeprefix("SctpCc"): value
             for name, value in json.loads(output)["kernel"].items()}
    eq(shown, net.client.counters())
    gt(shown["WindowCuts"], 0, "SctpCcWindowCuts")


tap.main()
