#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""net.sctp.cc.apply: new settings for open sockets and associations."""

import os
import random
import select
import threading
import time
from errno import EACCES, EINVAL, EMSGSIZE

from lib import sctp, tap
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import UNSIZED, Network
from lib.sctp import CC_OPTIONS
from lib.tail import QUIET
from lib.tap import eq, fails, gt

AUTO, STOCK = profile("auto"), profile("stock")


def settings(sock, assoc=0):
    return {name: sock.setting(name, assoc) for name in CC_OPTIONS}


def go_live(host, values):
    host.cc(**values, apply=1)


def counted(host):
    counters = host.counters()
    return counters["LiveChanges"], counters["LiveOverrides"]


def one_to_many(net, **options):
    sock = net.socket(net.client, many=True, **options)
    return sock, [net.associate(sock, net.listen(**QUIET)) for _ in range(2)]


@tap.test(exact=False)
def reaches_every_kind_of_socket():
    net = Network()
    host = net.server
    unbound, listener = host.socket(), net.listen()
    accepted = net.connect().peer
    many = net.socket(host, many=True)
    many.listen()
    client, waiting = net.socket(net.client), net.socket(net.client)
    client.start_connect(host.addresses[0], many.port)
    waiting.start_connect(host.addresses[0], listener.port)
    net.run(lambda: len(host.paths()) == 3)

    host.cc(**AUTO)
    eq(accepted.info().algorithm, "reno", "the algorithm before apply")
    host.cc(apply=1)
    eq([path["algorithm"] for path in host.paths()], ["bbr"] * 3)
    eq(counted(host), (3, 0))
    for sock in (unbound, listener, many, accepted.sock,
                 host.adopt(listener.take())):
        eq(settings(sock), AUTO)
    eq(settings(accepted.peer.sock), STOCK, "the other namespace's")

    host.cc(apply=1)
    eq(counted(host), (3, 0), "the counters when nothing differs")
    go_live(host, STOCK)
    eq([path["in_effect"] for path in host.paths()], [0] * 3)
    eq(settings(listener), STOCK)


@tap.test(exact=False)
def later_sysctls_do_not_follow():
    net = Network()
    listener = net.listen()
    go_live(net.server, {"dupthresh": 5})
    net.server.cc(dupthresh=6)
    later = net.server.socket()
    accepted = net.associate(net.socket(net.client), listener).peer
    eq([sock.setting("dupthresh") for sock in
        (listener, accepted.sock, later)], [5, 5, 6])


@tap.test(exact=False)
def keeps_what_the_program_set():
    """Also a value that was the default, and through accept and peel-off."""
    net = Network()
    sock, (first, second) = one_to_many(net, rack=0)
    second.configure(algorithm="cubic")
    with net.client:
        peeled = net.client.adopt(sock.peel_off(second.assoc))
    accepted = net.connect(server={"tlp": 0}).peer
    for values in AUTO, STOCK:
        go_live(net.client, values)
        go_live(net.server, values)
        eq(settings(sock), {**values, "rack": 0})
        eq(settings(sock, first.assoc), {**values, "rack": 0})
        eq(settings(peeled), {**values, "rack": 0, "algorithm": "cubic"})
        eq(settings(accepted.sock), {**values, "tlp": 0})
    eq(counted(net.client), (6, 3))


@tap.test()
def during_the_handshake():
    net = Network()
    sock, listener = net.socket(net.client), net.listen()
    net.after(0.01, lambda: go_live(net.client, AUTO))
    flow = net.associate(sock, listener)
    eq(settings(sock), AUTO)
    eq(flow.info().cwnd, 14600, "the window")
    flow.transfer(20)


@tap.test(cases=[0, 1])
def shows_on_the_wire(apply):
    """A lost last message takes a probe, or else a timeout."""
    net = Network()
    flow = net.connect(both=QUIET)
    net.client.cc(**AUTO, apply=apply)
    flow.transfer(20)
    net.drop(data(21))
    flow.transfer(1)
    eq(net.client.counters()["SctpT3RtxExpireds"], 1 - apply, "timeouts")
    eq(flow.messages[-1].delay < 0.5, bool(apply), "a quick repair")


@tap.test(cases=["stock", "auto"])
def on_and_off_under_loss(first):
    """Both ends switch in every phase of a transfer in both directions."""
    net, draw = Network(delay=0.01, rate=8e6, queue=30), random.Random(1)
    for host in net.client, net.server:
        host.cc(**profile(first))
    flow = net.connect(both={**UNSIZED, **QUIET})
    eq(bool(flow.info().negotiated), first == "auto", "extensions")
    net.drop(lambda _: draw.random() < 0.02)
    for host, period in (net.client, 0.047), (net.server, 0.071):
        net.every(period, lambda host=host: go_live(
            host, STOCK if host.get_cc("rack") else AUTO))
    for end in flow, flow.peer:
        end.send(200, 2000)
    for end in flow, flow.peer:
        end.finish()
    for host in net.client, net.server:
        gt(counted(host)[0], 3, "changes")
        gt(host.counters()["RackLosses"], 0, "losses found under auto")
        gt(host.counters()["MissLosses"], 0, "losses found under stock")


@tap.test()
def off_while_a_program_polls_for_its_share():
    net = Network()
    net.client.cc(auto_buffers=1)
    sock, (flow, _) = one_to_many(net, **UNSIZED, **QUIET)
    flow.send(150)
    eq(select.select([], [sock], [], 0)[1], [], "writable")
    go_live(net.client, {"auto_buffers": 0})
    flow.finish()


@tap.test()
def on_while_a_message_waits_for_room():
    """It is larger than the share that the association has from then on."""
    net = Network(mtu=9000)
    sock, (flow, _) = one_to_many(net, **UNSIZED, **QUIET)
    flow.pause()
    flow.send(1, 210000)
    sock.setblocking(True)
    sender = threading.Thread(target=sock.send_message, daemon=True,
                              args=[bytes(200000)],
                              kwargs={"assoc": flow.assoc})
    sender.start()
    net.sleep(0.01)
    eq(sender.is_alive(), True, "waiting")
    go_live(net.client, {"auto_buffers": 1})
    net.run(lambda: not sender.is_alive(), timeout=5)


@tap.test(cases=[0, 1])
def first_message_of_an_open_socket(auto):
    """It is larger than the default buffer, and makes the association."""
    net = Network(mtu=9000)
    net.client.cc(auto_buffers=1 - auto)
    listener = net.listen(many=True)
    sock = net.socket(net.client, many=True, **UNSIZED)
    go_live(net.client, {"auto_buffers": auto})
    message = bytes(300000), (net.server.addresses[0], listener.port)
    if auto:
        eq(sock.sendto(*message), 300000, "bytes taken")
    else:
        fails(EMSGSIZE, sock.sendto, *message)


@tap.test(exact=False)
def many_associations():
    """Each is changed once, and listed once across the pages of /proc."""
    host = Host()
    servers = [host.socket(many=True) for _ in range(20)]
    for port, server in enumerate(servers, 5000):
        server.bindx(["127.0.0.1"], port)
        server.listen()
    for _ in range(20):
        client = host.socket(many=True)
        for port in range(5000, 5020):
            client.start_connect("127.0.0.1", port)
    for _ in range(600):
        if host.counters()["SctpCurrEstab"] == 800:
            break
        time.sleep(0.1)
    go_live(host, AUTO)
    host.paths()    # must end, although the hash table is being resized
    time.sleep(1)
    paths = host.paths()
    eq(len({path["assoc"] for path in paths}), 800, "associations")
    eq([(path["algorithm"], path["in_effect"] & sctp.USE_RACK)
        for path in paths], [("bbr", sctp.USE_RACK)] * 800)
    eq(counted(host), (800, 0))


@tap.test(exact=False)
def bad_requests():
    host = Host()
    sock = host.socket()
    host.cc(rack=1, apply=0)
    for bad in -1, 4, "all":
        fails(EINVAL, host.cc, apply=bad)
    fails(EACCES, host.get_cc, "apply")
    os.seteuid(65534)
    try:
        fails(EACCES, open, "/proc/sys/net/sctp/cc/apply", "w")
    finally:
        os.seteuid(0)
    eq(sock.setting("rack"), 0)


tap.main()
