#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Faults of the stock code that are mended whatever the settings."""

import select
import socket
import threading
import time

from lib import chunks, sctp, tap
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import Network
from lib.tap import eq

KINDS = {"data": chunks.DATA, "i_data": chunks.I_DATA}
FORWARD_TSNS = {chunks.FORWARD_TSN, chunks.I_FORWARD_TSN}


@tap.test(exact=False, cases=[(sent, listed) for sent in KINDS
                              for listed in KINDS])
def auth_follows_the_kind_of_chunk(sent, listed):
    """Stock crashes on i_data:i_data, and never sends i_data:data."""
    net = Network(delay=0.001)
    net.sysctl(auth_enable=1)
    flow = net.connect(both={"interleaving": int(sent == "i_data")},
                       server={"auth_chunks": [KINDS[listed]]})
    flow.transfer(4, 3000)
    packets = net.find(data(count=None))
    eq({c.type for p in packets for c in p.data}, {KINDS[sent]}, "chunks")
    eq({chunks.AUTH in p.types for p in packets}, {sent == listed}, "AUTH")
    tap.le(max(p.size for p in packets), 1500, "the largest packet")


def lose_forward_tsns(packet):
    """As if they had travelled alone."""
    packet.chunks = [c for c in packet.chunks if c.type not in FORWARD_TSNS]
    if not packet.chunks:
        packet.drop()


@tap.test(cases=[(closer, name, interleaving)
                 for closer in ("sender", "receiver")
                 for name, interleaving in (("stock", 0), ("stock", 1),
                                            ("signalling", 0), ("bulk", 1))])
def shutdown_waits_for_the_forward_tsn(closer, name, interleaving):
    net = Network()
    flow = net.connect(both={"interleaving": interleaving}, **profile(name))
    net.drop(data(1))
    net.on(lambda packet: net.now < 5, lose_forward_tsns)
    flow.send(1, 100, flags=sctp.PR_RTX, pr_value=0)
    flow.send(4, 100)
    (flow if closer == "sender" else flow.peer).sock.shutdown(socket.SHUT_WR)
    net.run(lambda: net.find(lambda p: chunks.SHUTDOWN_COMPLETE in p.types))
    net.sleep(1)
    eq([message.number for message in flow.delivered], [1, 2, 3, 4],
       "delivered")


@tap.test()
def shutdown_does_not_wait_for_an_abandoned_tail():
    net = Network()
    flow = net.connect()
    net.drop(data(2))
    net.drop(lambda packet: chunks.FORWARD_TSN in packet.types and
             chunks.SHUTDOWN not in packet.types)
    flow.send(1, 100)
    flow.send(1, 100, flags=sctp.PR_RTX, pr_value=0)
    net.sleep(5)
    flow.sock.shutdown(socket.SHUT_WR)
    net.sleep(0.1)
    eq(len(net.find(lambda p: chunks.SHUTDOWN_COMPLETE in p.types)), 1,
       "SHUTDOWN COMPLETEs")


@tap.test(exact=False)
def one_association_makes_room_for_another():
    """The sender that sleeps is not on the association that is acked."""
    host = Host()
    slow, other, sender = (host.socket(many=True, rcvbuf=20000, sndbuf=50000)
                           for _ in range(3))
    for sock in slow, other:
        sock.bind(("127.0.0.1", 0))
        sock.listen()
        sock.settimeout(60)
    sender.sendto(b"first", other.getsockname())
    eq(other.recv(100), b"first")

    queued = 0
    while select.select([], [sender], [], 1)[1]:
        try:
            sender.sendto(bytes(1000), slow.getsockname())
            queued += 1
        except BlockingIOError:
            break
    sender.setblocking(True)
    thread = threading.Thread(target=sender.sendto, daemon=True,
                              args=(bytes(5000), other.getsockname()))
    thread.start()
    time.sleep(1)
    assert thread.is_alive(), "the send buffer was not full"

    for _ in range(queued):
        slow.recv(1000)
    eq(len(other.recv(9000)), 5000, "the sleeper's message")
    thread.join()


tap.main()
