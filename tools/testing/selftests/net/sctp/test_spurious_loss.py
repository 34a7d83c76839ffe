#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Real loss is never undone, whatever else the network does."""

import random

from lib import chunks, sctp, tap
from lib.middlebox import data, having
from lib.network import Network
from lib.spurious import (ENABLE_RESET_ASSOC, QUIET, complaints, connect,
                          reorder, spike, undos)
from lib.tap import eq, ge, gt, le
from lib.trace import Trace

# "fallback" runs duplicate reports and F-RTO together.
ALL = ["timestamp", "bit", "fallback"]


def network(paths=1):
    return Network(paths, delay=0.05, rate=4e6)


def check_cut_stands(net, flow):
    net.sleep(1)
    gt(flow.info().cuts, 0, "cuts")
    eq(undos(net), {}, "undos")
    eq(complaints(net), {})


@tap.test(exact=False, cases=ALL)
def one_loss(detector):
    net = network()
    flow = connect(net, detector)
    net.drop(data(10))
    flow.transfer(25)
    check_cut_stands(net, flow)


@tap.test(cases=ALL)
def whole_flight_is_lost(detector):
    net = network()
    flow = connect(net, detector)
    net.on(data(20), lambda _: setattr(net.forward[0], "down", True))
    net.after(1, lambda: setattr(net.forward[0], "down", False))
    flow.transfer(45)
    eq(net.client.counters()["SctpT3RtxExpireds"], 1, "timeouts")
    check_cut_stands(net, flow)


@tap.test(cases=ALL)
def copy_is_lost_too(detector):
    net = network()
    flow = connect(net, detector)
    net.drop(data(20, count=(1, 2)))
    flow.transfer(30)
    eq(len(net.sent(20)), 3, "transmissions")
    check_cut_stands(net, flow)


@tap.test(cases=ALL)
def sack_of_the_copy_is_lost(detector):
    """The next SACK must not pass the copy off as the original."""
    net = network()
    flow = connect(net, detector)
    net.drop(data(20))
    net.drop(lambda p: p.sack and p.sack.cum >= 20, times=1)
    flow.transfer(45)
    check_cut_stands(net, flow)


@tap.test(cases=[(d, True) for d in ALL] + [("timestamp", False)])
def late_and_lost_chunk_share_a_packet(detector, lost):
    """Figure 5 of the Eifel paper: 11 is late and 12 lost, or late too."""
    net = network()
    flow = connect(net, detector, server={"sack_delay": 0})
    flow.transfer(10)
    net.delay(data(11, 12), 0.05)
    if lost:
        net.drop(data(12))
    flow.transfer(12, size=600, interval=0.002)
    eq(net.sent(11)[1].tsns, [11, 12], "the retransmission")
    if lost:
        assert net.find(lambda p: p.sack and p.sack.cum == 11)
        check_cut_stands(net, flow)
    else:
        net.sleep(1)
        eq(flow.info().undos, 1, "undos")


@tap.test(cases=ALL)
def one_sack_for_an_original_and_a_copy(detector):
    """20 is very late and its copy lost; 21 is lost and its copy arrives.

    The SACKs that tell of that copy are lost. The next echoes 20's original.
    """
    net = network()
    flow = connect(net, detector, server={"sack_delay": 0})
    net.drop(data(20, count=(1, 2)))
    net.drop(data(21))
    net.drop(lambda p: p.sack and p.sack.acks(21) and p.sack.cum < 20)
    net.on(lambda p: p.sack and p.sack.acks(21), times=1,
           action=lambda _: net.inject(net.sent(20)[0].forge(), 0.001))
    flow.transfer(45)
    eq(net.retransmitted(), [20, 21], "retransmitted")
    check_cut_stands(net, flow)


@tap.test(cases=ALL)
def all_acknowledgements_are_lost(detector):
    """RFC 3522, section 3.3: the path did fail, on the way back."""
    net = network()
    flow = connect(net, detector)
    flow.transfer(20)
    net.reverse[0].down = True
    net.after(0.8, lambda: setattr(net.reverse[0], "down", False))
    flow.transfer(40)
    eq(net.retransmitted(), [21], "retransmitted")
    eq(flow.peer.stats().idupchunks, 1, "duplicates")
    check_cut_stands(net, flow)


@tap.test(cases=[(d, *pair) for d in ALL for pair in ((20, 23), (23, 20))])
def late_and_lost_in_one_window(detector, late, lost):
    """If the late one is undone first, the lost one must cut again."""
    net = network()
    flow = connect(net, detector)
    reorder(net, late, 5)
    net.drop(data(lost))
    flow.transfer(45)
    eq(sorted(net.retransmitted()), [20, 23], "retransmitted")
    info = flow.info()
    eq(info.cuts - info.undos, 1, "cuts that stand")
    le(info.ssthresh, 15000, "ssthresh")


@tap.test(cases=[(d, lost) for d in ALL for lost in (20, 24)])
def loss_within_a_spike(detector, lost):
    net = network()
    flow = connect(net, detector)
    net.drop(data(lost))
    spike(net, 20, 1.5)
    flow.transfer(45)
    info = flow.info()
    ge(info.cuts - info.undos, 1, "cuts that stand")
    le(info.ssthresh, 15000, "ssthresh")


@tap.test(cases=[(d, after) for d in ALL for after in (0, 0.02)])
def network_doubles_the_copy(detector, after):
    """Without Eifel, this looks like a copy that overtook its original."""
    net = network()
    flow = connect(net, detector)
    net.drop(data(20))
    net.duplicate(data(20, count=2), after)
    flow.transfer(45)
    eq(flow.peer.stats().idupchunks, 1, "duplicates")
    check_cut_stands(net, flow)


@tap.test()
def network_doubles_a_copy_after_a_needless_one():
    net = network()
    flow = connect(net, "dup_tsn", both={"rcvbuf": 20000})
    reorder(net, 10)
    net.drop(data(50))
    net.duplicate(data(50, count=2))
    flow.transfer(70)
    eq((flow.info().cuts, undos(net)), (2, {"dup_tsn": 1}), "cuts and undos")


@tap.test()
def reports_prove_nothing_once_the_network_duplicates():
    """RFC 3708, section 3, A.4"""
    net = network()
    flow = connect(net, "dup_tsn")
    net.duplicate(data(5))
    net.drop(data(20))
    net.duplicate(data(20, count=2))
    flow.transfer(45)
    eq(net.client.counters()["NetworkDups"], 1, "unexplained reports")
    assert flow.info().peer_flags & sctp.PEER_DUPLICATES
    check_cut_stands(net, flow)


@tap.test()
def duplication_is_seen_by_the_passive_end():
    """Many associations, since each starts at a random TSN."""
    net = network()
    net.duplicate(data(1, forward=False))
    for _ in range(12):
        flow = net.connect(server={"dup_tsn": 1}, both=QUIET).peer
        flow.transfer(2, size=100)
        assert flow.info().peer_flags & sctp.PEER_DUPLICATES, "it was not"


@tap.test()
def duplication_is_seen_after_a_tsn_reset():
    net = network()
    net.sysctl(reconf_enable=1)
    flow = connect(net, "dup_tsn", both={"stream_reset": ENABLE_RESET_ASSOC})
    flow.sock.set(sctp.RESET_ASSOC, "i", flow.assoc)
    net.sleep(0.2)
    flow.transfer(4, size=100)
    net.duplicate(data())
    flow.transfer(2, size=100)
    assert flow.info().peer_flags & sctp.PEER_DUPLICATES


@tap.test()
def network_doubles_a_report():
    """One report, seen twice, must not account for the lost chunk's copy."""
    net = network()
    flow = connect(net, "dup_tsn")
    reorder(net, 20, 6)
    net.drop(data(22))
    net.duplicate(lambda p: p.sack and p.sack.dups)
    flow.transfer(45)
    check_cut_stands(net, flow)


@tap.test()
def congestion_mark_is_not_undone():
    net = network()
    flow = connect(net, "timestamp", both={"ecn": 1})
    reorder(net, 20, 6)
    net.mark(data(25))
    flow.transfer(45)
    assert net.find(having(chunks.ECNE)), "the mark was not echoed"
    eq(net.retransmitted(), [20], "retransmitted")
    check_cut_stands(net, flow)


@tap.test(cases=ALL)
def abandoned_chunk_is_still_a_loss(detector):
    """Of two chunks, one is late. The other is lost, and given up."""
    net = network()
    flow = connect(net, detector, both={"pr": 1})
    reorder(net, 20, 6)
    net.drop(data(21, count=None))
    flow.send(20)
    flow.send(1, flags=sctp.PR_RTX, pr_value=1)
    flow.transfer(24)
    eq(net.retransmitted(), [20, 21], "retransmitted")
    assert net.find(having(chunks.FORWARD_TSN)), "nothing was abandoned"
    check_cut_stands(net, flow)


@tap.test(cases=[(d, *mix) for d in ALL
                 for mix in (("reorder", 1), ("duplicate", 2))])
def random_loss(detector, mixed_with, paths):
    """No undo may take back a cut that answered for a dropped chunk."""
    net = network(paths)
    trace = Trace(net, "loss", "window")
    flow = connect(net, detector)
    dice = random.Random(paths)

    def disturb(packet):
        roll = dice.random()
        if roll < 0.03:
            packet.drop()
        elif roll < 0.09 and mixed_with == "reorder" and packet.data:
            packet.delay = dice.uniform(0.02, 0.15)
        elif roll < 0.15 and mixed_with == "duplicate":
            packet.copies.append(dice.uniform(0, 0.05))
    net.rule(disturb)
    flow.transfer(120)

    dropped = {tsn for p in net.find(data()) if p.dropped for tsn in p.tsns}
    gt(len(dropped), 1, "chunks dropped")
    episode = {}
    for event in trace.events():
        if event.name == "loss":
            episode.setdefault(event.path, []).append(event)
        elif event.reason == "undo":
            cuts = trace.events("window", path=event.path)
            start = [e.time for e in cuts if e.time < event.time and
                     e.reason in ("loss", "timeout")][-1]
            lost = {e.tsn for e in episode[event.path]
                    if e.time > start - 0.001}
            eq(lost & dropped, set(), f"dropped, and undone at {event.time}")
    if mixed_with != "reorder":
        eq(undos(net), {}, "undos")
    eq(complaints(net), {})


tap.main()
