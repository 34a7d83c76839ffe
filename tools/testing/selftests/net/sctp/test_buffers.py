#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""auto_buffers: what grows, what does not, and who shares."""

import select
import threading
import time
from errno import EAGAIN, EMSGSIZE

from lib import sctp, tap
from lib.flow import End
from lib.network import UNSIZED, Network
from lib.tail import QUIET
from lib.tap import between, eq, fails, gt, le, lt

AUTO = {**UNSIZED, **QUIET, "auto_buffers": 1, "algorithm": "cubic"}
JUMBO, SIZE = 9000, 8900    # few packets fill a default buffer
DEFAULT = 212992


def jumbo():
    return Network(delay=0.02, mtu=JUMBO)


def watch_flight(net, flow):
    seen = []
    net.rule(lambda p: p.sack and seen.append(flow.info().outstanding))
    return seen


def offers(net):
    return [p.sack for p in net.packets if p.sack and not p.forward]


@tap.test(cases=[(0, 0), (0, 1), (1, 0), (1, 1)])
def transfer_outgrows_the_default(sender, receiver):
    """It takes both ends."""
    net = jumbo()
    flow = net.connect({"auto_buffers": receiver}, AUTO, auto_buffers=sender)
    flights = watch_flight(net, flow)
    flow.transfer(250, SIZE)
    eq(max(flights) > 2 * DEFAULT, bool(sender and receiver), "the growth")
    eq(net.server.counters()["WindowGrowths"] > 0, bool(receiver))
    eq(flow.sock.memory().sndbuf, DEFAULT, "the idle sender's buffer")
    edges = [sack.cum * SIZE + sack.rwnd for sack in offers(net)]
    eq(edges, sorted(edges), "the window's right edge")


@tap.test()
def buffer_max_bounds_both():
    net = jumbo()
    for host in net.client, net.server:
        host.cc(buffer_max=300000)
    flow = net.connect(both=AUTO)
    sizes = []
    net.rule(lambda _: sizes.append(flow.sock.memory().sndbuf))
    flow.transfer(250, SIZE)
    between(max(sizes), DEFAULT + 1, 300000, "the send buffer")
    eq(flow.peer.sock.memory().rcvbuf, 300000, "the receive buffer")


@tap.test(exact=False, cases=["accept", "peel_off"])
def explicit_sizes_stand(way):
    net = jumbo()
    flow = accepted(net, way, sndbuf=40000, rcvbuf=50000)
    flow.transfer(60, SIZE)
    flow.peer.transfer(60, SIZE)
    memory = flow.peer.sock.memory()
    eq((memory.sndbuf, memory.rcvbuf), (80000, 100000), "the sizes")
    fails(EMSGSIZE, flow.peer.sock.send_message, bytes(80001))


def accepted(net, way, **options):
    if way == "accept":
        return net.connect(options, AUTO)
    listener = net.listen(many=True, **{**AUTO, **options})
    flow = dial(net, listener)
    with net.server:
        sock = net.server.adopt(listener.peel_off(flow.remote))
    flow.peer = End(net, sock, net.client.addresses)
    flow.peer.peer = flow
    return flow


def dial(net, listener, **options):
    """Connect to a one-to-many socket, whose id for us becomes remote."""
    flow = End(net, net.socket(net.client, **{**AUTO, **options}),
               net.server.addresses)
    flow.sock.start_connect(net.server.addresses[0], listener.port)
    net.run(lambda: flow.events)
    flow.remote = sctp.notification(listener.recv(1000)).assoc
    return flow


@tap.test()
def peeled_off_association_grows():
    net = jumbo()
    flow = accepted(net, "peel_off")
    flow.transfer(150, SIZE)
    gt(flow.peer.sock.memory().rcvbuf, DEFAULT, "the buffer")


@tap.test()
def sibling_starts_with_the_default_window():
    net = jumbo()
    listener = net.listen(many=True, **AUTO)
    first = dial(net, listener)
    first.peer = End(net, listener, net.client.addresses, first.remote)
    first.peer.peer = first
    first.transfer(150, SIZE)
    first.peer.pause()
    gt(listener.memory().rcvbuf, DEFAULT, "the shared buffer")
    eq(dial(net, listener).status().rwnd, DEFAULT // 2, "the window")
    first.close(abort=True)
    net.sleep(0.1)
    le(listener.memory().rcvbuf, DEFAULT + 1000, "the buffer afterwards")


@tap.test(cases=[0, 1])
def stalled_peer_leaves_room_for_others(auto):
    net = jumbo()
    listener = net.listen(many=True, **{**AUTO, "auto_buffers": auto})
    stalled, healthy = dial(net, listener), dial(net, listener)
    stalled.pause()
    for _ in range(20):
        try:
            while True:
                listener.send_message(bytes(SIZE), assoc=stalled.remote)
        except BlockingIOError:
            eq(select.select([], [listener], [], 0)[1], [], "writable")
        net.sleep(0.1)
    le(listener.memory().queued, DEFAULT + 2 * SIZE, "the memory")
    if auto:
        listener.send_message(bytes(SIZE), assoc=healthy.remote)
    else:
        fails(EAGAIN, listener.send_message, bytes(SIZE), assoc=healthy.remote)


@tap.test(exact=False, cases=[0, 1])
def large_message(auto):
    net = jumbo()
    net.client.cc(buffer_max=400000)
    flow = net.connect(both=UNSIZED, auto_buffers=auto)
    fails(EMSGSIZE, flow.sock.send_message, bytes(400001))
    if auto:
        flow.transfer(3, 400000)
    else:
        fails(EMSGSIZE, flow.sock.send_message, bytes(400000))


@tap.test(cases=[0, 1])
def small_messages_fit_the_window_offered(auto):
    net = Network(delay=0.005, mtu=JUMBO)
    flow = net.connect({**UNSIZED, "auto_buffers": auto}, QUIET, nodelay=0)
    flow.peer.pause()
    count = DEFAULT // 2 // 150
    flow.send(count, 150)
    net.sleep(0.9)
    eq(flow.peer.stats().iodchunks == count and not flow.status().unacked,
       bool(auto), "all taken")
    flow.peer.resume()
    flow.finish()


@tap.test()
def slow_reader_gets_no_more():
    net = jumbo()
    flow = net.connect(both=AUTO)
    flow.peer.pause()
    net.every(0.1, lambda: flow.peer.sock.recv(SIZE))
    flow.send(100, SIZE)
    net.sleep(4)
    eq(flow.peer.sock.memory().rcvbuf, DEFAULT, "the receive buffer")
    lt(flow.sock.memory().queued, DEFAULT + 2 * SIZE, "the sender's memory")


@tap.test(cases=[
    ("APPLICATION", {}, {}),
    ("SNDBUF", {"sndbuf": 4000}, {}),
    ("RWND", {}, {"rcvbuf": 3000}),
    ("CWND", {}, {}),
    ("PACING", {"algorithm": "cubic"}, {})])
def limit_is_reported(limit, client, server):
    net = Network(delay=0.2)
    flow = net.connect(server, **client)
    flow.send(1 if limit == "APPLICATION" else 20)
    eq(flow.info().limit, getattr(sctp, f"LIMIT_{limit}"))
    eq(net.client.paths()[0]["limit"], flow.info().limit, "that in /proc")


@tap.test()
def second_association_under_a_waiting_message():
    """The first one's share of the buffer shrinks below that message."""
    net = jumbo()
    sock = net.socket(net.client, many=True, **AUTO)
    flow = net.associate(sock, net.listen(rcvbuf=4000, **QUIET))
    flow.peer.pause()
    net.every(0.05, lambda: select.select([flow.peer.sock], [], [], 0)[0] and
              flow.peer.sock.recv(3000))
    while sock.memory().queued < DEFAULT:
        sock.send_message(bytes(3000), assoc=flow.assoc)

    sock.setblocking(True)
    sent = []
    threading.Thread(daemon=True, target=lambda: sent.append(
        sock.send_message(bytes(200000), assoc=flow.assoc))).start()
    time.sleep(0.01)
    sock.setblocking(False)
    net.run(lambda: sock.memory().queued < DEFAULT // 3)
    net.associate(sock, net.listen(**QUIET))
    eq(sent, [], "sent too early")
    net.run(lambda: sent, timeout=30)


tap.main()
