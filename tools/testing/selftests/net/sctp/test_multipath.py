#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""multipath=1: which paths carry data. The peer has default settings."""

from lib import sctp, tap
from lib.host import profile
from lib.middlebox import data
from lib.network import UNSIZED, Network
from lib.paths import connect, lose_every, sent, set_delay, use
from lib.tap import eq, ge, gt, le, lt

ALGORITHMS = ["reno", "rsctp", "cubic", "bbr"]


def busy(net, seconds, server=None, **options):
    """Start a transfer that can fill all paths for so long."""
    flow = connect(net, server, **{"multipath": 1, **options})
    rate = sum(link.rate for link in net.forward)
    flow.send(int(seconds * rate / 8 / 1400))
    return flow


def count(net, name):
    return net.client.counters()[name]


@tap.test(cases=[*((1, name) for name in ALGORITHMS), (0, "cubic")])
def equal_paths_are_both_filled(mode, algorithm):
    net = Network(2, delay=0.02, rate=2e6, queue=20)
    flow = busy(net, 6, multipath=mode, algorithm=algorithm)
    net.sleep(4)
    gt(use(net, 2, 4, 0), 0.8, "use of the primary")
    eq(use(net, 2, 4, 1) > 0.8, bool(mode), "use of the alternate")
    eq(bool(flow.info(1).path_flags & sctp.PATH_SENDING), bool(mode), "flag")
    eq(flow.info(1).bytes_sent,
       1400 * sum(len(p.data) for p in sent(net, path=1)), "bytes_sent")
    eq(count(net, "MultipathChunks") > 0, bool(mode), "counter")


@tap.test()
def turns_on_what_it_needs():
    net = Network(2)
    needs = sctp.USE_MULTIPATH | sctp.USE_RACK | sctp.USE_TLP | sctp.USE_PROBES
    eq(connect(net, multipath=1).info().in_effect, needs, "in effect")


@tap.test(cases=ALGORITHMS)
def unequal_paths_fit_sixteen_gaps(algorithm):
    """Chunk by chunk, the slow path would leave 30 gaps."""
    net = Network(2, delay=[0.005, 0.09], rate=4e6)
    flow = busy(net, 5, {"rcvbuf": 200000}, algorithm=algorithm)
    flow.finish()
    gt(len(sent(net, path=1)), len(sent(net)) / 5, "packets on the slow path")
    le(len(net.retransmitted()), len(flow.messages) / 200, "chunks resent")
    lt(count(net, "TruncatedSacks"), len(flow.messages) / 20, "full SACKs")


@tap.test()
def slow_path_is_idle_if_it_would_block_the_window():
    net = Network(2, delay=[0.005, 0.2], rate=8e6)
    flow = busy(net, 2, UNSIZED, algorithm="bbr")
    net.sleep(3)
    eq(sent(net, 1, path=1), [], "data on the slow path")
    gt(use(net, 1, 3), 0.9, "use of the fast path")
    flow.finish()


@tap.test(cases=[0, 1])
def thin_stream_takes_the_fastest_path(fast):
    net = Network(2, delay=[0.01 if n == fast else 0.04 for n in range(2)])
    flow = connect(net, multipath=1)
    net.sleep(1.5)
    flow.transfer(20, 200, interval=0.1)
    eq({p.path for p in sent(net)}, {fast}, "paths")

    set_delay(net, fast, 0.1)
    flow.transfer(20, 200, interval=0.2)
    eq({p.path for p in sent(net)[-5:]}, {1 - fast}, "paths after a change")


@tap.test()
def loss_is_judged_and_answered_by_path():
    net = Network(2, delay=[0.01, 0.04], rate=2e6)
    lose_every(net, 50, path=1)
    flow = busy(net, 3, {"rcvbuf": 60000}, algorithm="cubic")
    flow.finish()
    gt(flow.info(1).cuts, 0, "cuts of the lossy path")
    eq(flow.info(0).cuts, 0, "cuts of the other")
    eq(flow.peer.stats().idupchunks, 0, "duplicates")


@tap.test(cases=[(path, name) for path in (0, 1) for name in ("reno", "bbr")])
def path_dies_and_returns(path, algorithm):
    net = Network(2, delay=0.025, rate=2e6, queue=6)
    flow = net.connect(multipath=1, algorithm=algorithm)
    flow.send(3500)
    net.sleep(2)
    net.forward[path].down = net.reverse[path].down = True
    death, rtt = net.now, flow.info(path).srtt_us / 1e6
    net.sleep(3)
    lost = next(p for p in sent(net, death) if p.dropped == "down")
    lt(net.sent(lost.tsns[0])[1].time - lost.time, 3 * rtt, "the wait")
    eq(flow.info(path).path_state, sctp.PF, "the state")
    eq(sent(net, death + 3 * rtt, path=path), [], "data on the dead path")

    net.forward[path].down = net.reverse[path].down = False
    net.sleep(4)
    gt(use(net, net.now - 1, net.now, path), 0.7, "use after its return")
    flow.finish()


@tap.test(cases=[(shared, name) for shared in (True, False)
                 for name in ("reno", "cubic", "bbr")])
def shared_bottleneck_gets_one_path(shared, algorithm):
    net = Network(2, delay=0.02, rate=2e6, queue=20)
    if shared:
        net.forward[1].carry = net.forward[0].carry
    flow = busy(net, 6, algorithm=algorithm)
    connect(net).send(1000)
    net.sleep(6)
    least = min(sum(p.sport == flow.sock.port for p in sent(net, 4, path=path))
                for path in (0, 1))
    eq(least == 0, shared, "whether a path is idle")
    eq(any(flow.info(path).path_flags & sctp.PATH_SHARED for path in (0, 1)),
       shared, "flag")
    ge(count(net, "SharedBottlenecks"), shared, "counter")


@tap.test()
def changes_in_mid_transfer():
    net = Network(2, delay=[0.01, 0.03], rate=2e6, queue=20)
    flow = busy(net, 8, **profile("auto"))
    for mode in (0, 1, 2, 1, 0):
        flow.configure(multipath=mode)
        net.sleep(1.5)
        first = net.find(data(path=1))
        eq(any(p.time > net.now - 0.5 for p in first) and mode != 2, mode == 1,
           f"new data on the alternate in mode {mode}")
    flow.finish()


tap.main()
