#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""path_select=3: margin, hold time, and how an explicit primary ranks."""

import random

from lib import chunks, tap
from lib.middlebox import having
from lib.network import Network
from lib.paths import (connect, moves, primaries, saturate, sent, set_delay,
                       use)
from lib.tap import between, eq, gt, le


@tap.test(cases=[(25, 0.042, []), (25, 0.033, [1]), (10, 0.042, [1]),
                 (50, 0.033, []), (0, 0.049, [1]), (0, 0.051, [])])
def margin(percent, delay, expected):
    net = Network(2, delay=[0.05, delay])
    flow = connect(net, path_select=3, path_margin=percent)
    net.sleep(8)
    eq(primaries(flow), expected, "new primaries")


@tap.test(cases=[0, 1500, 6000])
def hold_time(hold_ms):
    net = Network(2, delay=0.05)
    flow = connect(net, path_select=3, path_hold_ms=hold_ms, path_probe_ms=250)
    net.sleep(1)
    set_delay(net, 1, 0.01)
    start = net.now
    net.run(lambda: moves(flow))
    between(net.now - start - hold_ms / 1000, 0, 0.55, "time beyond the hold")


@tap.test(cases=[(1500, []), (0, [1, 0])])
def one_quick_probe(hold_ms, expected):
    """The alternate is better for a tenth of a second."""
    net = Network(2, delay=[0.05, 0.1])
    flow = connect(net, path_select=3, path_hold_ms=hold_ms)
    net.sleep(2)

    def shorten(_):
        set_delay(net, 1, 0.01)
        net.after(0.1, lambda: set_delay(net, 1, 0.1))
    net.on(having(chunks.HEARTBEAT, 1, True), shorten, times=1)
    net.sleep(8)
    eq(primaries(flow), expected, "new primaries")


@tap.test()
def path_dies_during_the_hold():
    net = Network(2, delay=[0.1, 0.01])
    flow = connect(net, path_select=3)
    net.run(lambda: flow.info(1).min_rtt_us)
    net.forward[1].down = True
    net.sleep(10)
    eq(primaries(flow), [], "new primaries")
    net.forward[1].down = False
    net.sleep(40)
    eq(primaries(flow), [1], "new primaries")


@tap.test()
def hold_starts_over():
    """Spells of two seconds do not add up to a hold of five."""
    net = Network(2, delay=0.05)
    flow = connect(net, path_select=3, path_hold_ms=5000, path_probe_ms=500)
    for delay in (0.01, 0.05) * 4:
        set_delay(net, 1, delay)
        net.sleep(2)
    eq(primaries(flow), [], "new primaries")


@tap.test(cases=["idle", "small", "bulk"])
def paths_trade_places(traffic):
    """The receive window fills the short path, but not the long one."""
    net = Network(2, delay=[0.01, 0.1], rate=600e3)
    flow = connect(net, {"rcvbuf": 8000}, path_select=3)

    def run(seconds):
        if traffic == "bulk":
            return saturate(net, flow, seconds)
        flow.send(seconds * 5 * (traffic == "small"), 200, interval=0.2)
        net.sleep(seconds)

    run(4)
    set_delay(net, 0, 0.1)
    set_delay(net, 1, 0.01)
    start = net.now
    run(6)
    eq(primaries(flow), [1], "new primaries")
    le(moves(flow)[0][0] - start, 5, "the time to follow")
    flow.finish()


@tap.test(cases=[(name, delay) for name in ("reno", "cubic", "bbr")
                 for delay in (0.02, 0.1)])
def route_changes_under_a_full_link(algorithm, delay):
    """The window fills either route, and the rest of it is queued."""
    net = Network(2, delay=[0.02, 0.03], rate=600e3)
    flow = connect(net, {"rcvbuf": 30000}, path_select=3, algorithm=algorithm)
    saturate(net, flow, 5)
    set_delay(net, 0, delay)
    saturate(net, flow, 17)
    eq(primaries(flow), [1] * (delay > 0.03), "new primaries")
    if not moves(flow):
        gt(use(net, 3, 22), 0.95, "the use of the link")
        eq(net.retransmitted(), [], "retransmitted")


@tap.test(cases=[1, 3])
def equal_paths_with_jitter(mode):
    net = Network(2, delay=0.02)
    flow = connect(net, path_select=mode)
    jitter = random.Random(1)
    net.rule(lambda p: setattr(p, "delay", jitter.uniform(0, 0.008)))
    net.sleep(90)
    if mode == 1:
        gt(len(moves(flow)), 2, "switches")
    else:
        eq(moves(flow), [], "switches")


@tap.test(cases=["reno", "cubic", "bbr"])
def equal_paths_saturated(algorithm):
    """The queue is five times the path, and overflows."""
    net = Network(2, delay=0.05, rate=300e3, queue=12)
    flow = connect(net, path_select=3, algorithm=algorithm)
    saturate(net, flow, 20)
    eq(moves(flow), [], "switches")


def ask(net, flow, who, path):
    if who == "application":
        flow.set_primary(path)
    else:
        flow.peer.sock.set_peer_primary(net.server.addresses[path])
    net.run(lambda: flow.primary() == path)


@tap.test(cases=["application", "peer"])
def explicit_primary_restarts_the_hold(who):
    net = Network(3, delay=[0.1, 0.1, 0.01])
    net.sysctl(addip_enable=1, auth_enable=1)
    flow = connect(net, path_select=3, path_hold_ms=3000, path_probe_ms=250)
    net.sleep(2.5)
    ask(net, flow, who, 1)
    start = net.now
    flow.transfer(1)
    eq([p.path for p in sent(net)], [1], "the paths of the data")
    net.sleep(4)
    eq(primaries(flow), [1, 2], "new primaries")
    between(moves(flow)[1][0] - start, 3, 3.55, "the time that it stood")


@tap.test(cases=["application", "peer"])
def explicit_primary_stands_within_the_margin(who):
    net = Network(2, delay=[0.045, 0.05])
    net.sysctl(addip_enable=1, auth_enable=1)
    flow = connect(net, path_select=3)
    ask(net, flow, who, 1)
    net.sleep(10)
    eq(primaries(flow), [1], "new primaries")


@tap.test(cases=[(1, [1, 0, 1]), (0, [1, 0])])
def only_selection_off_pins(mode, expected):
    net = Network(2, delay=[0.1, 0.01])
    flow = connect(net, path_select=1)
    net.sleep(2)
    flow.configure(path_select=mode)
    flow.set_primary(0)
    net.sleep(2)
    eq(primaries(flow), expected, "new primaries")


tap.main()
