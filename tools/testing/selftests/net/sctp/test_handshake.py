#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""quick_handshake, and alternates that were down when the association began.

The peer has default settings unless a test says otherwise.
"""

from errno import ETIMEDOUT

from lib import chunks, sctp, tap
from lib.flow import End
from lib.host import profile
from lib.middlebox import data, having
from lib.network import Network
from lib.tail import RTT, SMALL, near
from lib.tap import between, eq, ge, gt, le, lt

BOTH = [0, 1]


def times(net, kind, start=0):
    return [p.time for p in net.find(having(kind)) if p.time >= start]


def known(net):
    """Let the client's namespace learn the round trip."""
    net.connect(quick_handshake=1).close(abort=True)
    net.sleep(1)
    return net.now


@tap.test(cases=[(on, lost) for on in BOTH for lost in
                 ("INIT", "INIT_ACK", "COOKIE_ECHO", "COOKIE_ACK")])
def lost_chunk_of_the_handshake(on, lost):
    net = Network()
    start = known(net)
    net.drop(having(getattr(chunks, lost)), 1)
    flow = net.connect(quick_handshake=on)
    if on:
        near(net.now - start, 4 * RTT, "the handshake")
    else:
        gt(net.now - start, 3, "the handshake")
    eq(net.client.counters()["HandshakeProbes"], on, "probes")
    flow.transfer(3)


@tap.test(cases=["unknown", "other_namespace"])
def first_probe_waits_a_second(destination):
    if destination == "other_namespace":
        known(Network())
    net = Network()
    net.drop(having(chunks.INIT), 1)
    net.connect(quick_handshake=1)
    first, second = times(net, chunks.INIT)
    near(second - first, 1, "the wait")


@tap.test()
def longer_route_is_learned():
    net = Network(delay=0.005)
    known(net)
    net.forward[0].delay = net.reverse[0].delay = 0.1
    for _ in range(6):
        start = known(net)
    net.connect(quick_handshake=1)
    eq(len(times(net, chunks.INIT, start)), 1, "INITs")


@tap.test()
def resent_cookie_gives_no_sample():
    net = Network()
    net.drop(having(chunks.COOKIE_ECHO), 2)
    flow = net.connect(both={"quick_handshake": 1})
    near(flow.info().srtt_us / 1e6, RTT, "the client's estimate")
    flow.peer.transfer(1)
    near(flow.peer.info().srtt_us / 1e6, RTT, "the server's, after a SACK")


@tap.test(cases=["stock", "signalling"])
def lost_first_message(name):
    net = Network()
    flow = net.connect(**profile(name))
    net.drop(data(1))
    flow.transfer(1, SMALL)
    eq(flow.messages[0].delay < 3 * RTT, name != "stock", "promptness")


@tap.test(cases=[(on, lost) for on in BOTH
                 for lost in ("SHUTDOWN", "SHUTDOWN_ACK")])
def lost_chunk_of_the_shutdown(on, lost):
    net = Network()
    flow = net.connect(both={"quick_handshake": on})
    net.drop(having(getattr(chunks, lost)), 1)
    start = net.now
    flow.close()
    net.run(lambda: net.find(having(chunks.SHUTDOWN_COMPLETE)))
    eq(net.now - start < 3.1 * RTT, bool(on), "promptness")


@tap.test(cases=BOTH)
def connect_follows_an_outage(on):
    net = Network()
    net.forward[0].down = True
    net.at(10.1, lambda: setattr(net.forward[0], "down", False))
    net.connect(quick_handshake=on)
    (lt if on else gt)(net.now, 11.2, "the time")


@tap.test()
def probes_count_no_attempt():
    def give_up(on):
        net = Network()
        start = known(net)
        net.forward[0].down = True
        flow = End(net, net.socket(net.client, quick_handshake=on),
                   net.server.addresses)
        flow.sock.start_connect(net.server.addresses[0], 9)
        net.run(lambda: flow.error or flow.events, 1000)
        assert not flow.error or flow.error.errno == ETIMEDOUT
        return net.now - start, len(times(net, chunks.INIT, start))

    stock, ours = give_up(0), give_up(1)
    ge(ours[0], stock[0], "the time to give up")
    between(ours[1], stock[1] + 1, 100, "INITs")


def dead_alternate(name, peer):
    """Path 1 has been dead for so long that its heartbeats are rare."""
    net = Network(2, delay=0.01)
    net.confirm = lambda *ends: None
    net.forward[1].down = net.reverse[1].down = True
    flow = net.connect(profile(peer), **profile(name))
    net.sleep(300)
    seen = len(times(net, chunks.HEARTBEAT))
    net.run(lambda: len([p for p in net.find(having(chunks.HEARTBEAT))[seen:]
                         if p.path and p.forward]), 200)
    net.forward[1].down = net.reverse[1].down = False
    return net, flow


@tap.test(cases=[("stock", "stock"), ("signalling", "stock"),
                 ("signalling", "signalling")])
def alternate_is_confirmed_when_needed(name, peer):
    """A stock peer sends its SACKs on the primary until it has confirmed."""
    net, flow = dead_alternate(name, peer)
    flow.send(50, SMALL, interval=0.1)
    net.sleep(1)
    eq(flow.path_status(1).state, sctp.UNCONFIRMED, "the alternate")
    net.forward[0].down = True
    net.reverse[0].down = peer != "stock"
    flow.finish(200)
    (gt if name == "stock" else le)(max(m.delay for m in flow.messages), 2,
                                    "the worst delay")
    answer = net.find(having(chunks.HEARTBEAT_ACK, 1, False))[0]
    ge(net.find(data(count=None, path=1))[0].time, answer.arrival - 0.0002,
       "the first DATA there")


tap.main()
