#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""No setting stalls, aborts or loses a message where stock SCTP would not.

Each test's first setting is stock's, as the control.
"""

import itertools
import struct

from lib import sctp, tap
from lib.host import profile
from lib.middlebox import data
from lib.network import Network
from lib.tap import eq, ge, lt

SEND_FAILED = 0x8003
ALGORITHMS = ["rsctp", "cubic", "bbr"]
PROFILES = ["signalling", "bulk", "auto"]
SOCKETS = {"plain": {}, "i_data": {"interleaving": 1}, "many": {"many": True}}
POLICIES = {"ttl": (sctp.PR_TTL, 300), "rtx": (sctp.PR_RTX, 0),
            "default": (0, 300)}


def cases(*more):
    return itertools.product(["stock", *PROFILES, *more], SOCKETS)


def connect(net, name, socket, server=None, **options):
    if name in ALGORITHMS:
        settings = {"algorithm": name}
    elif name in sctp.CC_OPTIONS:
        settings = {name: 1}
    else:
        settings = profile(name)
    style = SOCKETS[socket]
    return net.connect({"interleaving": style.get("interleaving", 0),
                        **(server or {})}, **{**settings, **style, **options})


def trickle(net, flow):
    flow.transfer(12, 50, interval=0.5)
    net.sleep(0.5)


@tap.test(cases=cases(*ALGORITHMS))
def one_loss_is_resent_by_the_timeout(name, socket):
    net = Network()
    flow = connect(net, name, socket, {"sack_delay": 40}, rto=(150, 100, 150))
    flow.sock.set(sctp.ASSOCINFO, "iHHIII", flow.assoc, 4, 0, 0, 0, 0)
    trickle(net, flow)
    net.drop(data(13))
    flow.transfer(1)
    lt(net.sent(13)[1].time - net.sent(13)[0].time, 0.17, "the wait")


@tap.test(cases=cases(*ALGORITHMS))
def trickle_does_not_slow_the_next_messages(name, socket):
    net = Network()
    flow = connect(net, name, socket)
    trickle(net, flow)
    flow.transfer(3)
    lt(flow.messages[-1].delay, 0.1, "the last delay")


@tap.test(cases=cases("frto", "eifel"))
def data_flows_when_the_window_reopens(name, socket):
    net = Network(delay=0.01, rate=20e6)
    flow = connect(net, name, socket, {"rcvbuf": 32768, "extensions": 1},
                   pf_retrans=100, heartbeat=0)
    flow.transfer(50, 100)
    flow.peer.pause()
    flow.send(610, 100)
    net.sleep(20)
    flow.peer.resume()
    start = net.now
    net.run(flow.done, 200)
    lt(net.now - start, 0.5, "the wait")


@tap.test(cases=[(*case, policy) for case in cases("switch_resend")
                 for policy in POLICIES])
def expired_message_does_not_block_the_next(name, socket, policy):
    net = Network(paths=2, delay=0.01)
    flow = connect(net, name, socket, switch_resend=int(name != "stock"))
    flow.transfer(2, 100)
    net.drop(data(3, count=None))
    flags, value = POLICIES[policy]
    flow.send(1, 100, flags=flags, pr_value=value)
    flow.send(1, 100)
    net.run(lambda: flow.messages[-1] in flow.delivered, 5)
    net.run(lambda: not flow.status().unacked, 5)


@tap.test(cases=cases("tlp"))
def probe_leaves_the_retransmission_budget(name, socket):
    net = Network(delay=0.001)
    flow = connect(net, name, socket)
    flow.transfer(4, 100, interval=0.5)
    net.sleep(0.5)
    outage = net.drop(data(5, count=None))
    flow.send(1, 100, flags=sctp.PR_RTX, pr_value=1)
    net.sleep(0.04)
    net.rules.remove(outage)
    net.sleep(10)
    eq(len(flow.delivered), 5, "messages delivered")


@tap.test(cases=["stock", "auto"])
def failed_message_reports_its_own_budget(name):
    net = Network(delay=0.001)
    flow = connect(net, name, "plain")
    flow.sock.set(sctp.EVENT, "iHBx", flow.assoc, SEND_FAILED, 1)
    flow.transfer(4, 100, interval=0.5)
    net.forward[0].down = True
    flow.send(1, 100, flags=sctp.PR_RTX, pr_value=100)
    net.run(lambda: any(e.event == hex(SEND_FAILED) for e in flow.events), 900)
    raw = next(e.raw for e in flow.events if e.event == hex(SEND_FAILED))
    eq(struct.unpack_from("I", raw, 28)[0], 100, "sinfo_timetolive")


@tap.test(cases=PROFILES)
def outage_of_all_paths_aborts_no_sooner(name):
    def lifetime(name):
        net = Network(paths=2, delay=0.01)
        flow = connect(net, name, "plain", heartbeat=0, pf_retrans=100,
                       rto=(1000, 1000, 1000))
        flow.transfer(4, 100, interval=0.5)
        net.forward[0].down = net.forward[1].down = True
        start = net.now
        flow.send(1, 100)
        net.run(lambda: flow.events[-1].event == "COMM_LOST")
        return net.now - start

    ge(lifetime(name), lifetime("stock") - 0.1, "the time until the abort")


tap.main()
