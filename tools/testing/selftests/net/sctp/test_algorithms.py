#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What every algorithm must cope with: ECN, other link rates, a successor."""

import itertools

from lib import chunks, sctp, tap
from lib.middlebox import data, having
from lib.network import Network
from lib.paths import MTU, connect, queueing, saturate, sent, use
from lib.tap import between, eq, ge, gt, le, lt
from lib.trace import Trace

ALGORITHMS = ["reno", "rsctp", "cubic", "bbr"]


@tap.test(cases=ALGORITHMS)
def ecn_cuts_once_a_round_trip(algorithm):
    net = Network(delay=0.1, rate=400e3)
    trace = Trace(net, "window")
    flow = connect(net, algorithm=algorithm, server={"rcvbuf": 40000})
    net.mark(data(90, 91, 93))
    flow.transfer(120)
    cut, = trace.events(reason="ecn")
    lt(cut.cwnd, cut.old, "the window")
    assert net.find(having(chunks.CWR))
    eq((net.retransmitted(), flow.info().cuts), ([], 1))


@tap.test(cases=["cubic", "bbr"])
def marks_keep_the_queue_short(algorithm):
    """The link marks what has waited for a quarter of the round trip."""
    net = Network(delay=0.1, rate=700e3)
    flow = connect(net, algorithm=algorithm)
    net.mark(lambda p: p.data and any(
        q.arrival and q.arrival - 0.1 - p.time > 0.05
        for q in net.packets[-6:] if q.forward))
    saturate(net, flow, 8)
    gt(flow.info().cuts, 0, "cuts")
    lt(queueing(net, 4, 8), 0.075, "queueing")
    gt(use(net, 4, 8), 0.75, "the use of the link")
    eq(net.retransmitted(), [], "retransmitted")


@tap.test(cases=["cubic", "bbr"])
def link_gets_ten_times_faster(algorithm):
    net = Network(delay=0.05, rate=150e3, queue=12)
    flow = connect(net, algorithm=algorithm, rack=1)
    saturate(net, flow, 8)
    gt(use(net, 4, 8), 0.8, "the use of the slow link")
    net.forward[0].rate *= 10
    start = net.now
    while use(net, net.now - 1, net.now) < 0.85:
        lt(net.now - start, 20, "the time to fill the link")
        saturate(net, flow, 1)
    tap.note(f"full after {net.now - start:.0f} s")


@tap.test(cases=[("cubic", 0.05), ("bbr", 0.05), ("bbr", 0.0501)])
def link_gets_ten_times_slower(algorithm, delay):
    """The low bits of the RTT decide when bbr probes."""
    net = Network(delay=delay, rate=2e6, queue=17)
    flow = connect(net, algorithm=algorithm, rack=1)
    saturate(net, flow, 2)
    gt(use(net, 1, 2), 0.8, "the use of the fast link")
    net.forward[0].rate /= 10
    saturate(net, flow, 90)
    late = sent(net, 22)
    gt(use(net, 22, 32), 0.85, "the use of the slow link")
    lt(sum(bool(p.dropped) for p in late) / len(late), 0.05, "loss")
    le(flow.info().pacing_rate * 8, 2 * net.forward[0].rate, "the pacing rate")
    if algorithm == "bbr":
        lt(queueing(net, 22, 32), 0.5, "queueing, of at most a second")
    flow.finish()


@tap.test(cases=["cubic", "bbr"])
def link_of_64_kbit(algorithm):
    net = Network(delay=0.05, rate=64e3, queue=30)
    flow = connect(net, algorithm=algorithm, rto=(3000, 3000, 60000))
    saturate(net, flow, 20)
    gt(use(net, 5, 20), 0.9, "the use of the link")


@tap.test(cases=["cubic", "bbr"])
def closed_receive_window(algorithm):
    net = Network(rate=2e6)
    flow = connect(net, algorithm=algorithm, server={"rcvbuf": 30000})
    flow.peer.pause()
    flow.send(100)
    net.sleep(5)
    eq(flow.info().timers & sctp.TIMER_PACING, 0, "the pacing timer")
    flow.peer.resume()
    start = net.now
    flow.finish()
    lt(net.now - start, 5, "the time for the rest")


@tap.test(cases=[("reno", "cubic"), ("cubic", "bbr"), ("bbr", "reno"),
                 ("bbr", "cubic")])
def change_in_mid_transfer(old, new):
    net = Network(delay=0.1, rate=500e3)
    flow = connect(net, algorithm=old, server={"rcvbuf": 40000})
    flow.send(150)
    net.sleep(1.5)
    before = flow.info()
    flow.configure(algorithm=new)
    eq((flow.info().algorithm, flow.info().cwnd), (new, before.cwnd))
    net.sleep(0.5)
    waits = net.client.counters()["PacingWaits"]
    eq(bool(flow.info().pacing_rate), new != "reno", "pacing")
    flow.finish()
    if new == "reno":
        eq(net.client.counters()["PacingWaits"], waits, "waits")
    gt(use(net, 1.9, 3.6), 0.85, "the use of the link")
    eq(net.retransmitted(), [], "retransmitted")


@tap.test(cases=["cubic", "bbr"])
def change_between_two_messages_keeps_the_window(algorithm):
    net = Network(delay=0.05)
    flow = connect(net, {"sack_delay": 0})
    flow.transfer(60)
    before = flow.info().cwnd
    gt(before, 10 * MTU, "the window")
    flow.configure(algorithm=algorithm)
    flow.send(1)
    eq(flow.info().cwnd, before, "the window")


@tap.test(cases=["cubic", "bbr"])
def change_to_reno_releases_what_pacing_holds(algorithm):
    net = Network(delay=0.25)
    flow = connect(net, {"sack_delay": 0}, algorithm=algorithm)
    flow.transfer(10)
    start = net.now
    flow.send(2)
    assert flow.info().timers & sctp.TIMER_PACING
    flow.configure(algorithm="reno")
    flow.finish()
    between(net.sent(12)[0].time - start, 0, 0.1, "the wait")


@tap.test(exact=False)
def change_all_the_time_under_loss():
    net = Network(rate=2e6)
    flow = connect(net)
    net.drop(data(*range(9, 200, 23)))
    flow.send(200)
    for count, name in zip(range(5, 200, 7), itertools.cycle(ALGORITHMS)):
        net.run(lambda: len(sent(net)) >= count)
        flow.configure(algorithm=name)
        ge(flow.info().cwnd, MTU, "the window")
    flow.finish()
    eq(flow.info().outstanding, 0, "bytes in flight")


tap.main()
