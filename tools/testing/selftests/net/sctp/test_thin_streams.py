#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What shortens the wait of messages, bursts and answers under auto.

The peer has default settings, and the round trip is 50 ms.
"""

import itertools
import select

from lib import tap
from lib.host import profile
from lib.middlebox import data
from lib.network import UNSIZED, Network
from lib.paths import burst, connect, sent
from lib.tap import between, eq, gt, le, lt


def warm(net, server=None, **options):
    """Twelve lone messages have shown that the peer honours the I bit."""
    flow = connect(net, server, **{**profile("auto"), **options})
    flow.transfer(12, 100, interval=0.3)
    net.sleep(0.3)
    return flow


def repair(net, tsn):
    first, second = net.sent(tsn)[:2]
    return second.time - first.time


@tap.test(cases=[(1, 0.1), (2, 0.0625)])
def probe_of_a_lone_message(tlp, wait):
    net = Network()
    flow = warm(net, tlp=tlp)
    net.drop(data(13))
    flow.transfer(1, 100)
    between(repair(net, 13), wait, wait + 0.012, "the wait")


@tap.test()
def probe_resends_the_message_that_is_overdue():
    net = Network()
    flow = warm(net)
    net.drop(data(13))
    flow.transfer(2, 100, interval=0.055)
    eq(net.retransmitted(), [13], "chunks resent")
    lt(repair(net, 13), 0.08, "the wait")


@tap.test(cases=[(1, 0.0625), (2, 0.051)])
def one_report_repairs(rack, wait):
    net = Network()
    flow = warm(net, rack=rack, tlp=1)
    net.drop(data(13))
    flow.transfer(2, interval=0.001)
    between(repair(net, 13), wait, wait + 0.003, "the wait")


@tap.test()
def only_the_first_late_packet_is_resent():
    net = Network()
    flow = warm(net)
    net.delay(data(13, 15, 17), 0.005)
    for _ in range(3):
        flow.transfer(2, interval=0.001)
        net.sleep(0.3)
    eq(net.retransmitted(), [13], "chunks resent")


@tap.test(cases=[(1, 1), (2, 0)])
def first_probe_avoids_a_far_slower_alternate(tlp, path):
    net = Network(2, delay=[0.01, 0.1])
    flow = warm(net, tlp=tlp)
    net.drop(data(13, count=None, path=0), times=2)
    flow.transfer(1, 100)
    eq(net.sent(13)[1].path, path, "the first probe's path")
    eq(net.sent(13)[-1].path, 1, "the path of the last")


@tap.test()
def batches_are_not_taken_for_delayed_sacks():
    net = Network(delay=0.002)
    waits = itertools.cycle((0.02, 0.02, 0.02, 0.02, 0))
    net.on(lambda p: p.forward, lambda p: setattr(p, "delay", next(waits)))
    flow = warm(net)
    flow.transfer(20, 100, interval=0.3)
    net.drop(data(33))
    flow.transfer(1, 100)
    lt(repair(net, 33), 0.06, "the wait")


@tap.test(cases=[0, 1])
def resent_answer_repeats_its_sack(on):
    net = Network()
    flow = warm(net, sack_immediately=on)
    flow.peer.transfer(1, 100)
    flow.peer.send(1, 100)
    net.run(flow.peer.done)
    net.drop(data(13))
    flow.transfer(1, 100)
    eq([bool(p.sack) for p in net.sent(13)], [True, bool(on)], "SACKs")


@tap.test(cases=[(600, True), (800, False)])
def nagle_holds_only_what_could_share_a_packet(size, held):
    net = Network()
    flow = warm(net, nodelay=0)
    flow.transfer(2, size, interval=0.005)
    eq(flow.messages[-1].delay > 0.03, held, "whether it waited")


@tap.test()
def small_messages_of_a_burst_share_packets():
    net = Network(rate=2e6, queue=10)
    flow = warm(net)
    start = net.now
    flow.transfer(30, 100)
    le(burst(sent(net, start)), 8, "packets at once")
    eq(net.retransmitted(), [], "chunks resent")


@tap.test(cases=[(15, 1400, 8e6, 6), (13, 800, 4e6, 10)])
def bursts_learn_not_to_overflow_a_short_queue(count, size, rate, queue):
    """The smaller loses only its last packet."""
    net = Network(delay=0.004, rate=rate, queue=queue)
    flow = warm(net)
    for _ in range(30):
        flow.transfer(count, size)
        net.sleep(0.2)
    lost = [p.time for p in sent(net) if p.dropped]
    gt(len(lost), 0, "packets lost")
    eq([time for time in lost if time > net.now - 3], [], "late losses")


@tap.test()
def hole_does_not_keep_the_sender_asleep():
    """Nothing is freed behind it, but the send buffer grows."""
    net = Network(rate=20e6)
    flow = connect(net, {"wide_sack": 1}, **profile("auto"), **UNSIZED)
    rule = net.drop(data(300, count=None))
    flow.send(1500)
    net.run(lambda: len(net.sent(300)) == 2)
    write = net.writers.pop(flow.sock.fileno())
    with select.epoll() as edge:
        edge.register(flow.sock, select.EPOLLOUT | select.EPOLLET)
        edge.poll(0)
        net.run(lambda: len(net.sent(300)) == 5)
        eq(len(edge.poll(0)), 1, "wake-ups")
    net.rules.remove(rule)
    write()
    flow.finish()


tap.main()
