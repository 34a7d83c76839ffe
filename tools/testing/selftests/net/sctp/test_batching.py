#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Bursts, SACKs and wake-ups at high rates, and who is woken."""

import collections
import contextlib
import errno
import random
import select
import socket
import statistics
import threading
import time

from lib import chunks, sctp, tap
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import Network
from lib.tap import eq, ge, gt, le, lt

LOOPBACK = "127.0.0.1"
ETH_P_IP = 0x0800
HEADERS = 32            # IPv4 and SCTP
SEGMENT = 1452
MESSAGE = random.Random(0).randbytes(50001)
STEP = 0.0001           # between two messages of a steady stream


def loopback():
    """Its device takes offloaded packets whole."""
    host = Host()
    host.set_mtu("lo", 1500)
    return host


def listen(host, **options):
    sock = host.socket(**{"rcvbuf": 1 << 20, **options})
    sock.bind((LOOPBACK, 0))
    sock.listen()
    sock.settimeout(60)
    return sock


def pair(host, sender, receiver):
    listener = listen(host, **receiver)
    near = host.socket(sndbuf=1 << 20, **sender)
    near.settimeout(60)
    near.connect((LOOPBACK, listener.port))
    far = host.adopt(listener.take())
    far.settimeout(60)
    return near, far


def sacks_for_a_segment(sender, batching):
    near, far = pair(loopback(), sender, {"batching": batching})
    for _ in range(40):
        near.send(MESSAGE)
        assert far.recv(len(MESSAGE)) == MESSAGE, "a message is corrupt"
    return far.stats().osacks / far.stats().iodchunks


@tap.test()
def one_sack_for_an_offloaded_packet():
    sender = {"max_burst": 0, "nodelay": 1, "batching": 1}
    gt(sacks_for_a_segment(sender, 0), 0.45, "SACKs without batching")
    lt(sacks_for_a_segment(sender, 1), 0.25, "SACKs with batching")


@tap.test()
def a_stock_sender_keeps_its_sacks():
    gt(sacks_for_a_segment({"nodelay": 1}, 1), 0.45, "SACKs")


@tap.test()
def a_queued_original_is_not_marked_as_its_copy():
    """Its segment shares the chunk's memory, and waits in a qdisc."""
    host = loopback()
    both = {"eifel": 2, "batching": 1, "nodelay": 1, "max_burst": 0}
    near, far = pair(host, both, both)
    for _ in range(10):
        near.send(MESSAGE)
        far.recv(len(MESSAGE))
    time.sleep(0.5)
    with host:
        capture = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM,
                                socket.htons(ETH_P_IP))
    tap.defer(capture.close)
    capture.setblocking(False)
    host.run("tc", *"qdisc add dev lo root netem delay 2s".split())
    near.send(MESSAGE[:4 * SEGMENT])
    eq(far.recv(len(MESSAGE)), MESSAGE[:4 * SEGMENT], "the message")
    gt(near.stats().rtxchunks, 0, "retransmissions")
    first = list(chunks.decode(capture.recv(1 << 16)[HEADERS:],
                               chunks.Bases()))
    eq([chunk.flags & chunks.DATA_RETRANSMIT for chunk in first], [0] * 4,
       "the retransmit bits of the first packet")


def fast_flow(batching, **options):
    net = Network(delay=0.001, rate=400e6, gso=True, grid=0.00001)
    return net, net.connect(**{**profile("auto"), "batching": batching,
                               "nodelay": 0, **options})


def median_burst(net, since):
    """Packets that left together, as the typical packet saw it"""
    times = [p.time for p in net.find(data()) if p.time > since]
    sizes = collections.Counter(times)
    return statistics.median(sizes[when] for when in times)


@tap.test(cases=[(0, 0, False), (1, 1, False), (1, 0, True)])
def a_steady_stream_is_corked(batching, nodelay, corked):
    net, flow = fast_flow(batching, nodelay=nodelay)
    start = net.now
    flow.transfer(800, 1400, interval=STEP)
    (ge if corked else lt)(median_burst(net, start + 0.05), 5, "a burst")
    le(max(message.delay for message in flow.messages[500:]), 0.0035,
       "the longest delay, to the end of the stream")


@tap.test()
def short_bursts_are_not_corked():
    def delays(batching):
        net, flow = fast_flow(batching)
        with net:
            for _ in range(5):
                flow.transfer(50, 1400, interval=STEP)
                net.sleep(0.01)
            return max(message.delay for message in flow.messages[100:])

    le(delays(1), delays(0) + STEP, "the longest delay")


@tap.test()
def paced_bursts_follow_the_rate():
    """400 Mbit/s are 34 packets a millisecond."""
    def transfer(batching):
        net, flow = fast_flow(batching)
        with net:
            start = net.now
            flow.transfer(60, 50000)
            return (median_burst(net, start + 0.03),
                    flow.messages[-1].delivered - start)

    (before, old_time), (burst, new_time) = transfer(0), transfer(1)
    tap.note(f"bursts of {before}, then {burst} packets")
    tap.between(burst, 2 * before, 45, "a burst")
    le(new_time, old_time * 1.05, "the transfer's time")


@tap.test()
def a_blocked_sender_wakes_for_a_burst():
    def wake_ups(batching):
        net, flow = fast_flow(batching, sndbuf=500000)
        edges, sent, woken = select.epoll(), 0, []

        def write():
            nonlocal sent
            if edges.poll(0):
                woken.append(sent)
            with contextlib.suppress(BlockingIOError):
                while sent < 3000:
                    flow.sock.send(bytes(1400))
                    sent += 1

        with net, edges:
            flow.peer.pause()
            net.readers[flow.peer.sock.fileno()] = (
                lambda: flow.peer.sock.recv(2000))
            edges.register(flow.sock, select.EPOLLOUT | select.EPOLLET)
            net.readers[edges.fileno()] = write
            net.run(lambda: sent == 3000)
            return sum(count > 2000 for count in woken)

    before, after = wake_ups(0), wake_ups(1)
    tap.note(f"{before}, then {after} wake-ups")
    le(after, before / 2, "wake-ups")


def fill(sock, address):
    """Returns the number of messages that a peer which does not read took."""
    count = 0
    for _ in range(4):
        with contextlib.suppress(BlockingIOError):
            while True:
                sock.sendto(bytes(1000), address)
                count += 1
        time.sleep(0.3)
    return count


def sleeper(sock, address, results):
    def send():
        try:
            results.append(sock.sendto(bytes(1000), address))
        except OSError as error:
            results.append(errno.errorcode[error.errno])

    thread = threading.Thread(target=send, daemon=True)
    thread.start()
    time.sleep(0.1)
    return thread


def blocked_socket(peers):
    """A one-to-many socket whose buffer the first of its peers has filled"""
    host = loopback()
    listeners = [listen(host, rcvbuf=10000) for _ in range(peers)]
    addresses = [(LOOPBACK, listener.port) for listener in listeners]
    sock = host.socket(many=True, sndbuf=20000, nodelay=1)
    for address in addresses:
        sock.sendto(b"hello", address)
    ends = [host.adopt(listener.take()) for listener in listeners]
    count = fill(sock, addresses[0])
    sock.setblocking(True)
    ends[0].settimeout(60)
    return host, sock, addresses, ends[0], count


@tap.test(exact=False, cases=["read", "abort"])
def room_wakes_the_sleepers_of_other_associations(how):
    _, sock, addresses, slow, count = blocked_socket(3)
    results = []
    threads = [sleeper(sock, addresses[n], results) for n in (1, 2, 2)]
    eq(results, [], "what was sent into a full buffer")
    if how == "abort":
        slow.abort()
    else:
        for _ in range(count):
            slow.recv(2000)
    for thread in threads:
        thread.join(60)
    eq(results, [1000] * 3, "what was sent")


@tap.test(exact=False)
def a_sleeper_leaves_after_a_peel_off():
    host, sock, addresses, slow, count = blocked_socket(2)
    assoc, = sock.get(sctp.GET_PEER_ADDR_INFO, "i148x",
                      bytes(4) + sctp.sockaddr(*addresses[0]))
    results = []
    thread = sleeper(sock, addresses[0], results)
    with host:
        host.adopt(sock.peel_off(assoc))
    for _ in range(count):
        slow.recv(2000)
    thread.join(60)
    eq(results, ["EPIPE"], "what became of the message")


tap.main()
