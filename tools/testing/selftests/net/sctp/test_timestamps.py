#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The timestamp chunk: what is echoed, what fits, and what is believed."""

from lib import chunks, sctp, tap
from lib.chunks import U32, Chunk
from lib.middlebox import data, having
from lib.network import Network
from lib.spurious import (complaints, connect, connect_at_tsn, echo, reorder,
                          spike, undos, value)
from lib.tap import between, eq, gt, le

FIREWALL = """
table inet filter {
    chain input {
        type filter hook input priority 0
        meta l4proto sctp ct state invalid counter drop
        meta l4proto sctp ct state established counter accept
    }
}
"""


def echoes(net, start=0):
    """For each SACK, its cumulative ack and the transmission it echoes."""
    sent = {value(p): (p.data[0].tsn, p.data[0].count)
            for p in reversed(net.find(data(count=None))) if value(p)}
    return [(p.sack.cum, sent.get(echo(p))) for p in net.packets
            if p.sack and p.sack.cum >= start]


def check_fit(packets, mtu, stamped=True):
    assert packets, "no packets"
    for packet in packets:
        assert not packet.fragment, f"{packet} is a fragment"
        le(packet.size, mtu, f"the size of {packet}")
        if stamped and packet.data:
            eq(packet.types[0], chunks.TIMESTAMP, f"first in {packet}")


def check_undo(net, flow, **message):
    """One late packet is found out, and nothing gives offence."""
    last = max((t for p in net.packets if p.forward for t in p.tsns),
               default=0)
    before = undos(net).get("timestamp", 0)
    reorder(net, last + 8)
    flow.transfer(20, **message)
    eq(undos(net), {"timestamp": before + 1}, "undos")
    eq(complaints(net), {})


@tap.test()
def echo_rules():
    """RFC 7323, section 4.3"""
    net = Network(delay=0.05)
    flow = connect(net, "timestamp")
    net.delay(data(6), 0.025)
    net.drop(data(11))
    flow.transfer(15, size=100, interval=0.01)
    eq(echoes(net), [
        (1, (1, 1)),
        (3, (2, 1)), (5, (4, 1)),       # delayed: the earlier packet
        (5, (4, 1)), (5, (4, 1)),       # gaps: the last that came in order
        (9, (6, 1)),                    # the one that filled the gap
        (10, (10, 1)), (10, (10, 1)), (10, (10, 1)), (10, (10, 1)),
        (15, (11, 2))])
    first, last = net.sent(1)[0], net.sent(15)[0]
    between((value(last) - value(first)) & U32, 139900, 140100, "microseconds")
    eq(complaints(net), {})


@tap.test()
def echo_across_paths():
    """The old path's chunk fills the gap; the echo never goes back."""
    net = Network(paths=2, delay=[0.1, 0.01])
    flow = connect(net, "timestamp", server={"sack_delay": 0})
    flow.send(1)
    net.sleep(0.01)
    flow.set_primary(1)
    flow.transfer(1)
    flow.transfer(1)
    eq(echoes(net), [(0, None), (2, (1, 1)), (3, (3, 1))])
    between(flow.info(1).min_rtt_us, 19000, 21000, "the new path's RTT")
    eq(complaints(net), {})


@tap.test()
def echo_after_a_duplicate():
    """An old packet is echoed in the SACK that reports it, and only there."""
    net = Network()
    flow = connect(net, "timestamp", server={"sack_delay": 0})
    net.duplicate(data(1), 0.015)
    net.delay(data(3), 0.015)
    flow.transfer(4, interval=0.01)
    eq(echoes(net), [(1, (1, 1)), (2, (2, 1)), (2, (1, 1)), (2, (2, 1)),
                     (4, (3, 1))])
    eq(complaints(net), {})


@tap.test()
def each_association_hides_the_clock():
    net = Network()
    for _ in range(3):
        connect(net, "timestamp").transfer(1)
    offsets = [(value(p) - round(p.time * 1e6)) & U32
               for p in net.find(data())]
    gt(max(offsets) - min(offsets), 1000, "the spread of the offsets")


@tap.test(cases=["off", "timestamp"])
def copy_gives_an_rtt_sample(detector):
    """Karn's rule would leave the timer backed off."""
    net = Network(delay=0.05)
    flow = connect(net, detector, server={"sack_delay": 0})
    flow.transfer(1)
    net.drop(data(2, count=(1, 2)))
    flow.transfer(1)
    status = flow.status()
    eq((status.rto, net.client.counters()["EchoRtts"]),
       (4000, 0) if detector == "off" else (1000, 1), "RTO and samples")
    between(flow.info().srtt_us, 99000, 110000, "the smoothed RTT")


@tap.test(exact=False, cases=["plain", "ipv6", "udp", "auth", "i_data", "gso",
                              "gso_auth"])
def works_with(feature):
    """Full fragments, then bundles of every size, in both directions."""
    net = Network(family=6 if feature == "ipv6" else 4, udp=feature == "udp",
                  gso="gso" in feature, mtu=1280, rate=10e6)
    both = {"eifel": 1}
    if "auth" in feature:
        net.sysctl(auth_enable=1)
        both.update(auth=1, auth_chunks=[chunks.DATA, chunks.SACK])
    if feature == "i_data":
        both.update(interleaving=1)
    flow = connect(net, "timestamp", both=both)
    for end in flow, flow.peer:
        end.send(2, size=5000)
        for size in range(556, 612, 4):
            end.send(2, size=size)
    flow.finish()
    flow.peer.finish()
    packets = net.find(lambda p: p.fragment or p.data or p.sack)
    check_fit(packets, 1280)
    eq(max(p.size for p in packets), 1280, "the largest packet")
    assert all(echo(p) for p in packets if p.sack), "a SACK has no echo"
    seen = {kind for p in packets for kind in p.types}
    eq((chunks.AUTH in seen, chunks.I_DATA in seen, packets[0].udp),
       ("auth" in feature, feature == "i_data", feature == "udp"))
    check_undo(net, flow, size=1100)


@tap.test()
def works_with_partial_reliability():
    net = Network(rate=10e6)
    flow = connect(net, "timestamp", both={"pr": 1})
    net.drop(data(4, 9))
    flow.transfer(12, flags=sctp.PR_RTX, pr_value=0)
    net.sleep(2)
    assert net.find(having(chunks.FORWARD_TSN)), "nothing was abandoned"
    eq((len(flow.delivered), undos(net)), (10, {}), "delivered and undone")
    check_undo(net, flow)


@tap.test(exact=False)
def works_with_conntrack():
    """With DATA behind COOKIE ECHO and COOKIE ACK, and through shutdown"""
    net = Network(rate=10e6)
    for host in net.client, net.server:
        host.run("nft", "-f", "-", stdin=FIREWALL)
    flow = connect(net, "timestamp", both={"eifel": 1})
    check_undo(net, flow)

    listener = net.listen(eifel=1)
    eager = net.socket(net.client, many=True, eifel=1)
    eager.sendto(b"early", (net.server.addresses[0], listener.port))
    net.run(lambda: net.find(lambda p: p.dport == eager.port and p.sack))
    assert net.find(lambda p: p.types == [chunks.COOKIE_ECHO, chunks.DATA])

    flow.send(2)
    flow.close()
    net.run(lambda: net.find(having(chunks.SHUTDOWN_COMPLETE)))
    net.sleep(0.1)
    for host in net.client, net.server:
        rules = host.run("nft", "list", "ruleset")
        assert "invalid counter packets 0 " in rules, rules
        assert "established counter packets 0 " not in rules, rules


@tap.test(cases=[False, True])
def switched_on_with_full_chunks_queued(gso):
    """Chunks that were cut without room for a stamp go without one."""
    net = Network(rate=10e6, gso=gso)
    flow = connect(net, "off", extensions=1)
    net.drop(data(12))
    flow.send(2, size=14520)
    net.sleep(0.06)
    flow.configure(eifel=1)
    flow.finish()
    check_fit(net.packets, 1500, stamped=False)
    eq(net.find(value), [], "packets with a stamp")
    eq(undos(net), {}, "undos")

    start = len(net.packets)
    flow.transfer(1, size=14520)
    check_fit(net.packets[start:], 1500)
    check_undo(net, flow)


@tap.test(cases=[(4, 1400), (4, 1340), (6, 1320)])
def mtu_shrinks(family, size):
    """Queued chunks are too large now, or fit only without the stamp."""
    mtu = 1388
    net = Network(rate=10e6, family=family)
    flow = connect(net, "timestamp")
    net.on(data(6), lambda _: setattr(net.forward[0], "mtu", mtu))
    flow.transfer(20, size=size)
    eq(flow.info().mtu, mtu, "the path MTU")
    told = net.find(lambda p: p.dropped == "mtu")[0].time + 0.03
    later = net.find(lambda p: p.forward and p.time > told)
    if size < mtu:
        check_fit(later, mtu, stamped=False)
    le(max(p.size for p in later), mtu, "the largest packet")
    eq(undos(net), {}, "undos")

    start = len(net.packets)
    flow.transfer(1, size=8000)
    check_fit(net.packets[start:], mtu)
    eq(complaints(net), {})


@tap.test(cases=["wire", "kernel"])
def clock_wraps(clock):
    """A copy is stamped after the wrap, and its original before."""
    net = Network(rate=10e6, delay=0.05)
    flow = connect(net, "timestamp", server={"sack_delay": 0})
    flow.transfer(10)
    last = net.find(value)[-1]
    reading = (value(last) if clock == "wire" else
               net.origin_ns // 1000 + round(last.time * 1e6))
    # A whole turn more, so that the test never has too little time
    net.sleep(last.time + (2**32 + -reading % 2**32) / 1e6 - 0.5 - net.now)
    spike(net, 11, 1.5)
    flow.transfer(10)
    original, copy = net.sent(11)
    if clock == "wire":
        gt(value(original), value(copy), "the original's stamp")
    eq((net.retransmitted(), undos(net)), ([11], {"timestamp": 1}))
    between(flow.info().min_rtt_us, 100000, 1700000, "the least RTT")
    eq(complaints(net), {})


@tap.test(cases=[40, 71.6])
def long_idle(minutes):
    """The receiver's stored value seems to lie ahead, or to be fresh."""
    net = Network(rate=10e6)
    flow = connect(net, "timestamp")
    flow.transfer(10)
    net.sleep(60 * minutes)
    net.drop(data(11))
    flow.transfer(10)
    eq(echoes(net, 20), [(20, (11, 2))])
    eq(undos(net), {}, "undos")
    check_undo(net, flow)


@tap.test(cases=["timestamp", "bit", "dup_tsn", "frto"])
def tsn_wraps(detector):
    """A stalled flight spans the wrap. A real loss follows."""
    net = Network(rate=10e6, delay=0.05)
    flow = connect_at_tsn(net, 2**32 - 13, detector)
    spike(net, 12, 1.5)
    net.drop(data(32))
    flow.transfer(40)
    packet = net.sent(14)[0]
    eq((packet.tsns[0] + packet.bases.own) & U32, 0, "the real TSN")
    info = flow.info()
    eq((info.cuts, undos(net)), (2, {detector: 1}), "cuts and undos")
    eq(complaints(net), {})


@tap.test(cases=[("short", "BadLength"), ("long", "BadLength"),
                 ("not_negotiated", "NotNegotiated"), ("before", "BadEchoes"),
                 ("ahead", "BadEchoes"), ("between", None)])
def bad_echo_changes_nothing(kind, counter):
    """Each SACK of a real loss claims the original, or as good as that.

    A time just after the original's might be that of a chunk long freed, so
    it cannot be counted.
    """
    def run(forge):
        with Network(rate=10e6, delay=0.05) as net:
            flow = connect(net, "fallback" if kind == "not_negotiated" else
                           "timestamp", server={"sack_delay": 0})
            net.drop(data(10))

            def replace(packet):
                packet.chunks = forge(net) + [packet.sack]
            net.on(lambda p: p.sack and p.sack.cum >= 10, replace)
            flow.transfer(20, interval=0.005)
            info, status = flow.info(), flow.status()
            eq((info.cuts, info.undos), (1, 0), "cuts and undos")
            return ((info.cwnd, info.ssthresh, status.srtt, status.rto),
                    complaints(net), net.client.counters()["EchoRtts"])

    def forge(net):
        original = value(net.sent(10)[0]) or 0
        words = {"short": [original], "long": [0, original, 0],
                 "not_negotiated": [0, original],
                 "before": [0, original - 10**7],
                 "ahead": [0, original + 10**7],
                 "between": [0, original + 1]}[kind]
        return [Chunk.of(chunks.TIMESTAMP, chunks.TIMESTAMP_ECHO, *words)]

    state, counted, samples = run(forge)
    eq(state, run(lambda _: [])[0], "cwnd, ssthresh, RTT and RTO")
    eq(samples, 0, "samples from echoes")
    eq(list(counted), [counter] if counter else [], "complaints")


@tap.test()
def echo_between_two_stamps_is_counted():
    """With nothing resent, the sender knows each stamp that may be echoed."""
    net = Network()
    flow = connect(net, "timestamp", server={"sack_delay": 0})

    def edit(packet):
        packet.chunks[0].words = 0, echo(packet) + 1
    net.on(lambda p: p.sack and p.sack.cum == 2, edit)
    flow.transfer(4, interval=0.005)
    eq(complaints(net), {"BadEchoes": 1})


@tap.test()
def stamp_holds_for_its_own_packet_only():
    net = Network()
    flow = connect(net, "timestamp", server={"sack_delay": 0})

    def split(packet):
        net.inject(packet.forge(packet.chunks.pop(0)))
    net.on(data(2), split)
    flow.transfer(3, interval=0.1)
    eq(echoes(net), [(1, (1, 1)), (2, None), (3, (3, 1))])


@tap.test()
def largest_offloaded_packet():
    """With the stamps of its segments, it must still have a valid length."""
    net = Network(family=6, gso=True)
    flow = net.connect(both={"eifel": 1}, max_burst=0)
    flow.transfer(14, 60000)
    gt(flow.info().cwnd, 1 << 17, "the window, twice the largest packet")
    for size in range(63400, 64900, 300):
        flow.transfer(1, size)
    eq(net.client.counters()["WindowCuts"], 0, "losses")


tap.main()
