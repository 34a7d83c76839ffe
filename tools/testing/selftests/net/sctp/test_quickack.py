#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""sack_immediately: a stopped sender does not wait for the peer's timer.

The peer has default settings throughout.
"""

from lib import tap
from lib.network import Network
from lib.paths import connect, sent
from lib.tail import RTT, SMALL, ignore_i_bit
from lib.tap import eq, gt, le, lt

SACK_DELAY = 0.2
BOTH = [0, 1]


def sacks(net):
    return net.find(lambda p: p.sack and not p.forward)


def timer_sacks(net, flow):
    """SACKs that no arrival caused, while the sender had more to send."""
    arrivals = [p.arrival for p in sent(net)]
    return [p for p in sacks(net) if p.time < sent(net)[-1].time and
            not any(0 <= p.time - at + 0.0002 < 0.001 for at in arrivals)]


@tap.test(cases=[(on, stop) for on in BOTH for stop in ("rwnd", "sndbuf")])
def room_for_one_packet(on, stop):
    net = Network()
    flow = connect(net, {"rcvbuf": 2000} if stop == "rwnd" else None,
                   sack_immediately=on,
                   sndbuf=1000 if stop == "sndbuf" else 1 << 20)
    flow.transfer(1, SMALL)
    flow.transfer(8, 1400 if stop == "rwnd" else 4000)
    eq(not timer_sacks(net, flow), bool(on), "freedom from the timer")
    eq(net.client.counters()["SackRequests"] > 0, bool(on), "requests")


@tap.test(cases=[(on, peer) for on in BOTH for peer in ("obeys", "ignores")])
def nagle_holds_a_round_trip_at_most(on, peer):
    net = Network()
    flow = connect(net, sack_immediately=on, nodelay=0)
    if peer == "ignores":
        ignore_i_bit(net)
    flow.transfer(1, SMALL)
    net.sleep(1)
    flow.transfer(3, SMALL)
    eq(flow.messages[-1].delay < 1.5 * RTT + 0.002, bool(on), "promptness")
    eq([p.tsns for p in sent(net)[1:]], [[2], [3, 4]], "the packets")


@tap.test()
def nagle_still_fills_packets():
    net = Network(delay=0.0001)
    flow = connect(net, sack_immediately=1, nodelay=0)
    flow.transfer(300, SMALL)
    le(len(sent(net)), 300 // 9, "packets, of which each holds 12")


@tap.test(cases=BOTH)
def slow_pacing(on):
    net = Network(delay=0.3)
    flow = connect(net, sack_immediately=on, algorithm="cubic")
    flow.transfer(3)
    eq(len(sacks(net)), 3 if on else 2, "SACKs")


@tap.test(cases=[(name, nodelay, limit) for name in ("reno", "bbr")
                 for nodelay in BOTH for limit in ("sndbuf", "rcvbuf")])
def steady_transfer_keeps_delayed_sacks(algorithm, nodelay, limit):
    net = Network(delay=0.01, rate=20e6)
    flow = net.connect(both={limit: 40000}, sack_immediately=1,
                       algorithm=algorithm, nodelay=nodelay)
    flow.transfer(300)
    lt(len(sacks(net)) / len(sent(net)), 0.62, "SACKs for each packet")


@tap.test(cases=[(0, 4), (10, 11)])
def first_flight(initial_window, packets):
    """The last packet may overshoot the window."""
    net = Network()
    flow = connect(net, initial_window=initial_window, max_burst=0)
    flow.send(20)
    net.sleep(RTT / 2)
    eq(len(sent(net)), packets, "packets")


@tap.test(cases=[(on, name) for on in BOTH for name in ("cubic", "bbr")])
def end_of_a_paced_burst(on, algorithm):
    """Nagle holds the last, small packet, behind an odd number of others."""
    net = Network(delay=0.001, rate=100e6)
    flow = connect(net, sack_immediately=on, algorithm=algorithm, nodelay=0)
    for count in range(26, 38):
        flow.transfer(count, 300)
        net.sleep(1)
    worst = max(message.delay for message in flow.messages)
    if on:
        lt(worst, 0.015, "the worst delay")
    else:
        gt(worst, SACK_DELAY - 0.01, "the worst delay")


tap.main()
