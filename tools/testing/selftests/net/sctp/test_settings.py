#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Settings as sysctls and socket options: ranges, scope and inheritance."""

import os
import struct
from errno import EACCES, EINVAL, ENOPROTOOPT, EPERM

from lib import sctp, tap
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import Network
from lib.sctp import ALL_ASSOC, CC_OPTIONS, CURRENT_ASSOC, FUTURE_ASSOC
from lib.tap import eq, fails

# name: lowest, highest, default
RANGES = {
    "cacc": (0, 3, 1),
    "fast_recovery": (0, 2, 1),
    "htna": (0, 2, 2),
    "dupthresh": (1, 127, 3),
    "eifel": (0, 2, 0),
    "dup_tsn": (0, 1, 0),
    "frto": (0, 1, 0),
    "rack": (0, 2, 0),
    "tlp": (0, 2, 0),
    "wide_sack": (0, 1, 0),
    "rsctp_beta": (0, 1000, 200),
    "path_select": (0, 3, 0),
    "path_probe_ms": (10, 60000, 1000),
    "path_max_loss": (0, 1000, 50),
    "path_margin": (0, 90, 25),
    "path_hold_ms": (0, 60000, 1500),
    "switch_ignore_gaps": (0, 1, 0),
    "switch_credit": (0, 1, 0),
    "switch_resend": (0, 1, 0),
    "switch_cwnd": (0, 3, 0),
    "switch_cwnd_percent": (1, 100, 100),
    "extensions": (0, 1, 0),
    "auto_buffers": (0, 1, 0),
    "sack_immediately": (0, 1, 0),
    "quick_handshake": (0, 1, 0),
    "initial_window": (0, 10, 0),
    "multipath": (0, 2, 0),
    "batching": (0, 1, 0),
}
DEFAULTS = {"algorithm": "reno", **{n: r[2] for n, r in RANGES.items()}}
# A value other than the default for every setting
CHANGED = {"algorithm": "cubic",
           **{name: low if high == default else high
              for name, (low, high, default) in RANGES.items()}}
ALGORITHMS = ["reno", "rsctp", "cubic", "bbr"]
NOBODY = 65534


def settings(sock, assoc=0):
    return {name: sock.setting(name, assoc) for name in CC_OPTIONS}


def sysctls(host):
    return {name: host.get_cc(name) for name in CC_OPTIONS}


def one_to_many(net, count, **options):
    """A client socket with some associations, and their ends."""
    sock = net.socket(net.client, many=True, **options)
    return sock, [net.associate(sock, net.listen(sack_delay=0))
                  for _ in range(count)]


def reports_before_retransmission(net, flow, tsn):
    """How many SACKs had reported the TSN missing when it was sent again."""
    mine = net.find(lambda p: flow.peer.sock.port in (p.sport, p.dport))
    again = next(filter(data(tsn, count=2), mine))
    return sum(bool(p.sack and p.sack.gaps and p.sack.cum == tsn - 1 and
                    p.arrival <= again.time) for p in mine)


@tap.test(exact=False)
def defaults():
    host = Host()
    eq(sysctls(host), DEFAULTS)
    eq(settings(host.socket()), DEFAULTS)
    with host:
        eq(set(os.listdir("/proc/sys/net/sctp/cc")),
           {*DEFAULTS, "available_algorithms", "user_settings", "buffer_max",
            "apply"})


@tap.test(exact=False, cases=["stock", "auto", "signalling", "bulk"])
def profile_sets_everything(name):
    host = Host()
    host.cc(**CHANGED)
    host.cc(**profile(name))
    eq(sysctls(host), profile(name))
    eq(profile(name) == DEFAULTS, name == "stock")


@tap.test(exact=False, cases=RANGES)
def limits(name):
    low, high, _ = RANGES[name]
    host = Host()
    sock = host.socket()
    for good in low, high:
        sock.configure(**{name: good})
        host.cc(**{name: good})
        for bad in low - 1, high + 1, 256 * 256 + low, -2**31:
            fails(EINVAL, sock.configure, **{name: bad & 0xffffffff})
            fails(EINVAL, host.cc, **{name: bad})
        for bad in 2**32 + low, "yes":
            fails(EINVAL, host.cc, **{name: bad})
        eq(settings(sock), {**DEFAULTS, name: good})
        eq(sysctls(host), {**DEFAULTS, name: good})


@tap.test(exact=False)
def algorithm_names():
    host = Host()
    sock = host.socket()
    eq(host.get_cc("available_algorithms").split(), ALGORITHMS)
    fails(EACCES, host.cc, available_algorithms="reno")
    for name in ALGORITHMS:
        for spelling in name, name.upper(), name.title():
            sock.configure(algorithm=spelling)
            host.cc(algorithm=spelling)
            eq((sock.setting("algorithm"), host.get_cc("algorithm")),
               (name, name))
    for bad in "", "ren", "renoo", "vegas", "reno" + "x" * 40:
        fails(EINVAL, sock.configure, algorithm=bad)
        fails(EINVAL, host.cc, algorithm=bad)
    eq((sock.setting("algorithm"), host.get_cc("algorithm")), ("bbr", "bbr"))


@tap.test(exact=False)
def buffer_lengths():
    sock = Host().socket()
    for name, option in CC_OPTIONS.items():
        value = (struct.pack("i16s", 0, b"cubic") if name == "algorithm" else
                 struct.pack("iI", 0, CHANGED[name]))
        for wrong in b"", value[:4], value[:-1], value + b"\0", value * 100:
            fails(EINVAL, sock.setsockopt, sctp.SOL_SCTP, option, wrong)
        eq(sock.setting(name), DEFAULTS[name], name)

        sock.setsockopt(sctp.SOL_SCTP, option, value)
        for length in 0, 4, len(value) - 1:
            fails(EINVAL, sock.get_raw, option, bytes(length))
        for length in len(value), len(value) + 1, 1000:
            eq(sock.get_raw(option, bytes(length)), value, name)


@tap.test(exact=False)
def unknown_options():
    sock = Host().socket()
    for option in sctp.CC_INFO - 1, max(CC_OPTIONS.values()) + 1:
        fails(ENOPROTOOPT, sock.set, option, "iI", 0, 0)
        fails(ENOPROTOOPT, sock.get_raw, option, bytes(8))
    fails(ENOPROTOOPT, sock.setsockopt, sctp.SOL_SCTP, sctp.CC_INFO,
          bytes(sctp.INFO.size))


@tap.test(exact=False)
def sysctl_is_for_new_sockets():
    net = Network()
    flow, idle = net.connect(), net.client.socket()
    net.client.cc(**CHANGED)
    eq(settings(flow.sock), DEFAULTS)
    eq(settings(idle), DEFAULTS)
    eq(settings(net.connect().sock), CHANGED)


@tap.test(exact=False)
def namespaces_are_isolated():
    before, host = Host(), Host()
    host.cc(**CHANGED, user_settings=0)
    with host:
        child = Host()
    for other in before, child:
        eq(sysctls(other), DEFAULTS)
        eq(settings(other.socket()), DEFAULTS)
        eq(other.get_cc("user_settings"), 1)
    eq(sysctls(host), CHANGED)


@tap.test(exact=False)
def user_settings():
    host = Host()
    sock = host.socket()

    def as_nobody(**options):
        os.seteuid(NOBODY)
        try:
            sock.configure(**options)
            return settings(sock)
        finally:
            os.seteuid(0)

    eq(as_nobody(htna=1)["htna"], 1)
    host.cc(user_settings=0)
    for name, value in CHANGED.items():
        fails(EPERM, as_nobody, **{name: value})
    eq(as_nobody(), {**DEFAULTS, "htna": 1})
    sock.configure(**CHANGED)
    eq(settings(sock), CHANGED)
    for bad in -1, 2:
        fails(EINVAL, host.cc, user_settings=bad)


@tap.test(exact=False, cases=[4, 6])
def inherited_through_accept(family):
    net = Network(family=family)
    listener = net.listen(**CHANGED)
    accepted = net.associate(net.socket(net.client), listener).peer
    eq(settings(accepted.sock), CHANGED)
    eq(accepted.info().algorithm, "cubic")
    listener.configure(dupthresh=9)
    accepted.configure(htna=1)
    eq(settings(accepted.sock), {**CHANGED, "htna": 1})
    eq(settings(listener), {**CHANGED, "dupthresh": 9})
    accepted.transfer(10)


@tap.test(exact=False)
def inherited_through_peel_off():
    net = Network()
    sock, (first, second) = one_to_many(net, 2, htna=1)
    second.configure(**CHANGED)
    with net.client:
        peeled = net.client.adopt(sock.peel_off(second.assoc))
    sock.configure(ALL_ASSOC, dupthresh=9)
    eq(settings(peeled), CHANGED)
    eq(peeled.info().algorithm, "cubic")
    eq(settings(sock, first.assoc), {**DEFAULTS, "htna": 1, "dupthresh": 9})


@tap.test(exact=False, cases=["future", "current", "all", "one"])
def scope(which):
    net = Network()
    sock, (first, second) = one_to_many(net, 2)
    assoc, changed = {
        "future": (FUTURE_ASSOC, [0, 0, 1, 1]),
        "current": (CURRENT_ASSOC, [1, 1, 0, 0]),
        "all": (ALL_ASSOC, [1, 1, 1, 1]),
        "one": (first.assoc, [1, 0, 0, 0]),
    }[which]
    sock.configure(assoc, **CHANGED)
    later = net.associate(sock, net.listen())
    eq([settings(sock, assoc) for assoc in
        (first.assoc, second.assoc, later.assoc, FUTURE_ASSOC)],
       [CHANGED if flag else DEFAULTS for flag in changed])


@tap.test(exact=False)
def unknown_association():
    net = Network()
    sock, (flow,) = one_to_many(net, 1)
    foreign = net.connect().assoc
    for assoc in foreign + 1000, foreign, -1:
        for name, value in CHANGED.items():
            fails(EINVAL, sock.configure, assoc, **{name: value})
            fails(EINVAL, sock.setting, name, assoc)
        fails(EINVAL, sock.info, assoc=assoc)
    for assoc in CURRENT_ASSOC, ALL_ASSOC:
        fails(EINVAL, sock.setting, "htna", assoc)
    eq(settings(sock, flow.assoc), DEFAULTS)
    eq(settings(sock), DEFAULTS)


@tap.test(exact=False)
def one_to_one_ignores_the_id():
    net = Network()
    sock = net.socket(net.client)
    for value, assoc in enumerate([CURRENT_ASSOC, ALL_ASSOC, 999], 4):
        sock.configure(assoc, dupthresh=value)
        eq(sock.setting("dupthresh", assoc), value)
    net.associate(sock, net.listen())
    eq(sock.setting("dupthresh"), 6)
    for value, assoc in enumerate([FUTURE_ASSOC, ALL_ASSOC, 999], 10):
        sock.configure(assoc, dupthresh=value)
        eq(sock.setting("dupthresh", assoc), value)


@tap.test()
def two_associations_differ_on_the_wire():
    net = Network(rate=10e6)
    _, flows = one_to_many(net, 2)
    flows[1].configure(dupthresh=8)
    net.drop(data(30))
    for flow in flows:
        flow.send(80)
    for flow in flows:
        flow.finish()
    eq([reports_before_retransmission(net, flow, 30) for flow in flows],
       [3, 8])


@tap.test(cases=["sysctl", "accept"])
def inherited_setting_shows_on_the_wire(source):
    net = Network(rate=10e6)
    if source == "sysctl":
        net.server.cc(dupthresh=6)
    flow = net.connect(sack_delay=0,
                       server={"dupthresh": 6} if source == "accept" else {})
    net.drop(data(30, forward=False))
    flow.peer.transfer(80)
    again, = net.find(data(30, count=2, forward=False))
    eq(len(net.find(lambda p: p.sack and p.sack.gaps and
                    p.arrival <= again.time)), 6)


@tap.test()
def change_in_mid_transfer():
    net = Network(rate=10e6)
    flow = net.connect(server={"sack_delay": 0})
    net.drop(data(30, 130))
    net.on(data(110), lambda _: flow.configure(dupthresh=7))
    flow.transfer(170)
    eq([reports_before_retransmission(net, flow, tsn) for tsn in (30, 130)],
       [3, 7])


tap.main()
