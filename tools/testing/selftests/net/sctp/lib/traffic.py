# SPDX-License-Identifier: GPL-2.0
"""Run both ends of verified traffic; see the --help of the programs."""

import json
import os
import subprocess
from typing import Any, Iterator

from .topology import Chain, Namespace

PROGRAM = os.environ.get("SCTP_TRAFFIC") or os.path.join(
    os.path.dirname(os.path.dirname(os.path.abspath(__file__))),
    "sctp_traffic")
REQUESTS = os.path.join(os.path.dirname(PROGRAM), "sctp_requests")

BOTH_ENDS = {"port", "tcp", "mptcp", "buffer", "batch", "rto"}
RECEIVER = {"sample", "delays", "linger", "timeout", "quickack"}
CLIENT = {"count", "period", "poisson", "dial", "timeout"}


class Failed(RuntimeError):
    """One of the two programs gave up. The text is what they said."""


def _words(options: dict[str, Any]) -> Iterator[str]:
    for name, values in options.items():
        for value in values if isinstance(values, list) else [values]:
            if value is True:
                yield f"--{name}"
            elif value:
                yield f"--{name}={value}"


def _start(host: Namespace, program: str,
           options: dict[str, Any]) -> "subprocess.Popen[str]":
    process = host.popen(program, *_words(options), stdout=subprocess.PIPE,
                         stderr=subprocess.PIPE)
    assert process.stdout
    if "listen" in options and process.stdout.readline() != "listening\n":
        raise RuntimeError(process.communicate()[1])
    return process


def _paths(net: Chain, first: int, multihomed: bool) -> list[int]:
    return [first, *(path for path in range(len(net.links))
                     if multihomed and path != first)]


def _announce(net: Chain, first: int) -> None:
    """Have MPTCP open a subflow on each further path."""
    others = _paths(net, first, True)[1:]
    limits = (f"mptcp limits set subflows {len(others)} "
              f"add_addr_accepted {len(others)}")
    net.sender.ip(limits)
    net.receiver.ip(limits, *(
        f"mptcp endpoint add {net.receiver_address(path)} signal"
        for path in others))
    # By default a lost announcement is repeated after two minutes.
    net.receiver.sysctl("net.mptcp.add_addr_timeout", 1)


class Flow:
    """Start a flow. Keywords are the program's options: a list repeats one.

    The sender connects over the given path. SCTP uses all paths unless
    multihomed is false. window sets the receiver's buffer alone.
    """

    def __init__(self, net: Chain, path: int = 0, multihomed: bool = True,
                 window: int = 0, program: str = "", **options: Any) -> None:
        paths = _paths(net, path, multihomed and not options.get("tcp"))
        theirs = {name: value for name, value in options.items()
                  if name in BOTH_ENDS | RECEIVER}
        theirs["buffer"] = window or options.get("buffer")
        theirs["bind"] = [net.receiver_address(n) for n in paths]
        ours = {name: value for name, value in options.items()
                if name not in RECEIVER}
        ours["bind"] = [net.sender_address(n) for n in paths]
        ours["connect"] = net.receiver_address(path)
        if options.get("mptcp"):
            _announce(net, path)
            theirs["bind"] = "0.0.0.0" if net.families[0] == 4 else "::"

        self.receiver = _start(net.receiver, program or PROGRAM,
                               {"listen": True, **theirs})
        self.sender = _start(net.sender, program or PROGRAM, ours)
        self.output = self.receiver.stdout  # readable once the flow is over

    def wait(self) -> dict[str, Any]:
        """Return the receiver's result, or raise if either end failed.

        It has messages, bytes, seconds and mbps; copies with SCTP; and the
        delays p50, p99, tail and worst, in ms, with a period.
        """
        output, errors = self.receiver.communicate()
        if self.receiver.returncode:
            self.sender.kill()
        errors += self.sender.communicate()[1]
        if self.receiver.returncode or self.sender.returncode:
            raise Failed(f"the flow failed: {errors}")
        return dict(json.loads(output))


class Requests:
    """Start requests and their answers. Keywords are as for a Flow.

    The sender asks, unless reverse makes it the one that answers.
    """

    def __init__(self, net: Chain, reverse: bool = False,
                 program: str = "", **options: Any) -> None:
        paths = _paths(net, 0, not options.get("tcp"))
        ends = [(net.sender, [net.sender_address(n) for n in paths]),
                (net.receiver, [net.receiver_address(n) for n in paths])]
        (client, ours), (server, theirs) = ends[::-1] if reverse else ends
        self.server = _start(server, program or REQUESTS, {
            "listen": True, "bind": theirs,
            **{name: options[name] for name in options.keys() - CLIENT}})
        self.client = _start(client, program or REQUESTS, {
            "connect": theirs[0], "bind": ours, **options})
        self.output = self.client.stdout

    def wait(self) -> dict[str, Any]:
        """Return messages, seconds, and p50, p99, tail and worst in ms."""
        output, errors = self.client.communicate()
        self.server.kill()
        errors += self.server.communicate()[1]
        if self.client.returncode or errors:
            raise Failed(f"the requests failed: {errors}")
        return dict(json.loads(output))
