#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""algorithm=bbr: what its model achieves, whatever its gains are."""

from lib import sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.paths import (MTU, SIZE, WIRE, burst, connect, lose_every, queueing,
                       saturate, sent, set_delay, use)
from lib.tap import between, eq, gt, le, lt

RATE, RTT = 600e3, 0.2
PAYLOAD_RATE = RATE / 8 * SIZE / WIRE


def link(**shape):
    return Network(**{"delay": RTT / 2, "rate": RATE, **shape})


def bbr(net, **options):
    return connect(net, **{"algorithm": "bbr", "rack": 1, **options})


def paces_at_the_link_rate(flow):
    between(flow.info().pacing_rate / PAYLOAD_RATE, 0.65, 1.4,
            "the pacing rate's share of the link")


@tap.test(cases=["bbr", "cubic"])
def deep_queue_stays_short(algorithm):
    net = link(queue=100)
    flow = bbr(net, algorithm=algorithm)
    saturate(net, flow, 8)
    gt(use(net, 4, 8), 0.9, "the use of the link")
    (lt if algorithm == "bbr" else gt)(queueing(net, 4, 8), RTT, "queueing")
    if algorithm == "bbr":
        eq(net.find(lambda p: p.dropped), [], "lost packets")
        paces_at_the_link_rate(flow)


@tap.test(cases=["bbr", "cubic"])
def random_loss_is_no_signal(algorithm):
    net = link(rate=1e6, queue=17)
    flow = bbr(net, algorithm=algorithm)
    lose_every(net, 25)
    saturate(net, flow, 7)
    if algorithm == "bbr":
        gt(use(net, 3, 7), 0.8, "the use of the link")
    else:
        lt(use(net, 3, 7), 0.6, "the use of the link")


@tap.test()
def shallow_queue_is_not_flooded():
    net = link(queue=3)
    flow = bbr(net)
    saturate(net, flow, 10)
    packets = sent(net, 4)
    lt(sum(bool(p.dropped) for p in packets) / len(packets), 0.05, "loss")
    gt(use(net, 4, 10), 0.85, "the use of the link")


@tap.test()
def full_sacks_end_startup():
    """The queue is too short to be seen, and overflows into over 16 gaps."""
    net = link(rate=2.4e6, queue=3)
    flow = bbr(net)
    saturate(net, flow, 8)
    gt(net.client.counters()["TruncatedSacks"], 0, "full SACKs")
    packets = sent(net, 5)
    lt(sum(bool(p.dropped) for p in packets) / len(packets), 0.08, "loss")


@tap.test()
def longer_route_is_learned():
    """The old minimum RTT would keep the window at half of the new pipe."""
    net = link(delay=0.05, rate=400e3)
    flow = bbr(net)
    saturate(net, flow, 2)
    set_delay(net, 0, 0.4)
    saturate(net, flow, 30)
    gt(use(net, 28, 32), 0.8, "the use of the link")


@tap.test()
def own_queue_is_not_taken_for_the_route():
    net = link(rate=250e3, delay=0.2)
    flow = bbr(net)
    saturate(net, flow, 25)
    lt(queueing(net, 18, 25), 0.4, "queueing")
    gt(use(net, 5, 25), 0.9, "the use of the link")


@tap.test(cases=["idle", "trickle"])
def model_outlasts_a_pause(pause):
    """The next transfer starts at the link's rate, and without a burst."""
    net = link()
    flow = bbr(net, max_burst=0)
    flow.transfer(150)
    if pause == "idle":
        net.sleep(20)
    else:
        flow.transfer(60, size=100, interval=0.1)
        assert flow.info().path_flags & sctp.PATH_APP_LIMITED
    start = net.now
    flow.send(40)
    paces_at_the_link_rate(flow)
    flow.finish()
    le(burst(sent(net, start)), 2, "the largest burst")
    gt(use(net, start + RTT / 2, start + RTT / 2 + 0.6), 0.75, "the use")


@tap.test()
def slow_application_does_not_end_startup():
    net = link()
    flow = bbr(net)
    flow.transfer(50, size=100, interval=0.1)
    le(flow.info().cwnd, 12 * MTU, "the window")
    start = net.now
    saturate(net, flow, 3)
    gt(use(net, start + 2, start + 3), 0.8, "the use of the link")


@tap.test(cases=[0.005, 0.05, 0.5])
def small_messages_are_not_delayed(interval):
    net = Network(delay=0.01, rate=10e6)
    flow = bbr(net)
    flow.transfer(40, size=200, interval=interval)
    lt(max(message.delay for message in flow.messages), 0.012, "the delay")


@tap.test()
def timeout_keeps_the_model():
    net = link()
    flow = bbr(net)
    saturate(net, flow, 3)
    net.forward[0].down = True
    net.run(lambda: flow.info().path_flags & sctp.PATH_TIMEOUT)
    eq(flow.info().cwnd, MTU, "the window")
    net.forward[0].down = False
    net.run(lambda: not flow.info().path_flags & sctp.PATH_TIMEOUT)
    start = net.now
    saturate(net, flow, 2)
    gt(use(net, start + 0.5, start + 2), 0.8, "the use of the link")
    flow.finish()


@tap.test(exact=False)
def lossy_transfer_is_paced_and_complete():
    net = link(rate=500e3)
    flow = bbr(net)
    net.drop(data(10, 11, 40, 79))
    flow.transfer(80)
    gt(flow.info().pacing_rate, 0, "the pacing rate")
    gt(net.client.counters()["PacingWaits"], 0, "waits")
    assert {10, 11, 40, 79} <= set(net.retransmitted())


@tap.test(cases=["loss", "ecn"])
def congestion_in_a_trickle_leaves_the_model(signal):
    """Others fill the queue. Our samples measure only the application."""
    net = link()
    flow = bbr(net)
    flow.transfer(150)
    net.forward[0].delay += RTT / 2
    (net.drop if signal == "loss" else net.mark)(data(*range(160, 300, 7)))
    flow.transfer(160, size=400, interval=0.05)
    gt(flow.info().cuts, 2, "cuts")
    flow.send(40)
    paces_at_the_link_rate(flow)


tap.main()
