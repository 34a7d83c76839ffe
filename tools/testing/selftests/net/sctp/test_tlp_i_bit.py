#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""tlp: the I bit (RFC 7053), and peers that honour or ignore it."""

import random

from lib import chunks, sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.tail import (NEXT, RTT, SMALL, connect, counted, ignore_i_bit, near,
                      waits, warm)
from lib.tap import between, eq, gt, le, lt

SACK_DELAY = 0.2
PEERS = ["honours", "ignores"]
# Closer together around the round trip, the probe's wait and the SACK delay
SPACINGS = [0.001, 0.005, 0.02, 0.05, 0.075, 0.1, 0.15, 0.195, 0.21, 0.25,
            0.33, 1, 5]


def asked(net):
    return [chunk.tsn for packet in net.packets for chunk in packet.data
            if chunk.flags & chunks.DATA_IMMEDIATE]


def trusted(flow):
    return bool(flow.info().peer_flags & sctp.PEER_SACKS_AT_ONCE)


def network(peer, **shape):
    net = Network(**shape)
    if peer == "ignores":
        ignore_i_bit(net)
    return net


@tap.test(exact=False, cases=["off", "rack", "tlp"])
def lone_messages_ask_for_their_sack(mode):
    net = Network()
    warm(net, mode)
    eq(set(asked(net)), set(range(1, NEXT) if mode == "tlp" else ()), "asked")


@tap.test()
def bulk_data_does_not_ask():
    net = Network(rate=10e6)
    flow = connect(net, "tlp")
    flow.transfer(100)
    # The first few leave one by one, before a queue has formed.
    eq([tsn for tsn in asked(net) if 4 < tsn < 100], [], "asked")
    le(len(net.find(lambda packet: packet.sack)), 55, "SACKs")


@tap.test()
def application_keeps_its_own_bit():
    net = Network(rate=10e6)
    flow = connect(net, "tlp")
    flow.transfer(20, flags=sctp.SACK_IMMEDIATELY)
    eq(asked(net), list(range(1, 21)), "asked")


@tap.test(cases=PEERS)
def first_sack_proves_nothing(peer):
    net = network(peer)
    flow = connect(net, "tlp")
    flow.transfer(1, SMALL)
    assert not trusted(flow)
    flow.transfer(1, SMALL)
    eq(trusted(flow), peer == "honours", "trust")


@tap.test(exact=False, cases=PEERS)
def learns_what_the_peer_does(peer):
    net = network(peer, delay=0.15)
    flow = warm(net, "tlp", server={"sack_delay": 300})
    eq(trusted(flow), peer == "honours", "trust")


@tap.test(cases=["unknown", "ignores"])
def probe_allows_for_a_delayed_sack(peer):
    net = network(peer)
    flow = connect(net, "signalling")
    flow.transfer(1 if peer == "unknown" else 4, SMALL, interval=1)
    tsn = len(flow.messages) + 1
    net.drop(data(tsn))
    flow.transfer(1, SMALL)
    between(waits(net, tsn)[0], 2 * RTT + SACK_DELAY, 0.6, "the wait")
    counted(net, TlpProbes=1, Timeouts=0)


@tap.test()
def two_full_packets_need_no_allowance():
    net = Network()
    flow = connect(net, "signalling")
    ignore_i_bit(net)
    net.drop(data(1, 2))
    flow.transfer(2)
    near(waits(net, 2)[0], 2 * RTT)


@tap.test(cases=[(peer, paths) for peer in PEERS for paths in (1, 2)])
def no_copies_at_any_spacing(peer, paths):
    """One association, which has to cope with each change of pace."""
    net = network(peer, paths=paths)
    flow = connect(net, "signalling")
    for spacing in SPACINGS + SPACINGS[::-1]:
        flow.transfer(max(5, round(0.1 / spacing)), SMALL, interval=spacing)
    eq(net.retransmitted(), [], "retransmitted")
    counted(net, TlpProbes=0, SilentPaths=0)


@tap.test(cases=SPACINGS)
def no_copies_from_the_start(spacing):
    net = network("ignores")
    connect(net, "signalling").transfer(12, SMALL, interval=spacing)
    eq(net.retransmitted(), [], "retransmitted")


@tap.test(cases=[(peer, delay) for peer in PEERS
                 for delay in (0.001, 0.025, 0.2)])
def no_copies_of_irregular_traffic(peer, delay):
    """Bursts of any size, in both directions, so that SACKs ride on data."""
    net = network(peer, delay=delay, rate=10e6)
    flow = connect(net, "signalling")
    chance = random.Random(1)
    for _ in range(80):
        end = flow if chance.random() < 0.75 else flow.peer
        end.send(chance.choice([1, 1, 1, 2, 3]),
                 chance.choice([SMALL, SMALL, 800, 1400, 2000]))
        net.sleep(chance.choice(SPACINGS[:-1]))
    flow.finish()
    eq(net.retransmitted(), [], "retransmitted")


@tap.test()
def sack_on_a_reply_proves_nothing():
    net = network("ignores")
    flow = connect(net, "signalling")
    replies = net.on(data(), lambda _: net.after(
        RTT / 2 + 0.001, lambda: flow.peer.send(1, SMALL)))
    flow.transfer(6, SMALL, interval=0.5)
    gt(len(net.find(lambda p: p.sack and p.data and not p.forward)), 3)
    assert not trusted(flow)
    net.rules.remove(replies)
    flow.transfer(2, SMALL, interval=0.5)
    counted(net, TlpProbes=0)


@tap.test(cases=[0.3, 1])
def learns_a_longer_sack_delay(spacing):
    """RFC 9260 allows up to 500 ms."""
    net = network("ignores")
    flow = connect(net, "signalling", server={"sack_delay": 480})
    flow.transfer(30, SMALL, interval=spacing)
    le(len(net.retransmitted()), 1, "copies")
    counted(net, WindowCuts=0)


@tap.test()
def follows_a_peer_that_changes():
    net = Network()
    flow = warm(net, "signalling")
    assert trusted(flow)
    rule = ignore_i_bit(net)
    flow.transfer(10, SMALL, interval=1)
    assert not trusted(flow)
    eq(net.retransmitted(), [NEXT], "retransmitted")
    counted(net, TlpNeedless=1, WindowCuts=0)

    net.rules.remove(rule)
    flow.transfer(3, SMALL, interval=1)
    assert trusted(flow)


@tap.test()
def delayed_sacks_stay_out_of_the_minimum_rtt():
    """Even when they last longer than the minimum is remembered."""
    net = network("ignores")
    flow = connect(net, "signalling")
    flow.transfer(20, SMALL, interval=5)
    lt(flow.info().min_rtt_us / 1e6, 1.1 * RTT, "the minimum RTT")


@tap.test()
def trust_survives_jitter():
    """A late SACK now and then must not slow down the repairs for long."""
    net = Network()
    flow = warm(net, "signalling")
    net.delay(data(NEXT), 0.7 * RTT)
    flow.transfer(3, SMALL, interval=0.5)
    net.drop(data(NEXT + 3))
    flow.transfer(1, SMALL)
    lt(waits(net, NEXT + 3)[0], 2.5 * RTT, "the wait")


@tap.test(cases=PEERS)
def longer_route_is_no_delayed_sack(peer):
    """Only the peer's timer earns the probe an allowance."""
    net = Network(delay=0.01)
    flow = warm(net, "signalling")
    if peer == "ignores":
        ignore_i_bit(net)
    net.forward[0].delay = net.reverse[0].delay = RTT / 2
    flow.transfer(20, SMALL, interval=1)
    near(flow.info().min_rtt_us / 1e6, RTT, "the minimum RTT")
    net.drop(data(NEXT + 20))
    flow.transfer(1, SMALL)
    wait, = waits(net, NEXT + 20)
    if peer == "honours":
        lt(wait, 2.5 * RTT, "the wait for the probe")
    else:
        gt(wait, SACK_DELAY, "the wait for the probe")


tap.main()
