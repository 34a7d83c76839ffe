#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""rack: loss detection by time (RFC 8985), and its reordering window."""

import random

from lib import sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.tail import (NEXT, PATIENT, PROMPT, RTO, RTT, SMALL, connect,
                      counted, near, waits, warm)
from lib.tap import between, eq, ge, gt, le, lt
from lib.trace import Trace

ALGORITHMS = ["reno", "rsctp", "cubic", "bbr"]
DETECTORS = {"dup_tsn": ({"dup_tsn": 1}, 0, "UndoDupTsn"),
             "timestamp": ({"eifel": 1}, 1, "UndoTimestamp"),
             "bit": ({"eifel": 2}, 1, "UndoBit"),
             "fallback": ({"eifel": 1}, 0, "UndoDupTsn")}


def with_detector(net, name):
    """The flow, and the counter of its undos."""
    options, extensions, counter = DETECTORS[name]
    server = {"extensions": extensions, **PROMPT}
    return warm(net, "rack", server=server, **options), counter


def overtaken(net, flow, late):
    """Send five messages, the first late. Return whether it was resent."""
    tsn = len(flow.messages) + 1
    rule = net.delay(data(tsn), late)
    flow.transfer(5, SMALL)
    net.sleep(late + 2 * RTT)
    net.rules.remove(rule)
    return len(net.sent(tsn)) > 1


def lose_one(net, flow):
    rule = net.drop(data(len(flow.messages) + 1))
    flow.transfer(5, SMALL)
    net.rules.remove(rule)


@tap.test(exact=False)
def one_report_is_enough():
    net = Network()
    flow = connect(net, "rack", rto=PATIENT)
    net.drop(data(1))
    flow.transfer(2, SMALL)
    eq(net.retransmitted(), [1], "retransmitted")
    counted(net, RackLosses=1, MissLosses=0, WindowCuts=1, Timeouts=0)


@tap.test(cases=["off", "rack"])
def waits_a_quarter_round_trip(mode):
    net = Network()
    flow = warm(net, mode, server=PROMPT)
    trace = Trace(net, "loss")
    net.drop(data(NEXT))
    flow.send(2, SMALL)
    net.sleep(1.1 * RTT)
    eq(flow.info().timers, sctp.TIMER_RACK if mode == "rack" else 0, "timers")
    flow.finish()
    eq([(event.tsn, event.reason) for event in trace.events()],
       [(NEXT, "rack" if mode == "rack" else "timeout")], "the losses")
    if mode == "rack":
        near(waits(net, NEXT)[0], 1.25 * RTT)


@tap.test(cases=[(3, 1), (4, 1.25)])
def no_wait_after_dupthresh_chunks(dupthresh, round_trips):
    net = Network()
    flow = warm(net, "rack", dupthresh=dupthresh, server=PROMPT)
    net.drop(data(NEXT))
    flow.transfer(4, SMALL)
    near(waits(net, NEXT)[0], round_trips * RTT)


@tap.test()
def times_are_finer_than_a_tick():
    net = Network(delay=0.001)
    flow = warm(net, "rack", server=PROMPT)
    between(flow.info().reo_wnd_us, 450, 550, "the reordering window")
    net.drop(data(NEXT))
    flow.transfer(2, SMALL)
    between(waits(net, NEXT)[0], 0.0023, 0.0028, "the wait")


@tap.test(cases=[("off", 2), ("rack", 0)])
def learns_that_the_path_reorders(mode, copies):
    net = Network()
    flow = warm(net, mode, server=PROMPT)
    net.delay(data(NEXT), RTT / 5)
    flow.transfer(2, SMALL)
    eq(sum(overtaken(net, flow, RTT / 5) for _ in range(2)), copies, "copies")


@tap.test(exact=False)
def lost_retransmission():
    net = Network()
    flow = connect(net, "rack", rto=PATIENT, server=PROMPT)
    net.drop(data(10, count=(1, 2)))
    flow.transfer(60)
    eq(net.retransmitted(), [10, 10], "retransmitted")
    counted(net, RackLosses=2, LostRetransmits=1, Timeouts=0)


@tap.test()
def miss_reports_leave_a_lost_retransmission_to_the_timeout():
    net = Network()
    flow = connect(net, "off", server=PROMPT)
    net.drop(data(10, count=(1, 2)))
    flow.transfer(60)
    counted(net, MissLosses=1, RackLosses=0, Timeouts=1)


@tap.test(cases=ALGORITHMS)
def with_algorithm(algorithm):
    net = Network(rate=10e6)
    flow = connect(net, "rack", algorithm=algorithm)
    net.drop(data(20, 22, 23))
    net.drop(data(22, count=2))
    flow.transfer(100)
    eq(net.retransmitted(), [20, 22, 23, 22], "retransmitted")
    counted(net, RackLosses=4, LostRetransmits=1, MissLosses=0, Timeouts=0)
    eq(flow.info().cuts, 2, "cuts, with one for the lost retransmission")
    lt(max(waits(net, 22)), 2 * RTT, "the longest wait")


@tap.test(cases=[("reno", 1), ("rsctp", 2), ("cubic", 3), ("bbr", 4)])
def resends_only_what_was_lost(algorithm, seed):
    net = Network(rate=10e6)
    flow = connect(net, "rack+tlp", algorithm=algorithm)
    chance = random.Random(seed)
    net.drop(lambda packet: packet.data and chance.random() < 0.08)
    flow.transfer(200)
    lost = [tsn for p in net.packets if p.dropped for tsn in p.tsns]
    gt(len(lost), 5, "losses")
    counters = net.client.counters()
    le(flow.peer.stats().idupchunks, counters["TlpProbes"], "duplicates")
    le(counters["RackLosses"], len(lost), "verdicts")
    counted(net, Timeouts=0)


@tap.test(cases=list(DETECTORS))
def needless_retransmission_widens_the_window(detector):
    net = Network()
    flow, undos = with_detector(net, detector)
    before = flow.info()
    eq([overtaken(net, flow, 0.4 * RTT) for _ in range(3)],
       [True, False, False], "resent")
    near(flow.info().reo_wnd_us / 1e6, RTT / 2, "the reordering window")
    counted(net, ReorderWidenings=1, **{undos: 1})
    eq(flow.info().ssthresh, before.ssthresh, "ssthresh")


@tap.test()
def without_a_detector_the_window_stays():
    net = Network()
    flow = warm(net, "rack", server=PROMPT)
    assert all(overtaken(net, flow, 0.4 * RTT) for _ in range(3))
    counted(net, ReorderWidenings=0, WindowCuts=3)


@tap.test(cases=list(DETECTORS))
def real_loss_widens_and_undoes_nothing(detector):
    net = Network(rate=10e6)
    flow, undos = with_detector(net, detector)
    net.drop(data(20, 22))
    net.drop(data(20, count=2))
    flow.transfer(60)
    eq(net.retransmitted(), [20, 22, 20], "retransmitted")
    counted(net, ReorderWidenings=0, WindowCuts=2, Timeouts=0, **{undos: 0})


@tap.test(cases=["timestamp", "bit", "fallback"])
def needless_timeout_is_not_followed_by_go_back_n(detector):
    net = Network(rate=10e6)
    flow, _ = with_detector(net, detector)
    net.on(data(30), lambda _: net.forward[0].stall(net.now + 1.5 * RTO))
    flow.transfer(100)
    counted(net, Timeouts=1, RackLosses=0)
    eq(flow.info().undos, 1, "undos")
    le(len(net.retransmitted()), 2, "copies")


@tap.test()
def window_is_at_most_a_round_trip():
    net = Network()
    flow, _ = with_detector(net, "dup_tsn")
    for _ in range(8):
        assert overtaken(net, flow, 3 * RTT)
    ge(net.client.counters()["ReorderWidenings"], 5, "widenings")
    eq(flow.info().reo_wnd_us, flow.info().srtt_us, "the reordering window")


@tap.test()
def window_narrows_after_16_recoveries():
    net = Network()
    flow, _ = with_detector(net, "dup_tsn")
    assert overtaken(net, flow, 0.4 * RTT)
    for _ in range(15):
        lose_one(net, flow)
    near(flow.info().reo_wnd_us / 1e6, RTT / 2, "the reordering window")
    lose_one(net, flow)
    near(flow.info().reo_wnd_us / 1e6, RTT / 4, "the reordering window")


def changeover(mode, *drops, back=False):
    """TSNs to 40 take a slow path, and the rest overtake them."""
    net = Network(paths=2, delay=[0.1, 0.01], rate=10e6)
    flow = connect(net, mode, cacc=0, server=PROMPT)
    flow.transfer(32)
    net.drop(data(*drops) if drops else lambda _: False)
    flow.send(8)
    net.sleep(0.005)
    flow.set_primary(1)
    flow.send(20)
    if back:
        net.sleep(0.03)
        flow.set_primary(0)
    flow.finish()
    eq([net.sent(tsn)[0].path for tsn in (40, 41)], [0, 1], "the paths")
    return net, flow


@tap.test(cases=[False, True])
def changeover_needs_no_cacc(back):
    assert changeover("off", back=back)[0].retransmitted()
    eq(changeover("rack", back=back)[0].retransmitted(), [], "retransmitted")


@tap.test(cases=["old", "new", "both"])
def loss_in_a_changeover(where):
    drops, cuts = {"old": ([35], [1, 0]), "new": ([45], [0, 1]),
                   "both": ([35, 45], [1, 1])}[where]
    net, flow = changeover("rack", *drops)
    eq(sorted(net.retransmitted()), drops, "retransmitted")
    eq([flow.info(path).cuts for path in (0, 1)], cuts, "cuts")
    eq({net.sent(tsn)[1].path for tsn in drops}, {1}, "the copies' path")
    counted(net, Timeouts=0)


@tap.test()
def tail_of_the_old_path_is_probed():
    net, flow = changeover("rack+tlp", 39, 40)
    eq(sorted(net.retransmitted()), [39, 40], "retransmitted")
    eq([flow.info(path).cuts for path in (0, 1)], [1, 0], "cuts")
    counted(net, Timeouts=0, TlpProbes=1)


@tap.test(cases=[("off", 1), ("rack", 0)])
def retransmission_takes_the_path_of_new_data(mode, path):
    net = Network(paths=2)
    lose_one(net, warm(net, mode, server=PROMPT))
    eq([packet.path for packet in net.sent(NEXT)], [0, path], "the paths")


@tap.test()
def paths_have_windows_of_their_own():
    net = Network(paths=2, delay=[RTT / 2, 2 * RTT])
    flow, _ = with_detector(net, "dup_tsn")
    assert overtaken(net, flow, 0.4 * RTT)
    flow.set_primary(1)
    flow.transfer(4, SMALL)
    near(flow.info(0).reo_wnd_us / 1e6, RTT / 2, "the widened window")
    near(flow.info(1).reo_wnd_us / 1e6, 4 * RTT / 4, "the other")


@tap.test(cases=[(1, 0), (0, 1)])
def repair_on_a_long_path_outlasts_the_rto(rack, timeouts):
    """The cumulative ack stands still for longer than the RTO."""
    net = Network(delay=0.45)
    flow = connect(net, "off", rack=rack, server=PROMPT)
    flow.transfer(200, SMALL, interval=0.1)
    net.drop(data(210))
    flow.transfer(40, SMALL, interval=0.1)
    counted(net, Timeouts=timeouts)


tap.main()
