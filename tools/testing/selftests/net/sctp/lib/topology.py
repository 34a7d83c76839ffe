# SPDX-License-Identifier: GPL-2.0
"""A sender and a receiver, joined by emulated paths.

Every path crosses the same four routers, on interfaces of its own::

    sender ------ near ------ neck ------ far ------ tail ------ receiver
    forward:                  tbf ->      netem ->   late or policer ->
    backward:              <- netem    <- tbf

The interfaces of path N are "rN" (towards the receiver) and "sN" (towards the
sender) in every namespace. Routing is by destination alone. The near router
sees packets when the sender does, which makes it the place for a middlebox.

Namespaces have no name, so they vanish with the processes that use them.
"""

import contextlib
import ctypes
import dataclasses
import json
import os
import socket
import subprocess
from typing import Any, Callable, Iterator, Optional, Sequence, TypeVar

CLONE_NEWNET = 0x40000000
ETHERNET_HEADER = 14
# With ARP off a device sends to its own address, so all devices share one.
MAC = "02:00:00:00:00:01"
OWN_NAMESPACE = "/proc/thread-self/ns/net"

AnyChain = TypeVar("AnyChain", bound="Chain")

_libc = ctypes.CDLL(None, use_errno=True)


def _check(result: int, what: str) -> None:
    if result:
        errno = ctypes.get_errno()
        raise OSError(errno, f"{what}: {os.strerror(errno)}")


@contextlib.contextmanager
def _coming_back() -> Iterator[None]:
    home = os.open(OWN_NAMESPACE, os.O_RDONLY)
    try:
        yield
    finally:
        _check(_libc.setns(home, CLONE_NEWNET), "setns")
        os.close(home)


class Namespace:
    """A new network namespace."""

    def __init__(self) -> None:
        with _coming_back():
            _check(_libc.unshare(CLONE_NEWNET), "unshare")
            self.fd = os.open(OWN_NAMESPACE, os.O_RDONLY)
        self.path = f"/proc/{os.getpid()}/fd/{self.fd}"

    def close(self) -> None:
        """Let go. The kernel deletes it once its last socket is closed."""
        if self.fd >= 0:
            os.close(self.fd)
            self.fd = -1

    @contextlib.contextmanager
    def enter(self) -> Iterator[None]:
        """Move the calling thread into the namespace for a with block."""
        with _coming_back():
            _check(_libc.setns(self.fd, CLONE_NEWNET), "setns")
            yield

    def socket(self, *args: int) -> socket.socket:
        with self.enter():
            return socket.socket(*args)

    def popen(self, *argv: object, **kwargs: Any) -> "subprocess.Popen[str]":
        with self.enter():
            return subprocess.Popen(list(map(str, argv)), text=True, **kwargs)

    def run(self, *argv: object, stdin: str = "") -> str:
        """Run a command that must succeed, and return its output."""
        with self.enter():
            done = subprocess.run(list(map(str, argv)), input=stdin,
                                  text=True, capture_output=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(done.args)} failed: "
                               f"{done.stderr}{stdin}")
        return done.stdout

    def ip(self, *commands: str) -> None:
        self._batch("ip", commands)

    def tc(self, *commands: str) -> None:
        self._batch("tc", commands)

    def _batch(self, tool: str, commands: Sequence[str]) -> None:
        if commands:
            self.run(tool, "-batch", "-", stdin="\n".join(commands) + "\n")

    def sysctl(self, name: str, value: object = None) -> str:
        """Set a sysctl such as net.sctp.rto_min, or read it."""
        path = "/proc/sys/" + name.replace(".", "/")
        with self.enter(), open(path, "rb" if value is None else "wb",
                                buffering=0) as file:
            if value is None:
                return str(file.read().decode().strip())
            file.write(str(value).encode())
            return str(value)

    def proc(self, name: str) -> str:
        """Read a file below /proc/net, such as sctp/snmp."""
        with self.enter(), open(f"/proc/thread-self/net/{name}") as file:
            return file.read()


@dataclasses.dataclass(frozen=True)
class Link:
    """One path. Rate, queue and delay hold in each direction."""

    rate: float = 0         # Mbit/s, Ethernet header included; 0: unlimited
    delay: float = 0        # ms
    queue: int = 100        # packets, drop-tail
    mtu: int = 1500
    loss: float = 0         # percent; this and the rest are forward only
    jitter: float = 0       # ms either side of the delay; it reorders
    netem: str = ""         # further words for netem, as in "duplicate 1%"
    late: float = 0         # percent of the packets that come late...
    late_by: float = 10     # ...by so many ms
    back_loss: float = 0    # percent, backward
    stalls: bool = False    # the queue is a plug, and its limit is in bytes
    loss_run: float = 0     # losses come in runs of so many, on average
    slots: tuple[float, ...] = ()       # packets leave in batches, between
    back_slots: tuple[float, ...] = ()  # so many and so many ms apart
    policer: float = 0      # Mbit/s that pass once its bucket is empty
    bucket: int = 200000    # bytes
    codel: bool = False     # the queue is an fq_codel, in each direction
    via: Optional[int] = None   # only addresses, reached over that path

    def __post_init__(self) -> None:
        if self.late and self.policer or self.stalls and self.codel:
            raise ValueError("a Link has one place for late or policer, "
                             "and one for stalls or codel")


def _address(family: int, path: int, hop: int, host: int) -> str:
    if family == 4:
        return f"10.{path + 1}.{hop}.{host}"
    return f"fd00:{path + 1}:{hop + 1}::{host}"


def _subnet(family: int, path: int, hop: int, host: int = 0) -> str:
    return f"{_address(family, path, hop, host)}/{24 if family == 4 else 64}"


def _bottleneck(device: str, old: Link, new: Link) -> list[str]:
    if (old.rate, old.queue) == (new.rate, new.queue):
        return []
    if not new.rate:
        return [f"qdisc del dev {device} root"] if old.rate else []
    # A bucket of one packet keeps the spacing that a real link gives. Fast
    # links get 100 us worth, since no timer is more exact than that.
    burst = max(new.mtu + ETHERNET_HEADER + 2, int(new.rate * 100 / 8))
    # tbf hands its limit on to the pfifo, which takes it as packets.
    commands = [f"qdisc replace dev {device} root handle 1: tbf "
                f"rate {int(new.rate * 1e6)}bit burst {burst} "
                f"limit {new.queue}"]
    child = f"dev {device} parent 1:1"
    if new.stalls and not old.rate:
        commands += [f"qdisc add {child} plug limit {new.queue * new.mtu}",
                     f"qdisc change {child} plug release_indefinite"]
    elif not old.rate:
        kind = "fq_codel" if new.codel else "pfifo"
        commands.append(f"qdisc add {child} {kind} limit {new.queue}")
    return commands


def _policer(device: str, old: Link, new: Link) -> list[str]:
    if (old.policer, old.bucket) == (new.policer, new.bucket):
        return []
    if not new.policer:
        return [f"qdisc del dev {device} root"] if old.policer else []
    return [f"qdisc replace dev {device} root handle 2: tbf "
            f"rate {int(new.policer * 1e6)}bit burst {new.bucket} "
            f"limit {2 * (new.mtu + ETHERNET_HEADER)}"]


def _loss(link: Link) -> str:
    if not link.loss_run or link.loss in (0, 100):
        return f"loss {link.loss:g}%"
    leave = 100 / link.loss_run
    enter = leave * link.loss / (100 - link.loss)
    return f"loss gemodel {enter:f}% {leave:f}%"


def _slots(gaps: Sequence[float]) -> str:
    return "slot {:g}ms {:g}ms".format(*gaps) if gaps else ""


def _forward(link: Link) -> str:
    return (f"delay {link.delay:g}ms {link.jitter:g}ms {_loss(link)} "
            f"{_slots(link.slots)} {link.netem}")


def _backward(link: Link) -> str:
    return (f"delay {link.delay:g}ms loss {link.back_loss:g}% "
            f"{_slots(link.back_slots)}")


def _late(link: Link) -> str:
    # netem reorders by letting packets skip its delay; the few that do not
    # skip it are the late ones.
    if not link.late:
        return "delay 0ms"
    return f"delay {link.late_by:g}ms reorder {100 - link.late:g}%"


def _netem(device: str, words: Callable[[Link], str], old: Link,
           new: Link) -> list[str]:
    if words(old) == words(new):
        return []
    return [f"qdisc replace dev {device} root handle 1: netem limit 1000000 "
            + words(new)]


def _statistics(router: Namespace, path: int) -> dict[str, int]:
    return dict(json.loads(router.run(
        "tc", "-s", "-j", "qdisc", "show", "dev", f"r{path}", "root"))[0])


class Chain:
    """Two hosts with so many routers between them, and no qdisc.

    families holds 4, 6 or both. offload leaves segmentation offload on at
    the two hosts. Paths are numbered from 0.
    """

    def __init__(self, *links: Link, routers: int = 0,
                 families: Sequence[int] = (4,),
                 offload: bool = False) -> None:
        self.links = list(links or [Link()])
        self.families = tuple(families)
        self._chain = [Namespace() for _ in range(routers + 2)]
        self.sender, *self.routers, self.receiver = self._chain
        for place in range(len(self._chain)):
            self._set_sysctls(place)
        for place in range(len(self._chain)):
            self._wire(place)
        if not offload:
            for path, link in enumerate(self.links):
                if link.via is None:
                    self._stop_offload(path)

    def __enter__(self: AnyChain) -> AnyChain:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        for namespace in self._chain:
            namespace.close()

    def sender_address(self, path: int = 0, family: int = 0) -> str:
        return _address(family or self.families[0], path, 0, 1)

    def receiver_address(self, path: int = 0, family: int = 0) -> str:
        return _address(family or self.families[0], path,
                        len(self.routers), 2)

    def sender_addresses(self, family: int = 0) -> list[str]:
        return [self.sender_address(path, family)
                for path in range(len(self.links))]

    def receiver_addresses(self, family: int = 0) -> list[str]:
        return [self.receiver_address(path, family)
                for path in range(len(self.links))]

    def _set_sysctls(self, place: int) -> None:
        namespace = self._chain[place]
        router = int(namespace not in (self.sender, self.receiver))
        for name, value in (("ipv4.conf.all.rp_filter", 0),
                            ("ipv4.conf.default.rp_filter", 0),
                            ("ipv4.ip_forward", router)):
            namespace.sysctl(f"net.{name}", value)
        if 6 in self.families:
            namespace.sysctl("net.ipv6.conf.default.addr_gen_mode", 1)
            namespace.sysctl("net.ipv6.conf.default.router_solicitations", 0)
            namespace.sysctl("net.ipv6.conf.all.forwarding", router)
        elif os.path.exists("/proc/sys/net/ipv6"):
            namespace.sysctl("net.ipv6.conf.default.disable_ipv6", 1)

    def _wire(self, place: int) -> None:
        last = len(self._chain) - 1
        commands = ["link set lo up"]
        for path, link in enumerate(self.links):
            wire = path if link.via is None else link.via
            if place < last and wire == path:
                # The kernel is slow to notice the carrier of a veth whose
                # ends have the same index.
                both = f"address {MAC} mtu {link.mtu}"
                commands.append(
                    f"link add r{path} index {100 + path} {both} type veth "
                    f"peer name s{path} index {200 + path} {both} "
                    f"netns {self._chain[place + 1].path}")
            if place < last:
                commands += self._bring_up(f"r{wire}", path, place, 1,
                                           last - 1)
            if place > 0:
                commands += self._bring_up(f"s{wire}", path, place - 1, 2, 0)
        self._chain[place].ip(*commands)

    def _bring_up(self, device: str, path: int, hop: int, host: int,
                  end: int) -> list[str]:
        """Address a device, and route through it to the hop at the end."""
        commands = [f"link set {device} arp off multicast off up"]
        step = 1 if end > hop else -1
        for family in self.families:
            commands.append(f"address add {_subnet(family, path, hop, host)} "
                            f"dev {device}{' nodad' * (family == 6)}")
            source = ("" if self.links[path].via is None
                      else f" src {_address(family, path, hop, host)}")
            commands += [f"route add {_subnet(family, path, beyond)} "
                         f"dev {device}{source}"
                         for beyond in range(hop + step, end + step, step)]
        return commands

    def _stop_offload(self, path: int) -> None:
        for host, device in ((self.sender, f"r{path}"),
                             (self.receiver, f"s{path}")):
            host.run("ethtool", "-K", device, "tso", "off", "gso", "off",
                     "tx-sctp-segmentation", "off")


class Topology(Chain):
    """The network of the module's picture; use it in a with statement."""

    def __init__(self, *links: Link, families: Sequence[int] = (4,),
                 offload: bool = False) -> None:
        super().__init__(*links, routers=4, families=families,
                         offload=offload)
        self.near, self.neck, self.far, self.tail = self.routers
        for path, link in enumerate(self.links):
            self._shape(path, Link(), link)

    def change(self, path: int = 0, **fields: Any) -> None:
        """Change fields of a path's Link. Queued packets stay.

        A new MTU applies in mid-path only, so the hosts learn it by ICMP.
        """
        old = self.links[path]
        new = self.links[path] = dataclasses.replace(old, **fields)
        if new.mtu != old.mtu:
            self.near.ip(f"link set r{path} mtu {new.mtu}")
            self.neck.ip(f"link set r{path} mtu {new.mtu}")
            self.far.ip(f"link set s{path} mtu {new.mtu}")
        self._shape(path, old, new)

    def stall(self, path: int = 0) -> None:
        """Stop the forward bottleneck until resume(). Its queue stays."""
        self._plug(path, "block")

    def resume(self, path: int = 0) -> None:
        self._plug(path, "release_indefinite")

    def _plug(self, path: int, action: str) -> None:
        if not (self.links[path].stalls and self.links[path].rate):
            raise ValueError("only a Link with stalls and a rate can stall")
        self.neck.tc(f"qdisc change dev r{path} parent 1:1 plug {action}")

    def drops(self, path: int = 0) -> dict[str, int]:
        """Forward packets lost so far in the "queue" and on the "link"."""
        return {"queue": _statistics(self.neck, path)["drops"],
                "link": _statistics(self.far, path)["drops"]}

    def policed(self, path: int = 0) -> float:
        """The percentage of its packets that the policer has dropped."""
        counts = _statistics(self.tail, path)
        return 100 * counts["drops"] / (counts["drops"] + counts["packets"])

    def _shape(self, path: int, old: Link, new: Link) -> None:
        ahead, back = f"r{path}", f"s{path}"
        self.neck.tc(*_bottleneck(ahead, old, new),
                     *_netem(back, _backward, old, new))
        self.far.tc(*_bottleneck(back, old, new),
                    *_netem(ahead, _forward, old, new))
        self.tail.tc(*_netem(ahead, _late, old, new),
                     *_policer(ahead, old, new))
