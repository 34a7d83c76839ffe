#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""rack and tlp beside the rest of SCTP, and switched in mid-transfer."""

import random
import socket

from lib import chunks, sctp, tap
from lib.middlebox import data, having
from lib.network import Network
from lib.tail import (NEXT, PATIENT, PROMPT, RTO, RTT, SMALL, connect,
                      counted, near, waits, warm)
from lib.tap import eq, ge, gt, le, lt

MODES = ["tlp", "signalling"]


def closed_window(net, mode, **options):
    flow = warm(net, mode, server={"rcvbuf": 8000}, **options)
    flow.peer.pause()
    flow.send(40)
    net.run(lambda: net.packets[-1].sack and not net.packets[-1].sack.rwnd)
    net.sleep(RTT)
    return flow


@tap.test(cases=[1, 2])
def zero_window_is_not_probed_for_loss(paths):
    copies = {}
    for mode in ("off", "signalling"):
        with Network(paths) as net:
            flow = closed_window(net, mode)
            net.sleep(10)
            counted(net, TlpProbes=0, SilentPaths=0)
            eq(flow.info().timers, 0, "timers")
            copies[mode] = len(net.retransmitted())
            flow.peer.resume()
            flow.finish()
    le(copies["signalling"], copies["off"], "window probes")


@tap.test(exact=False)
def transfer_goes_on_after_a_zero_window():
    net = Network()
    flow = closed_window(net, "signalling")
    net.sleep(0.5)
    flow.peer.resume()
    flow.finish()
    eq(len(flow.delivered), len(flow.messages), "delivered")


@tap.test(cases=[1, 2])
def reopened_window_is_no_silence(paths):
    """The peer answered all along; it only had no room."""
    net = Network(paths)
    flow = closed_window(net, "signalling")
    net.sleep(0.5)
    flow.peer.resume()
    flow.finish()
    counted(net, SilentPaths=0, Timeouts=0)


@tap.test()
def lost_window_update():
    net = Network()
    flow = closed_window(net, "signalling")
    net.sleep(0.5)
    start = net.now
    net.drop(lambda packet: packet.sack and packet.time < start + RTT)
    flow.peer.resume()
    flow.finish()
    assert net.find(lambda packet: packet.dropped)


@tap.test()
def probe_stays_within_the_peers_window():
    """With no room for new data, the probe is a copy."""
    net = Network()
    net.on(having(chunks.SACK), lambda p: setattr(p.sack, "rwnd", 3000))
    flow = warm(net, "signalling")
    net.drop(data(NEXT, NEXT + 1))
    flow.transfer(6)
    probe = net.find(lambda p: p.data and p.time > net.sent(NEXT)[0].time)[0]
    eq([(c.tsn, c.count) for c in probe.data], [(NEXT + 1, 2)], "the probe")
    counted(net, Timeouts=0)


@tap.test(cases=[(mode, where) for mode in MODES
                 for where in ("middle", "tail")])
def reneging(mode, where):
    """The peer reports a chunk that it then turns out not to have."""
    net = Network()
    flow = warm(net, mode, server=PROMPT)
    gone = NEXT + 2
    net.drop(data(NEXT, gone))

    def pretend(packet):
        if packet.sack.gaps and packet.sack.cum < NEXT:
            packet.sack.gaps = [(NEXT + 1, max(gone, packet.sack.gaps[-1][1]))]

    net.on(having(chunks.SACK), pretend)
    flow.transfer(6 if where == "middle" else 3, SMALL)
    eq(net.retransmitted(), [NEXT, gone], "retransmitted")
    counted(net, Reneged=1, Timeouts=0)
    eq((flow.info().flight, flow.info().timers), (0, 0), "flight and timers")


@tap.test()
def overtaken_sack_is_no_reneging():
    net = Network()
    flow = warm(net, "signalling", server=PROMPT)
    net.drop(data(NEXT))
    net.delay(having(chunks.SACK), RTT / 5, times=1)
    flow.transfer(6, SMALL)
    eq(net.retransmitted(), [NEXT], "retransmitted")
    counted(net, Reneged=0)


POLICIES = {"ttl": {"flags": sctp.PR_TTL, "pr_value": 20},
            "rtx": {"flags": sctp.PR_RTX, "pr_value": 0}}


def forward_tsns(net):
    return net.find(lambda packet: {chunks.FORWARD_TSN, chunks.I_FORWARD_TSN}
                    & set(packet.types))


@tap.test(cases=[("ttl", 1, 0), ("rtx", 1, 0), ("ttl", 2, 0), ("ttl", 1, 1)])
def abandoned_tail(policy, paths, interleaving):
    """A FORWARD TSN takes the place of the probe."""
    net = Network(paths)
    net.sysctl(intl_enable=1)
    options = {"pr": 1, "interleaving": interleaving}
    flow = warm(net, "signalling", server=options, **options)
    net.drop(data(NEXT))
    flow.transfer(1, SMALL, **POLICIES[policy])
    near(forward_tsns(net)[0].time - net.sent(NEXT)[0].time, 2 * RTT)
    flow.transfer(1, SMALL)
    near(flow.messages[-1].delay, RTT / 2)
    net.sleep(2 * RTO)
    eq(net.retransmitted(), [], "retransmitted")
    eq((flow.info().flight, flow.info().timers), (0, 0), "flight and timers")
    counted(net, Timeouts=0)


@tap.test(cases=["off", "signalling"])
def abandoned_tail_cuts_the_window(mode):
    """RFC 3758, section 3.5 F5: giving up does not excuse the loss."""
    net = Network()
    flow = warm(net, mode, pr=1)
    net.drop(data(NEXT))
    flow.transfer(1, SMALL, **POLICIES["ttl"])
    flow.transfer(2, SMALL, interval=2 * RTT)
    counted(net, WindowCuts=1)


@tap.test(cases=list(POLICIES))
def abandoned_chunk_is_passed_over(policy):
    net = Network()
    flow = warm(net, "signalling", pr=1)
    net.drop(data(NEXT, NEXT + 1))
    flow.send(1, SMALL)
    flow.transfer(1, SMALL, **POLICIES[policy])
    eq(net.retransmitted(), [NEXT], "retransmitted")
    eq(forward_tsns(net)[0].chunk(chunks.FORWARD_TSN).tsn, NEXT + 1)
    near(flow.messages[-2].delay, 2.5 * RTT)
    counted(net, Timeouts=0)


@tap.test()
def chunk_expires_in_the_reordering_window():
    """What waits behind it is released when RACK would have resent it."""
    net = Network()
    flow = warm(net, "signalling", pr=1)
    net.drop(data(NEXT))
    flow.send(1, SMALL, flags=sctp.PR_TTL, pr_value=55)
    flow.transfer(1, SMALL)
    lt(flow.messages[-1].delay, 3.6 * RTT, "the delay")
    counted(net, Timeouts=0)


@tap.test()
def lost_forward_tsn():
    net = Network()
    flow = warm(net, "signalling", pr=1)
    net.drop(data(NEXT))
    net.drop(having(chunks.FORWARD_TSN), times=1)
    flow.transfer(1, SMALL, **POLICIES["ttl"])
    eq((len(forward_tsns(net)), net.retransmitted()), (2, []))


@tap.test()
def chunk_that_may_still_live_is_probed():
    net = Network()
    flow = warm(net, "signalling", pr=1)
    net.drop(data(NEXT))
    flow.transfer(1, SMALL, flags=sctp.PR_TTL, pr_value=500)
    near(flow.messages[-1].delay, 2.5 * RTT)


def shut_down(net, flow, who):
    net.drop(data(NEXT + 1, NEXT + 2))
    flow.send(3, SMALL)
    if who == "close":
        flow.close()
    else:
        (flow.peer if who == "peer" else flow).sock.shutdown(socket.SHUT_WR)
    net.run(lambda: flow.done() and
            net.find(having(chunks.SHUTDOWN_COMPLETE)))
    eq(net.find(having(chunks.ABORT)), [], "aborts")


@tap.test(cases=[(mode, who) for mode in ("off", "signalling")
                 for who in ("shutdown", "close", "peer")])
def shutdown_with_data_outstanding(mode, who):
    net = Network()
    shut_down(net, warm(net, mode), who)
    took = net.now - net.sent(NEXT)[0].time
    if mode == "off":
        ge(took, RTO, "the time")
    else:
        lt(took, 8 * RTT, "the time")
        counted(net, TlpProbes=1, Timeouts=0)


@tap.test(exact=False, cases=[1, 2])
def closed_socket_still_probes(paths):
    net = Network(paths)
    shut_down(net, warm(net, "signalling", rto=PATIENT), "close")
    counted(net, Timeouts=0)


@tap.test(cases=["rack", "tlp"])
def abort_with_the_timer_running(timer):
    net = Network()
    flow = warm(net, "signalling")
    net.drop(data(NEXT))
    flow.send(2 if timer == "rack" else 1, SMALL)
    net.sleep(1.1 * RTT)
    assert flow.info().timers & getattr(sctp, f"TIMER_{timer.upper()}")
    flow.close(abort=True)
    net.sleep(2 * RTO)
    eq(net.packets[-1].types, [chunks.ABORT], "the last packet")
    eq(net.retransmitted(), [], "retransmitted")


@tap.test()
def probe_is_authenticated():
    net = Network()
    net.sysctl(auth_enable=1)
    flow = warm(net, "signalling", server={"auth_chunks": [chunks.DATA]})
    net.drop(data(NEXT))
    flow.transfer(1, SMALL)
    eq(net.sent(NEXT)[1].types, [chunks.AUTH, chunks.DATA], "the probe")
    near(flow.messages[-1].delay, 2.5 * RTT)


@tap.test()
def nagle_does_not_hold_the_probe():
    net = Network()
    flow = warm(net, "signalling", nodelay=0, sack_immediately=0)
    net.drop(data(NEXT))
    flow.transfer(3, SMALL)
    lt(flow.messages[-1].delay, 4 * RTT, "the delay")
    counted(net, TlpProbes=1, Timeouts=0)


@tap.test(cases=["rack", "tlp"])
def switched_on_with_a_loss_outstanding(setting):
    net = Network()
    flow = warm(net, "off", server=PROMPT)
    net.drop(data(NEXT))
    flow.send(2 if setting == "rack" else 1, SMALL)
    net.sleep(RTT / 2)
    flow.configure(**{setting: 1})
    flow.finish()
    eq(net.retransmitted(), [NEXT], "retransmitted")
    lt(waits(net, NEXT)[0], RTO / 2, "the wait")


@tap.test(cases=[(mode, setting) for setting in ("rack", "tlp")
                 for mode in (setting, f"{setting}+dup_tsn")])
def switched_off_with_the_timer_running(mode, setting):
    net = Network()
    flow = warm(net, mode, server=PROMPT)
    net.drop(data(NEXT))
    flow.send(2 if setting == "rack" else 1, SMALL)
    net.sleep(1.1 * RTT)
    assert flow.info().timers
    flow.configure(**{setting: 0})
    flow.finish()
    eq(net.retransmitted(), [NEXT], "retransmitted")
    eq(flow.info().timers, 0, "timers")
    counted(net, TlpProbes=0)

    before = net.client.counters()
    net.drop(data(len(flow.messages) + 1))
    flow.transfer(2, SMALL)
    counted(net, RackLosses=before["RackLosses"], TlpProbes=0,
            Timeouts=before["SctpT3RtxExpireds"] + 1)


def toggle(paths, algorithm, loss, **options):
    """Switch both settings at random, several times a round trip."""
    net = Network(paths, rate=10e6)
    flow = connect(net, "off", algorithm=algorithm, **options)
    chance, luck = random.Random(1), random.Random(2)
    net.every(0.013, lambda: flow.configure(rack=chance.getrandbits(1),
                                            tlp=chance.getrandbits(1)))
    net.drop(lambda packet: packet.data and luck.random() < loss)
    flow.transfer(150)
    for path in range(paths):
        eq(flow.info(path).flight, 0, "the flight")
    eq(flow.info().outstanding, 0, "outstanding")
    return net


@tap.test(cases=[(1, "reno"), (2, "reno"), (1, "bbr")])
def switching_resends_nothing(paths, algorithm):
    eq(toggle(paths, algorithm, 0).retransmitted(), [], "retransmitted")


@tap.test(exact=False, cases=[(1, "reno"), (2, "reno"), (2, "cubic")])
def switching_under_loss(paths, algorithm):
    net = toggle(paths, algorithm, 0.08, rto=(300, 300, 1000))
    gt(net.client.counters()["RackLosses"], 0, "RACK's verdicts")


tap.main()
