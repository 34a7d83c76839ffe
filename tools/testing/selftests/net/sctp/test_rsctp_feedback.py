#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""RSCTP's probes and feedback, and the estimates made from them."""

from lib import chunks, sctp, tap
from lib.chunks import FEEDBACK, FEEDBACK_FIRST, FEEDBACK_SECOND, U32, Chunk
from lib.middlebox import data, having
from lib.network import Network
from lib.rsctp import EFFICIENCY, SIZE, connect, feedback, saturate
from lib.spurious import complaints
from lib.tap import between, eq, ge, gt, le
from lib.trace import Trace


def near(got, wanted, share, what):
    between(got, wanted * (1 - share), wanted * (1 + share), what)


def requests(net, pair=0):
    return net.find(lambda p: feedback(p, False, pair))


def is_reply(packet):
    return feedback(packet, True)


@tap.test()
def figures_on_the_wire():
    """Equations 4 and 7, against what the middlebox saw on a busy path"""
    net = Network(rate=1e6)
    flow = connect(net, path_probe_ms=300)
    net.drop(data(20, 22, 50))
    flow.transfer(80)
    net.sleep(0.1)
    asked, replies = requests(net), net.find(is_reply)
    ge(len(replies), 4, "replies")
    eq(replies[0].chunks[0].words[1:], (0, U32), "the first reply")
    for last, request, reply in zip(asked, asked[1:], replies[1:]):
        eq((request.types, reply.types), ([FEEDBACK, chunks.HEARTBEAT],
                                          [FEEDBACK, chunks.HEARTBEAT_ACK]))
        near(request.time - last.time, 0.3, 0.01, "the interval")
        before = net.packets[:net.packets.index(request)]
        time, count = request.chunks[0].words
        eq(count, sum(len(p.data) for p in before), "chunks sent")
        sent = [p for p in before[before.index(last):] if p.data]
        lost = sum(bool(p.dropped) for p in sent)
        echoed, kbit, loss = reply.chunks[0].words
        eq((echoed, loss), (time, lost * 10**6 // len(sent)), "echo and loss")
        rate = ((len(sent) - lost) * SIZE * 8e-3 /
                (request.arrival - last.arrival))
        between(kbit, 0.99 * rate, 1.01 * rate + 1, "kbit/s")
    eq(complaints(net), {})


@tap.test(cases=[("ours", "peer"), ("stock", "sender")])
def bandwidth_follows_the_link(peer, source):
    net = Network(rate=600e3, queue=8)
    trace = Trace(net, "estimate")
    flow = connect(net, peer)
    saturate(net, flow, 40)
    for rate in 600e3, 300e3:
        net.forward[0].rate = rate
        net.sleep(3.5)
        near(flow.info().bandwidth, rate / 8 * EFFICIENCY, 0.1355, "bandwidth")
    # The peer's figures begin once two probes have got past the full queue.
    sources = [e.reason for e in trace.events("estimate")]
    ge(sources.count(source), 3, f"the estimates by the {source}")
    eq(set(sources[sources.index(source):]), {source}, "sources")


@tap.test()
def sampler_knows_who_was_the_limit():
    net = Network(rate=1e6)
    flow = connect(net, "stock", {"sack_delay": 0})
    flow.send(50)
    net.sleep(0.3)
    info = flow.info()
    near(info.delivery_rate, 1e6 / 8 * EFFICIENCY, 0.02, "the delivery rate")
    assert not info.path_flags & sctp.PATH_APP_LIMITED
    flow.finish()
    flow.transfer(3, interval=0.2)
    assert flow.info().path_flags & sctp.PATH_APP_LIMITED


@tap.test(cases=["ours", "stock"])
def loss_rate(peer):
    net = Network(delay=0.01)
    flow = connect(net, peer, path_probe_ms=400)
    net.drop(data(*range(10, 200, 20)))
    flow.transfer(200, size=100, interval=0.01)
    net.sleep(0.5)
    between(flow.info().loss_ppm, 40000, 60000, "loss in millionths")


@tap.test(cases=[("ours", 500e3, 4), ("ours", 20e6, 6), ("stock", 5e6, 4)])
def pair_measures_an_idle_path(peer, rate, family):
    net = Network(paths=2, rate=[10e6, rate], family=family, grid=1e-5)
    flow = connect(net, peer)
    net.sleep(9)
    near(flow.info(1).capacity, rate / 8, 0.2, "capacity")
    padded = net.find(having(chunks.PAD))
    eq({(p.path, p.forward) for p in padded}, {(1, True)}, "padded packets")
    for first, second in zip(padded[::2], padded[1::2], strict=True):
        le(second.time - first.time, 0.0001, "the gap")
        between(second.size, 1400, 1500, "the size")
    near(padded[-1].time - padded[-3].time, 4, 0.01, "the interval")
    le(max(p.size for p in net.find(having(chunks.HEARTBEAT_ACK))), 200)
    eq(net.client.counters()["Pairs"], len(padded) // 2, "pairs")
    eq(complaints(net), {})


@tap.test(cases=[(peer, fate) for peer in ("ours", "stock")
                 for fate in ("compressed", "overtaken", "half_lost")])
def spoiled_pair_is_discarded(peer, fate):
    net = Network(paths=2, rate=1e6)
    flow = connect(net, peer)
    net.sleep(2)
    before = flow.info(1).capacity
    pairs = net.client.counters()["Pairs"]
    first = having(chunks.PAD)
    if fate == "half_lost":
        net.drop(first, times=1)
    else:
        # The bottleneck spaces them by 11.5 ms.
        net.delay(first, 0.011 if fate == "compressed" else 0.02, times=1)
    net.sleep(3)
    counters = net.client.counters()
    eq((counters["Pairs"], counters["PairsDiscarded"]), (pairs, 1), "pairs")
    eq(flow.info(1).capacity, before, "capacity")


@tap.test(cases=[1, 2])
def probing_does_not_hasten_failure(paths):
    """Path and association fail when they would with Reno."""
    def fail(algorithm):
        with Network(paths) as net:
            net.sysctl(association_max_retrans=3)
            flow = connect(net, algorithm=algorithm, path_probe_ms=100,
                           path_max_retrans=2, rto=(1000, 1000, 1000))
            flow.transfer(2)
            start = net.now
            for link in net.forward:
                link.down = True
            flow.send(1)
            net.run(lambda: flow.error or
                    flow.events[-1].event == "COMM_LOST")
            return (len(net.find(having(chunks.HEARTBEAT))),
                    [(e.event, round(e.time - start, 1))
                     for e in flow.events if e.time > start])
    probes, events = fail("rsctp")
    gt(probes, 25, "probes")
    eq(events[-1][0], "COMM_LOST", "the last event")
    eq(events, fail("reno")[1], "events")


@tap.test(exact=False)
def unanswered_probes_count_no_errors():
    net = Network(paths=2)
    flow = connect(net, path_probe_ms=50, path_max_retrans=1)
    net.forward[1].down = True
    net.run(lambda: len(net.find(lambda p: p.dropped)) > 20)
    info = flow.info(1)
    eq((info.errors, info.path_state), (0, sctp.ACTIVE), "errors and state")


@tap.test()
def answered_probes_clear_no_errors():
    """A path that passes only small packets still fails."""
    net = Network()
    flow = connect(net, path_probe_ms=500)
    net.drop(data(count=None))
    flow.send(1)
    net.run(lambda: net.client.counters()["SctpT3RtxExpireds"] == 2)
    net.sleep(1)
    eq(flow.info().errors, 2, "errors")


@tap.test()
def probes_work_with_auth():
    net = Network(paths=2, rate=1e6)
    net.sysctl(auth_enable=1)
    flow = net.connect(both={
        "algorithm": "rsctp", "auth": 1, "path_probe_ms": 200,
        "auth_chunks": [chunks.HEARTBEAT, chunks.HEARTBEAT_ACK]})
    flow.transfer(30)
    assert all(chunks.AUTH in p.types for p in requests(net))
    assert not net.find(lambda p: p.fragment), "a probe was fragmented"
    gt(flow.info(0).bandwidth, 0, "bandwidth")
    near(flow.info(1).capacity, 1e6 / 8, 0.2, "capacity")
    eq(complaints(net), {})


def rewrite(kbit=None, loss=None, shift=0):
    def edit(packet):
        time, *figures = packet.chunks[0].words
        packet.chunks[0].words = (time + shift,
                                  figures[0] if kbit is None else kbit,
                                  figures[1] if loss is None else loss)
    return edit


def resize(packet):
    packet.chunks[0].words += (0,)


def hold_back(packet):
    """Every other reply is overtaken by the next."""
    if round(packet.time / 0.25) % 2:
        packet.delay = 0.4


# What becomes of each reply, and the counter that shows it
FATES = {
    "absent": (lambda p: p.chunks.pop(0), None),
    "unanswered": (lambda p: p.drop(), None),
    "alone": (lambda p: p.chunks.pop(), "BadFeedback"),
    "late": (hold_back, "BadFeedback"),
    "repeated": (lambda p: p.copies.append(0.01), "BadFeedback"),
    "zero": (rewrite(0, 0), None),
    "huge": (rewrite(U32, 10**6), "BoundedFeedback"),
    "over_all_lost": (rewrite(loss=10**6 + 1), "BadFeedback"),
    "other_time": (rewrite(shift=1), "BadFeedback"),
    "long": (resize, "BadLength"),
}


@tap.test(cases=FATES)
def bad_feedback(fate):
    """The estimate stays within a quarter of what was acknowledged."""
    net = Network(delay=0.1, rate=400e3)
    flow = connect(net, path_probe_ms=250)
    action, counter = FATES[fate]
    net.on(is_reply, action)
    saturate(net, flow, 30)
    net.sleep(2)
    info = flow.info()
    rate = 400e3 / 8 * EFFICIENCY
    between(info.bandwidth, 0.8 * rate, 1.3 * rate, "bandwidth")
    le(info.ssthresh, 1.3 * rate * info.min_rtt_us / 1e6, "ssthresh")
    le(info.cwnd, 4380 + len(flow.delivered) * SIZE, "the window")
    le(info.loss_ppm, 500000, "loss in millionths")
    eq(list(complaints(net)), [counter] if counter else [], "complaints")


@tap.test()
def tiny_feedback_does_not_stall():
    net = Network(delay=0.1, rate=400e3)
    flow = connect(net, path_probe_ms=250)
    net.on(is_reply, rewrite(1, 0))
    net.drop(data(40))
    flow.transfer(60)
    ge(flow.info().ssthresh, 6000, "ssthresh")
    le(net.now, 4, "the time taken")


@tap.test(cases=[0, U32])
def bad_feedback_on_a_pair(kbit):
    net = Network(paths=2, delay=0.05, rate=1e6)
    net.on(lambda p: feedback(p, True, FEEDBACK_SECOND), rewrite(kbit))
    flow = connect(net)
    net.sleep(5)
    info = flow.info(1)
    le(info.capacity, 1.25 * 1e6 / 8, "capacity")
    le(info.cwnd, 1.3 * 1e6 / 8 * 0.1, "the window")
    gt(net.client.counters()["BoundedFeedback" if kbit else "PairsDiscarded"],
       0, "the counter")


@tap.test()
def bad_requests():
    """The receiver's arithmetic holds for any time and count."""
    net = Network()
    flow = connect(net, path_probe_ms=60000)
    flow.transfer(4)
    probe = requests(net)[0]
    heartbeat = probe.chunks[1]

    def ask(*contents):
        start = len(net.packets)
        net.inject(probe.forge(*contents))
        net.sleep(0.001)
        return [c.words for p in net.packets[start + 1:] for c in p.chunks
                if c.type == FEEDBACK]

    for flags, time, count in ((0, 0, 0), (0, 0, 0), (0, U32, 2**31 - 1),
                               (0, 0, U32), (0, 0, 1), (FEEDBACK_SECOND, 0, 0),
                               (FEEDBACK_FIRST, U32, 0),
                               (FEEDBACK_SECOND, 2**31, 0)):
        (echoed, kbit, loss), = ask(Chunk.of(FEEDBACK, flags, time, count),
                                    heartbeat)
        eq((echoed, kbit), (time, 0), "echo and bandwidth")
        assert loss <= 10**6 or loss == U32, loss

    request = Chunk.of(FEEDBACK, 0, 0, 0)
    eq(ask(request), [], "replies without a heartbeat")
    eq(ask(Chunk.of(FEEDBACK, 0, 0), heartbeat), [], "replies to a short one")
    eq(len(ask(*[request, heartbeat] * 3)), 1, "replies to three in a packet")
    counters = net.server.counters()
    eq((counters["BadFeedback"], counters["BadLength"]), (3, 1), "counters")


tap.main()
