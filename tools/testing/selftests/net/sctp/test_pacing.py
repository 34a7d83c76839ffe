#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Pacing: it spaces DATA on each path, and holds nothing else back."""

from lib import chunks, sctp, tap
from lib.middlebox import data, having
from lib.network import Network
from lib.paths import SIZE, burst, connect, sent, set_delay
from lib.tap import between, eq, ge, gt, le, lt

PACED = ["cubic", "bbr"]
EVERY_SACK = {"sack_delay": 0}


def waiting(flow):
    return flow.info().timers & sctp.TIMER_PACING


def held(algorithm, paths=1, **options):
    """A flow whose next packet is due in some tens of milliseconds."""
    net = Network(paths, delay=0.4)
    flow = connect(net, EVERY_SACK, algorithm=algorithm,
                   rto=(3000, 3000, 60000), **options)
    flow.transfer(3)
    flow.send(3)
    assert waiting(flow)
    return net, flow


@tap.test(cases=[(name, gso) for name in PACED for gso in (False, True)])
def packets_leave_at_the_pacing_rate(algorithm, gso):
    """The gaps are shorter than a tick, and the devices have no qdisc."""
    net = Network(delay=0.05, gso=gso)
    flow = connect(net, EVERY_SACK, algorithm=algorithm)
    flow.transfer(30)
    start = net.now
    flow.send(12)
    gap = SIZE / flow.info().pacing_rate
    between(gap, 0.0012, 0.008, "the gap")
    flow.finish()
    times = [p.time for p in sent(net, start)]
    for earlier, later in zip(times[1:], times[2:]):
        between(later - earlier, gap - 0.0002, gap + 0.0002, "a gap")
    eq(waiting(flow), 0, "the timer")


@tap.test(exact=False, cases=PACED)
def first_window_is_spread(algorithm):
    """The handshake has timed the path. A slow machine only adds to it."""
    net = Network(delay=0.3)
    flow = connect(net, algorithm=algorithm)
    start = net.now
    flow.send(3)
    rate = flow.info().pacing_rate
    gt(rate, 0, "the pacing rate")
    flow.finish()
    gt(net.sent(3)[0].time - start, 2 * SIZE / rate - 0.002, "the wait")


@tap.test()
def reno_is_not_paced():
    net = Network(delay=0.05)
    flow = connect(net, EVERY_SACK)
    flow.transfer(30)
    start = net.now
    flow.transfer(12)
    eq(burst(sent(net, start)), 12, "the largest burst")
    eq((flow.info().pacing_rate, net.client.counters()["PacingWaits"]), (0, 0))


@tap.test()
def fast_path_sends_a_batch_for_each_timer():
    net = Network(delay=0.002)
    flow = connect(net, EVERY_SACK, algorithm="cubic")
    flow.transfer(100)
    before, start = net.client.counters()["PacingWaits"], net.now
    rate = flow.info().pacing_rate
    gt(rate, 10e6, "the pacing rate")
    flow.transfer(60)
    gt(net.client.counters()["PacingWaits"], before, "waits")
    between(burst(sent(net, start), 0.00005), 4, rate * 0.001 / SIZE + 2,
            "the largest burst")


@tap.test(cases=PACED)
def held_messages_share_packets(algorithm):
    net, flow = held(algorithm)
    flow.send(24, size=100)
    flow.finish()
    le(len([p for p in sent(net) if p.tsns[-1] > 6]), 3, "packets")


@tap.test(cases=[(name, kind) for name in PACED for kind in
                 ("HEARTBEAT", "HEARTBEAT_ACK", "SACK", "ASCONF", "ABORT")])
def control_chunk_is_not_held(algorithm, kind):
    net = Network(2, delay=0.4)
    net.sysctl(addip_enable=1, auth_enable=1)
    flow = connect(net, EVERY_SACK, algorithm=algorithm, sack_delay=0)
    flow.transfer(3)

    # What the peer sends arrives a millisecond after the hold begins.
    if kind == "HEARTBEAT_ACK":
        flow.peer.heartbeat(0)
    elif kind == "SACK":
        flow.peer.send(1)
    net.sleep(0.399)
    flow.send(3)
    net.sleep(0.0005)
    assert waiting(flow)
    start = net.now
    if kind == "HEARTBEAT":
        flow.heartbeat(0)
    elif kind == "ASCONF":
        flow.sock.set_peer_primary(net.client.addresses[1])
    elif kind == "ABORT":
        flow.close(abort=True)
    net.sleep(0.002)
    eq([p.path for p in net.find(having(getattr(chunks, kind), forward=True))
        if p.time >= start], [0], "the paths of the chunk")
    eq(sent(net, start), [], "data")


@tap.test(cases=PACED)
def fast_retransmission_is_not_held(algorithm):
    net = Network(delay=0.2, rate=500e3)
    flow = connect(net, EVERY_SACK, algorithm=algorithm)
    net.drop(data(25))
    flow.transfer(60)
    third = net.find(lambda p: p.sack and p.sack.gaps)[2]
    between(net.sent(25)[1].time - third.arrival, -0.0001, 0.0002, "the wait")


@tap.test(cases=PACED)
def changeover_while_waiting(algorithm):
    """What was held for the old path leaves on the new one, at its rate."""
    net, flow = held(algorithm, 2)
    due = SIZE / flow.info(0).pacing_rate
    start = net.now
    flow.set_primary(1)
    flow.finish()
    eq([p.path for p in sent(net)[3:]], [0, 1, 1], "the paths")
    le(net.sent(5)[0].time - start, due, "the wait")
    eq(net.retransmitted(), [], "retransmitted")


@tap.test(cases=PACED)
def each_path_has_its_own_rate(algorithm):
    net = Network(2, delay=0.05, rate=[2e6, 250e3], queue=30)
    flow = connect(net, EVERY_SACK, algorithm=algorithm, cacc=3)
    flow.send(140)
    net.run(lambda: len(flow.delivered) > 30 and waiting(flow))
    flow.set_primary(1)
    start = net.now
    net.sleep(3)
    gt(flow.info(0).pacing_rate * 8, 1.3e6, "the old path's rate")
    lt(flow.info(1).pacing_rate * 8, 1e6, "the new path's rate")
    le(burst(sent(net, start, path=1)), 4, "the largest burst")
    ge(len(sent(net, start, path=1)), 45, "packets on the new path")
    flow.finish()


@tap.test()
def held_data_outlasts_its_sacks():
    """The route shortens, so that nothing is in flight while data waits."""
    net = Network(delay=0.4)
    flow = connect(net, EVERY_SACK, algorithm="cubic")
    set_delay(net, 0, 0.001)
    flow.send(3)
    net.run(lambda: not flow.info().outstanding)
    assert waiting(flow)
    flow.finish()


@tap.test(cases=PACED)
def close_waits_for_what_is_held(algorithm):
    net, flow = held(algorithm)
    flow.close()
    net.run(lambda: net.find(having(chunks.SHUTDOWN_COMPLETE)) and flow.done())
    eq(len(flow.delivered), 6, "messages")


@tap.test(cases=["reno", "cubic"])
def own_qdisc_stays_short(algorithm):
    """The sender's own device is the bottleneck. Reno is not paced."""
    net = Network(delay=0.005)
    net.client.run("tc", *"qdisc add dev p0 root tbf rate 4mbit burst 1600 "
                   "limit 1000000".split())
    flow = connect(net, algorithm=algorithm)
    start = net.now
    flow.send(700)
    net.sleep(1.5)
    (gt if algorithm == "reno" else lt)(flow.info().srtt_us, 40000, "the RTT")
    gt(len(flow.delivered) * SIZE * 8 / (net.now - start), 3.6e6, "goodput")


tap.main()
