#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What a loss, a mark or a timeout costs, and what is sent meanwhile."""

from lib import sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.paths import MTU, connect, sent
from lib.tail import PATIENT, PROMPT
from lib.tap import between, eq, gt, le, lt
from lib.trace import Trace

RTT = 0.1


def longest_pause(packets):
    return max(b.time - a.time for a, b in zip(packets, packets[1:]))


@tap.test(cases=[0, 1])
def prr_sends_throughout_a_recovery(rack):
    """RFC 6937. Without it, nothing leaves until the flight has shrunk."""
    net = Network(delay=RTT / 2, rate=4e6, queue=20)
    trace = Trace(net, "window")
    flow = connect(net, PROMPT, algorithm="cubic", rack=rack, rto=PATIENT)
    net.drop(data(120))
    flow.transfer(260)
    cut = trace.events(reason="loss")[0]
    packets = sent(net, cut.time - 0.001, cut.time + RTT)
    (lt if rack else gt)(longest_pause(packets), RTT / 8, "the longest pause")


@tap.test()
def prr_refills_no_faster_than_slow_start():
    """Most of a window is lost, so the flight falls far below the new cwnd."""
    net = Network(delay=RTT / 2)
    trace = Trace(net, "window")
    flow = connect(net, PROMPT, algorithm="cubic", rack=1, rto=PATIENT)
    net.drop(data(*(tsn for tsn in range(100, 200) if tsn % 10)))
    flow.transfer(300)
    cut = trace.events(reason="loss")[0]
    sacks = [p.arrival for p in net.packets
             if p.sack and p.arrival > cut.time - 0.001]
    for count, time in enumerate(sacks[:20]):
        le(len(sent(net, cut.time + 0.001, time - 0.001)), 2 * count + 2,
           f"packets for {count} SACKs")


@tap.test(cases=[(name, lost) for name in ("reno", "cubic")
                 for lost in (1, 2)])
def lost_retransmission_cuts_again(algorithm, lost):
    """RFC 8985, section 9.3. Two lost in one round trip count once."""
    net = Network(delay=RTT / 2, rate=4e6)
    trace = Trace(net, "window")
    flow = connect(net, PROMPT, algorithm=algorithm, rack=1, rto=PATIENT)
    net.drop(data(50, 52, count=range(1, lost + 1)))
    flow.transfer(160)
    cuts = trace.events(reason="loss")
    eq(len(cuts), lost, "cuts")
    for cut in cuts:
        le(cut.cwnd, 0.71 * cut.old, "the window")
    eq(net.client.counters()["LostRetransmits"], 2 * (lost - 1), "the count")


@tap.test()
def second_cut_leaves_the_plateau():
    """CUBIC heads for the window of the first loss, not for a lower one."""
    net = Network(delay=0.25)
    trace = Trace(net, "window")
    flow = connect(net, PROMPT, algorithm="cubic", rack=1, rto=PATIENT)
    net.drop(data(28, count=(1, 2)))
    flow.send(400)
    net.run(lambda: flow.info().cuts == 2)
    net.run(lambda: not flow.info().path_flags & sctp.PATH_RECOVERY)
    first, second = trace.events(reason="loss")
    net.sleep(((first.old - second.cwnd) / MTU / 0.4) ** (1 / 3))
    between(flow.info().cwnd / first.old, 0.95, 1.05, "the plateau's share")


@tap.test(cases=[("reno", 0, 1), ("reno", 1, 3), ("cubic", 0, 3)])
def ecn_cuts_for_each_window(algorithm, rack, cuts):
    """Three windows are marked twice each, within one timer tick."""
    net = Network(delay=0.0001, grid=0.00001)
    flow = connect(net, PROMPT, algorithm=algorithm, rack=rack)
    flow.transfer(10)
    net.sleep(0.056 - net.now)
    net.mark(data(12, 13, 22, 23, 32, 33))
    for _ in range(3):
        flow.transfer(10)
    lt(net.now, 0.065, "the end")
    eq((flow.info().cuts, net.retransmitted()), (cuts, []))


@tap.test(cases=["rsctp", "cubic", "bbr"])
def timeout_resends_one_packet(algorithm):
    """RFC 9260, section 7.2.3. Not even a new message shakes more loose."""
    net = Network(delay=RTT / 2)
    flow = connect(net, PROMPT, algorithm=algorithm, path_probe_ms=60000)
    flow.transfer(30)
    net.drop(data(*range(31, 39)))
    net.on(data(31, count=2), lambda _: net.after(RTT / 4, flow.send))
    flow.transfer(8)
    first = net.sent(31)[1].time
    eq([p.tsns for p in sent(net, first, first + RTT - 0.001)], [[31]],
       "the packets of the first round trip")
    eq(net.client.counters()["SctpT3RtxExpireds"], 1, "timeouts")


@tap.test(cases=[4, 16, 24])
def peer_has_room_for_so_many_gaps(limit):
    """What lies beyond the last block of a full SACK is not lost."""
    net = Network(delay=RTT / 2, rate=20e6)
    flow = connect(net, {**PROMPT, "wide_sack": 1}, rack=1, rto=PATIENT)

    def truncate(packet):
        del packet.sack.gaps[limit:]
    net.on(lambda p: p.sack, truncate)
    lost = list(range(100, 160, 2))
    net.drop(data(*lost))
    flow.transfer(220)
    eq(sorted(net.retransmitted()), lost, "retransmitted")
    gt(net.client.counters()["TruncatedSacks"], 0, "full SACKs")


@tap.test()
def sixteen_gaps_of_a_wider_peer_are_no_limit():
    net = Network(delay=RTT / 2, rate=20e6)
    flow = connect(net, {**PROMPT, "wide_sack": 1}, rack=1, rto=PATIENT)
    net.drop(data(*range(100, 140, 2)))
    flow.transfer(220)
    before = net.client.counters()["TruncatedSacks"]
    start = net.now
    net.drop(data(*range(230, 262, 2)))
    flow.transfer(80)
    eq(max(len(p.sack.gaps) for p in net.packets
           if p.sack and p.time > start), 16, "the most gaps")
    eq(net.client.counters()["TruncatedSacks"], before, "full SACKs")


tap.main()
