#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The rest of SCTP goes on working in both modes of multipath."""

import itertools
import socket

from lib import chunks, sctp, tap
from lib.flow import Message
from lib.network import UNSIZED, Network
from lib.paths import connect, lose_every, sent
from lib.tap import eq, gt, le

MODES = [1, 2]
AUTH = {"auth": 1, "auth_chunks": [chunks.DATA, chunks.I_DATA]}
FEATURES = {
    "plain": {},
    "nagle": {"nodelay": 0},
    "unsized": UNSIZED,
    "many": {"many": True},
    "short_rto": {"rto": (120, 120, 500)},
    "priority": {"scheduler": 1},
    "round_robin": {"scheduler": 2},
    "i_data": {"scheduler": 2, "interleaving": 1},
    "auth": AUTH,
    "timestamps": {"eifel": 1},
}
POLICIES = {"ttl": (sctp.PR_TTL, 60), "rtx": (sctp.PR_RTX, 0)}


def two_paths(paths=2, **options):
    return Network(paths, **{"delay": [0.01, 0.015, 0.02][:paths],
                             "rate": 4e6, **options})


def mixed(net, flow, **options):
    """Large and small messages on three streams, over every path"""
    net.run(lambda: all(flow.info(path).min_rtt_us
                        for path in range(len(net.forward))))
    for size, stream in itertools.product((5000, 100), range(3)):
        flow.send(25, size, stream=stream, **options)


def check_both_used(net):
    eq({p.path for p in sent(net) if not p.dropped}, {0, 1}, "paths used")


@tap.test(exact=False, cases=itertools.product(MODES, FEATURES))
def delivers_once_and_in_order(mode, feature):
    net = two_paths()
    options = FEATURES[feature]
    peer = {name: options[name] for name in options
            if name in ("interleaving", "eifel", *AUTH, *UNSIZED)}
    flow = connect(net, peer, multipath=mode, **options)
    for path in 0, 1:
        lose_every(net, 23, path)
    mixed(net, flow)
    flow.finish()
    check_both_used(net)
    le(max(p.size for p in net.packets), 1500, "the largest packet")
    if feature == "auth":
        eq([p for p in sent(net) if chunks.AUTH not in p.types], [], "bare")


@tap.test(cases=itertools.product(MODES, POLICIES))
def partial_reliability(mode, name):
    policy = POLICIES[name]
    net = two_paths()
    flow = connect(net, multipath=mode)
    for path in 0, 1:
        lose_every(net, 5, path)
    mixed(net, flow, flags=policy[0], pr_value=policy[1])
    flow.transfer(3, 100)
    check_both_used(net)
    gt(len(flow.messages), len(flow.delivered), "messages sent")


@tap.test(exact=False, cases=itertools.product(MODES, ("mtus", "families")))
def different_paths(mode, kind):
    net = two_paths(**{"mtus": {"mtu": [9000, 1280]},
                       "families": {"family": [4, 6]}}[kind])
    net.sysctl(addr_scope_policy=0)
    flow = connect(net, multipath=mode)
    mixed(net, flow)
    flow.finish()
    check_both_used(net)
    eq(net.find(lambda p: p.fragment), [], "fragments")


@tap.test(cases=MODES)
def window_closes_and_reopens(mode):
    net = two_paths()
    flow = connect(net, {"rcvbuf": 32768}, multipath=mode)
    flow.peer.pause()
    mixed(net, flow)
    net.sleep(20)
    flow.peer.resume()
    flow.finish(timeout=3)
    check_both_used(net)


@tap.test(cases=itertools.product(MODES, (0, 1)))
def named_destination_is_honoured(mode, path):
    net = two_paths(delay=[0.01, 0.05])
    flow = connect(net, multipath=mode)
    net.sleep(1.5)
    for number in range(40):
        flow.messages.append(Message(number, 1400, 0, 0, 0, net.now))
        flow.sock.sendto(flow.messages[-1].payload(), socket.MSG_NOSIGNAL,
                         (flow.peer_addresses[path], flow.sock.peer_port))
    net.run(lambda: len(flow.delivered) == 40)
    eq([p.path for p in sent(net)], [path] * 40, "paths")


@tap.test(cases=itertools.product(MODES, (0, 1)))
def address_goes_and_comes(mode, path):
    net = two_paths(3)
    net.sysctl(addip_enable=1, auth_enable=1)
    listener = net.listen(heartbeat=0)
    flow = net.associate(net.socket(net.client, multipath=mode, heartbeat=0),
                         listener)
    listener.close()
    flow.peer.set_primary(2)
    address = [net.server.addresses[path]], flow.peer.sock.port

    # The peer would answer what still goes to the address with an ABORT.
    net.drop(lambda p: chunks.ABORT in p.types)
    mixed(net, flow)
    net.sleep(0.1)
    flow.peer.sock.bindx(*address, remove=True)
    net.run(lambda: flow.info().paths == 2)
    gone = net.now
    flow.finish()
    eq(sent(net, gone + 0.001, path=path), [], "data for the removed address")

    flow.peer.sock.bindx(*address)
    net.run(lambda: flow.info().paths == 3)
    flow.heartbeat(path)
    mixed(net, flow)
    flow.finish()
    gt(len(sent(net, gone + 0.001, path=path)), 0, "packets after its return")


tap.main()
