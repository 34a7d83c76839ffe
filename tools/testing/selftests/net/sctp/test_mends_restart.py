#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Mended faults of a peer's restart."""

from lib import chunks, sctp, tap
from lib.flow import End
from lib.mends import reset_stream_0
from lib.middlebox import data, having
from lib.network import Network
from lib.tap import eq

KINDS = {"data": chunks.DATA, "i_data": chunks.I_DATA}


def restart(net, old, **options):
    """The client dies unheard and comes back. Returns its new end."""
    port, server = old.sock.port, old.peer.sock
    net.drop(having(chunks.ABORT))
    old.close(abort=True)
    old.peer.pause()
    net.sleep(0.1)
    net.rules.clear()
    net.packets.clear()

    sock = net.client.socket(stream_reset=1, **options)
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


@tap.test()
def restart_passes_a_closed_window():
    """Messages behind a loss have closed it. Only the restart frees them."""
    net = Network()
    old = net.connect(server={"rcvbuf": 4000})
    net.drop(data(1, count=None))
    old.send(100, 10)
    net.sleep(0.5)
    tap.le(net.find(having(chunks.SACK, forward=False))[-1].sack.rwnd, 1499,
           "the old window")
    restart(net, old).transfer(10)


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


@tap.test(cases=[("i_data", "i_data"), ("i_data", "data"), ("data", "i_data")])
def restart_negotiates_i_data(before, after):
    """The server's socket is an accepted one, whose listener allows I-DATA."""
    net = Network()
    old = net.connect(interleaving=int(before == "i_data"),
                      server={"interleaving": 1})
    old.transfer(2, 3000)
    flow = restart(net, old, interleaving=int(after == "i_data"))
    for end in flow, flow.peer:
        end.transfer(2, 3000)
    eq({c.type for p in net.packets for c in p.data}, {KINDS[after]}, "chunks")
    tap.le(max(p.size for p in net.packets), 1500, "the largest packet")


@tap.test(cases=KINDS)
def restart_ends_a_partial_delivery(kind):
    net = Network()
    options = {"interleaving": int(kind == "i_data")}
    old = net.connect(both=options, server={"rcvbuf": 10000})
    old.peer.sock.subscribe(sctp.PARTIAL_DELIVERY)
    old.send(1, 200000)
    net.sleep(0.5)
    flow = restart(net, old, **options)
    flow.transfer(2, 30000)
    eq([e.event for e in flow.peer.events],
       ["PARTIAL_DELIVERY_ABORTED", "RESTART"], "the server's events")


tap.main()
