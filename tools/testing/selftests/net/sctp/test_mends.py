#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Faults of the stock code that are mended whatever the settings."""

import select
import socket
import threading
import time

from lib import chunks, sctp, tap
from lib.flow import End
from lib.host import Host, profile
from lib.middlebox import data, having
from lib.network import Network
from lib.spurious import QUIET
from lib.tap import eq

KINDS = {"data": chunks.DATA, "i_data": chunks.I_DATA}
ROUND_ROBIN, OUTGOING = 2, 2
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


def overstate_the_window(packet):
    for chunk in packet.chunks:
        if chunk.type == chunks.SACK:
            chunk.rwnd += 10000


@tap.test(cases=[0, sctp.UNORDERED])
def reneging_spares_interleaved_messages(flags):
    """Stream 1 fills the window behind a loss, while stream 0 is delivered."""
    net = Network()
    flow = net.connect(both={"interleaving": 1, "heartbeat": 0},
                       scheduler=ROUND_ROBIN, server={"rcvbuf": 30000})
    net.drop(lambda packet: data(1, count=None)(packet) and net.now < 3)
    net.rule(overstate_the_window)
    for _ in range(20):
        flow.send(1, 4000, stream=1)
        flow.send(1, 4000, stream=0, flags=flags)
    flow.finish()
    streams = {c.tsn: c.stream for p in net.packets for c in p.data}
    sacks = [c for p in net.packets for c in p.chunks if c.type == chunks.SACK]
    reneged = {tsn for one, other in zip(sacks, sacks[1:]) for tsn in streams
               if one.acks(tsn) and not other.acks(tsn)}
    eq({streams[tsn] for tsn in reneged}, {1}, "the streams reneged on")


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
    settings = {} if name == "stock" else profile(name)
    flow = net.connect(both={"interleaving": interleaving, **QUIET},
                       **settings)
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
    flow = net.connect(both=QUIET)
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


def restart(net, old):
    """The client dies unheard and comes back. Returns its new end."""
    port, server = old.sock.port, old.peer.sock
    net.drop(having(chunks.ABORT))
    old.close(abort=True)
    old.peer.pause()
    net.sleep(0.1)
    net.rules.clear()
    net.packets.clear()

    sock = net.client.socket(stream_reset=1)
    sock.subscribe(sctp.ASSOC_CHANGE)
    sock.bindx(net.client.addresses, port)
    flow = End(net, sock, net.server.addresses)
    flow.peer = End(net, server, net.client.addresses)
    flow.peer.peer = flow
    sock.start_connect(net.server.addresses[0], server.port)
    net.run(lambda: flow.events and
            any(e.event == "RESTART" for e in flow.peer.events))
    return flow


@tap.test()
def restart_sends_nothing_old():
    """It frees messages that waited behind a loss, and opens the window."""
    net = Network()
    old = net.connect(server={"rcvbuf": 20000})
    net.drop(data(1, count=None))
    net.drop(data(forward=False, count=None))
    old.send(10)
    old.peer.send(10)
    net.sleep(0.5)
    flow = restart(net, old)
    eq(net.find(lambda packet: packet.data), [], "old data")
    flow.peer.transfer(10)


def reset_stream_0(end):
    end.sock.set(sctp.RESET_STREAMS, "iHHH", 0, OUTGOING, 1, 0)


@tap.test()
def restart_cancels_a_stream_reset():
    net = Network()
    net.sysctl(reconf_enable=1)
    old = net.connect(both={"stream_reset": 1})
    old.peer.transfer(4)
    net.drop(having(chunks.RECONF))
    reset_stream_0(old.peer)
    flow = restart(net, old)
    for end in flow.peer, flow:
        end.transfer(4)
        reset_stream_0(end)
        end.transfer(1)
        last = net.find(lambda packet: packet.data)[-1].data[0]
        eq(last.value[2:4], bytes(2), "the sequence number after a new reset")


@tap.test(exact=False, cases=["answered", "outstanding"])
def restart_numbers_asconfs_anew(before):
    net = Network(delay=0.001)
    net.sysctl(addip_enable=1, auth_enable=1)
    old = net.connect()
    if before == "outstanding":
        net.drop(having(chunks.ASCONF_ACK))
    old.peer.sock.set_peer_primary(net.server.addresses[0])
    net.run(lambda: net.find(having(chunks.ASCONF_ACK)))
    flow = restart(net, old)
    for end, host in (flow, net.client), (flow.peer, net.server):
        end.sock.set_peer_primary(host.addresses[0])
        net.run(lambda: net.find(having(chunks.ASCONF_ACK,
                                        forward=end is not flow)))


def peer_addresses(host):
    """Unlike host.paths(), this works on the stock module."""
    _, *rows = host.read("/proc/thread-self/net/sctp/remaddr").splitlines()
    return [row.split()[0] for row in rows]


@tap.test()
def replaced_address_is_a_source_until_then():
    """Nothing else could carry the ASCONF that adds its successor."""
    net = Network(2)
    net.sysctl(addip_enable=1, auth_enable=1)
    listener = net.listen()
    sock = net.client.socket(nodelay=1)
    sock.bindx(net.client.addresses[:1], 4000)
    flow = End(net, sock, net.server.addresses)
    sock.start_connect(net.server.addresses[0], listener.port)
    net.sleep(0.2)
    net.confirm(flow)
    net.drop(having(chunks.ASCONF), times=1)
    sock.bindx(net.client.addresses[1:], 4000)
    sock.bindx(net.client.addresses[:1], 4000, remove=True)
    net.run(lambda: len(net.find(having(chunks.ASCONF_ACK))) == 2)
    eq((flow.error, peer_addresses(net.server)),
       (None, net.client.addresses[1:]), "error and address")


@tap.test()
def removed_address_is_no_source():
    """The client gives up its only IPv6 address, and takes it back."""
    net = Network(2, family=[4, 6])
    net.sysctl(addip_enable=1, auth_enable=1)
    flow = net.connect(rto=(200, 200, 200), server={"sack_delay": 0})
    flow.set_primary(1)
    flow.transfer(4)
    flow.sock.bindx(net.client.addresses[1:], flow.sock.port, remove=True)
    net.run(lambda: len(peer_addresses(net.server)) == 1)
    start = net.now
    flow.transfer(4)
    eq(net.find(lambda p: p.path == 1 and p.time >= start), [], "over IPv6")

    flow.sock.bindx(net.client.addresses[1:], flow.sock.port)
    net.run(lambda: len(peer_addresses(net.server)) == 2)
    net.sleep(0.05)     # the ASCONF ACK is on its way
    net.confirm(flow)
    start = net.now
    flow.transfer(4)
    eq({p.path for p in net.packets if p.data and p.time >= start}, {1},
       "the paths of new data")


@tap.test(cases=[4, 6])
def late_ack_does_not_revive_a_removed_address(family):
    """It is added, and removed before the answer."""
    net = Network(2, family=family)
    net.sysctl(addip_enable=1, auth_enable=1)
    flow = net.connect(server={"sack_delay": 0})
    flow.set_primary(1)
    second = net.client.addresses[1:]
    flow.sock.bindx(second, flow.sock.port, remove=True)
    net.sleep(0.5)
    net.packets.clear()

    flow.sock.bindx(second, flow.sock.port)
    flow.sock.bindx(second, flow.sock.port, remove=True)
    for _ in range(50):
        flow.send(1, 100)
        net.sleep(0.01)
    flow.finish()
    eq(net.find(lambda packet: packet.source in second), [], "sent from it")
    eq(len(peer_addresses(net.server)), 1, "the client's addresses")


@tap.test()
def only_address_is_a_source_despite_its_removal():
    """The client's address is replaced twice before the first answer.

    Only the second can carry the removal of the first.
    """
    net = Network(3)
    net.sysctl(addip_enable=1, auth_enable=1)
    listener = net.listen()
    first, second, third = ([address] for address in net.client.addresses)
    sock = net.client.socket(nodelay=1)
    sock.bindx(first, 4000)
    flow = End(net, sock, net.server.addresses)
    sock.start_connect(net.server.addresses[0], listener.port)
    net.sleep(0.2)
    net.confirm(flow)
    for old, new in (first, second), (second, third):
        sock.bindx(new, 4000)
        sock.bindx(old, 4000, remove=True)
    net.sleep(30)
    known = set(peer_addresses(net.server)) - set(second)
    eq((flow.error, known), (None, set(third)), "error and other addresses")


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
