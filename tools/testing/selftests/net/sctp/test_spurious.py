#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""eifel, dup_tsn and frto: needless retransmissions, and the response.

Figures are those of Ladha et al., "On Making SCTP Robust to Spurious
Retransmissions".
"""

from lib import chunks, sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.spurious import complaints, connect, reorder, spike, undos
from lib.tap import between, eq, ge, gt, le, lt
from lib.trace import Trace

MTU, SIZE, INITIAL_WINDOW = 1500, 1400, 4380
LATE = 20


def network(paths=1, delay=0.05):
    return Network(paths, delay=delay, rate=4e6)


def first_ack(net, tsn):
    return net.find(lambda p: p.sack and p.sack.cum >= tsn)[0]


def check_restored(trace):
    """RFC 4015, step 9. Returns the undo's event."""
    cut = next(e for e in trace.events("window")
               if e.reason in ("loss", "timeout"))
    undo, = trace.events("window", reason="undo")
    lt(cut.ssthresh, cut.old, "ssthresh after the cut")
    gt(undo.ssthresh, cut.old, "ssthresh after the undo")
    between(undo.cwnd, undo.old, max(cut.old, undo.old), "the window")
    return undo


@tap.test(cases=[("off", None), ("timestamp", "timestamp"), ("bit", "bit"),
                 ("dup_tsn", "dup_tsn"), ("fallback", "dup_tsn")])
def needless_fast_retransmit(detector, reason):
    """Figure 7: Eifel knows a round trip before the duplicate report."""
    net = network()
    trace = Trace(net, "window", "undo")
    flow = connect(net, detector)
    reorder(net, LATE)
    flow.transfer(45)
    eq(net.retransmitted(), [LATE], "retransmitted")
    eq(undos(net), {reason: 1} if reason else {}, "undos")
    eq((flow.info().cuts, flow.info().undos), (1, bool(reason)), "info")
    eq(complaints(net), {})
    if not reason:
        lt(flow.info().ssthresh, trace.events(reason="loss")[0].old)
        return

    check_restored(trace)
    event, = trace.events("undo")
    eq((event.tsn, event.reason), (LATE, reason), "the event")
    proof = (net.find(lambda p: p.sack and p.sack.dups)[0]
             if reason == "dup_tsn" else first_ack(net, LATE))
    between(event.time - proof.arrival, 0, 0.001, "the wait for the undo")


@tap.test(cases=[("off", 1), ("fallback", 1)] +
          [(detector, timeouts) for timeouts in (1, 2)
           for detector in ("timestamp", "bit", "dup_tsn", "frto")])
def needless_timeout(detector, timeouts):
    """Figures 8 and 9: only duplicate reports come too late for go-back-N."""
    net = network()
    trace = Trace(net, "window")
    flow = connect(net, detector)
    spike(net, LATE, 2 * timeouts - 0.5)
    flow.transfer(55)
    counters = net.client.counters()
    eq(counters["SctpT3RtxExpireds"], timeouts, "timeouts")
    eq(complaints(net), {})

    resent = net.retransmitted()
    if detector in ("off", "dup_tsn"):
        gt(len(resent), 8 if detector == "off" else 6, "copies")
    else:
        eq(resent, resent[:1] * timeouts, "retransmitted")
        gt(counters["UndoSpared"], 8, "chunks spared")
    reason = {"off": None, "fallback": "frto"}.get(detector, detector)
    eq(undos(net), {reason: 1} if reason else {}, "undos")
    if reason:
        undo = check_restored(trace)
        burst = net.find(lambda p: p.data and abs(p.time - undo.time) < 0.001)
        le(len(burst) * SIZE, INITIAL_WINDOW + SIZE, "the burst")


@tap.test(exact=False, cases=["timestamp", "bit", "dup_tsn", "frto"])
def needless_timeout_at_any_speed(detector):
    """The first flight is held until its first chunk has been sent again."""
    net = Network(delay=0.1)
    flow = connect(net, detector, server={"sack_delay": 0},
                   rto=(2000, 2000, 60000))
    held = []
    hold = net.on(data(), lambda p: (held.append(p), p.drop()))
    flow.send(12)
    copy = net.drop(data(count=2))
    net.run(net.retransmitted)
    net.rules.remove(hold)
    net.rules.remove(copy)
    for index, packet in enumerate(held + net.sent(1)[1:]):
        net.inject(packet.forge(), 0.02 * index)
    flow.finish()
    net.run(lambda: flow.info().undos, 10)
    eq(undos(net), {detector: 1}, "undos")


@tap.test()
def frto_with_nothing_new_to_send():
    """RFC 5682, appendix A: the tail of the old flight asks the question."""
    net = network()
    flow = connect(net, "frto")
    spike(net, LATE, 1.5)
    flow.transfer(LATE + 10)
    eq(undos(net), {"frto": 1}, "undos")
    eq(net.retransmitted()[1:], [LATE + 10], "resent after the first")


@tap.test(cases=["timestamp", "bit"])
def needless_timeout_of_bundled_chunks(detector):
    """The copy holds chunks of several packets, and the cover ack is late."""
    net = network()
    flow = connect(net, detector, server={"sack_delay": 0})
    flow.transfer(30)
    spike(net, 31, 1.5)
    flow.transfer(30, size=400, interval=0.002)
    eq(net.retransmitted(), [31, 32, 33], "retransmitted")
    eq(undos(net), {detector: 1}, "undos")


@tap.test()
def delayed_sack_answers_two_originals():
    """Their copies wait behind the old flight. rsctp resends all at once."""
    net = network()
    flow = connect(net, "timestamp", algorithm="rsctp", path_probe_ms=60000)
    flow.transfer(1)
    spike(net, 2, 1.5)
    flow.send(2)
    flow.transfer(1, flags=sctp.SACK_IMMEDIATELY)
    eq(net.retransmitted(), [2, 3, 4], "retransmitted")
    eq(first_ack(net, 2).sack.cum, 3, "the first cumulative ack")
    eq(undos(net), {"timestamp": 1}, "undos")


@tap.test(cases=["timestamp", "frto"])
def timer_is_no_bolder_afterwards(detector):
    """RFC 4015, step 11: the first sample of new data seeds the variance."""
    net = network(delay=0.2)
    flow = connect(net, detector, server={"sack_delay": 0},
                   rto=(1000, 100, 60000))
    flow.transfer(LATE, size=100, interval=0.5)
    before = flow.status().rto
    lt(before, 600, "the RTO")
    spike(net, LATE + 1, 0.5)
    flow.transfer(3)
    eq(undos(net), {detector: 1}, "undos")
    flow.transfer(1, size=100)
    # 400 ms of round trip, and four times half of that
    between(flow.status().rto, 1200, 1300, "the RTO")


@tap.test(cases=[("off", True), ("timestamp", True), ("bit", False)])
def error_is_taken_back(detector, pf):
    net = network(paths=2, delay=[0.05, 0.4])
    flow = connect(net, detector, pf_retrans=0 if pf else 100)
    spike(net, LATE, 1.3)
    flow.send(45)
    net.run(lambda: flow.info(0).errors)
    state = sctp.PF if pf else sctp.ACTIVE
    eq(flow.info(0).path_state, state, "the state")
    net.run(lambda: net.find(lambda p: p.sack and p.sack.cum >= LATE))
    net.sleep(0.051)
    info = flow.info(0)
    eq((info.errors, info.path_state, info.undos),
       (1, state, 0) if detector == "off" else (0, sctp.ACTIVE, 1))
    flow.finish()


@tap.test(cases=["off", "timestamp", "bit"])
def overgrowth_on_a_dead_alternate(detector):
    """Figure 3: the originals' SACKs must not pass for the alternate's."""
    net = network(paths=2)
    flow = connect(net, detector, server={"sack_delay": 0})
    net.forward[1].down = True
    spike(net, 30, 1.5)
    before = flow.info(1).cwnd
    flow.transfer(60)
    assert net.find(data(count=2, path=1)), "no copy took the alternate"
    moved = net.client.counters()["CreditMoved"]
    if detector == "off":
        gt(flow.info(1).cwnd, before, "the dead path's window")
        eq(moved, 0, "credits moved")
    else:
        le(flow.info(1).cwnd, before, "the dead path's window")
        eq(moved, len(net.retransmitted()), "credits moved")
        eq((flow.info(0).undos, flow.info(1).undos), (1, 0), "undos")


@tap.test(cases=["timestamp", "bit"])
def copy_that_arrives_credits_its_own_path(detector):
    net = network(paths=2)
    flow = connect(net, detector, server={"sack_delay": 0})
    before = flow.info(1).cwnd
    net.drop(data(*range(25, 41)))
    flow.transfer(40)
    gt(flow.info(1).cwnd, before, "the alternate's window")
    eq(net.client.counters()["CreditMoved"], 0, "credits moved")
    eq(undos(net), {}, "undos")


@tap.test(cases=["off", "timestamp", "bit", "dup_tsn"])
def copies_overtake_their_originals(detector):
    """Figure 10 (d): all is resent before any original comes."""
    net = network(paths=2)
    flow = connect(net, detector)
    spike(net, LATE, 1.9)
    flow.transfer(LATE + 10)
    eq(net.retransmitted()[-11:], list(range(LATE, LATE + 11)), "resent")
    lt(net.now, net.sent(LATE)[0].arrival, "the end of the repair")
    eq(undos(net), {}, "undos")
    cut = flow.info(0)
    net.sleep(2)
    eq(complaints(net), {})
    if detector == "off":
        eq((flow.info(0).ssthresh, undos(net)), (cut.ssthresh, {}))
    else:
        eq(undos(net), {"dup_tsn": 1}, "undos")
        gt(flow.info(0).ssthresh, 2 * cut.ssthresh, "ssthresh")
        eq(flow.info(0).errors, 0, "errors")


@tap.test(cases=["timestamp", "bit"])
def fast_retransmit_overtakes_its_original(detector):
    net = network(paths=2, delay=[0.05, 0.01])
    flow = connect(net, detector)
    net.delay(data(LATE), 0.25)
    flow.transfer(45)
    net.sleep(0.3)
    original, copy = net.sent(LATE)
    lt(copy.arrival, original.arrival, "the copy's arrival")
    eq(undos(net), {"dup_tsn": 1}, "undos")
    eq(flow.info(0).undos, 1, "the primary's undos")


@tap.test(cases=[("timestamp", 1), ("dup_tsn", 0)])
def duplicate_report_is_lost(detector, count):
    net = network()
    flow = connect(net, detector)
    reorder(net, LATE)
    net.drop(lambda p: p.sack and p.sack.dups)
    flow.transfer(45)
    eq((flow.info().cuts, flow.info().undos), (1, count), "cuts and undos")


@tap.test(cases=["timestamp", "dup_tsn"])
def each_episode_is_undone(detector):
    net = network()
    flow = connect(net, detector, both={"rcvbuf": 20000})
    for tsn in 10, 50:
        reorder(net, tsn)
    flow.transfer(70)
    eq(net.retransmitted(), [10, 50], "retransmitted")
    eq((flow.info().cuts, undos(net)), (2, {detector: 2}), "cuts and undos")


@tap.test()
def second_overtaken_original_is_believed():
    """The first report might be of a copy that the network doubled."""
    net = network()
    flow = connect(net, "dup_tsn", both={"rcvbuf": 20000})
    net.delay(data(10, 70), 0.25)
    flow.transfer(60)
    eq((flow.info().cuts, undos(net)), (1, {}), "cuts and undos")
    flow.transfer(40)
    eq((flow.info().cuts, undos(net)), (2, {"dup_tsn": 1}), "cuts and undos")


@tap.test(cases=["timestamp", "bit"])
def needless_copy_just_after_a_needed_one(detector):
    """The peer still repeats the bit, but no copy is answered that soon."""
    net = network()
    flow = connect(net, detector, both={"rcvbuf": 30000})
    net.drop(data(20))
    reorder(net, 60)
    flow.transfer(80)
    eq(net.retransmitted(), [20, 60], "retransmitted")
    if detector == "bit":
        assert first_ack(net, 60).sack.flags & chunks.SACK_RETRANSMIT
    eq((flow.info().cuts, undos(net)), (2, {detector: 1}), "cuts and undos")


@tap.test(cases=["rsctp", "cubic"])
def other_algorithms_are_undone(algorithm):
    net = network()
    flow = connect(net, "timestamp", algorithm=algorithm)
    spike(net, LATE, 1.5)
    before = flow.info().ssthresh
    flow.send(55)
    net.run(lambda: flow.info().cuts)
    eq(flow.info().cwnd, MTU, "the window")
    net.run(lambda: flow.info().undos)
    gt(flow.info().cwnd, 6 * MTU, "the window")
    le(flow.info().ssthresh, before, "ssthresh")
    flow.finish()
    le(len(net.retransmitted()), 2, "copies")


@tap.test()
def retransmit_bit_on_the_wire():
    net = network()
    flow = connect(net, "bit", server={"sack_delay": 0})
    net.drop(data(10))
    flow.transfer(20)
    net.sleep(1.1)
    flow.transfer(2)
    marked = [(c.tsn, c.count) for p in net.packets for c in p.data
              if c.flags & chunks.DATA_RETRANSMIT]
    eq(marked, [(10, 2)], "chunks with the bit")
    assert not any(p.chunk(chunks.TIMESTAMP) for p in net.packets)
    sacks = [p.sack for p in net.packets if p.sack]
    ge(len(sacks), 22, "SACKs")
    for sack in sacks:
        eq(bool(sack.flags & chunks.SACK_RETRANSMIT), 10 <= sack.cum <= 20,
           f"the bit of {sack}")


@tap.test(cases=[(500e3, False), (4e6, True)])
def timeout_that_helped_keeps_the_queue_short(rate, restored):
    """The copies overtake on the alternate. A slow link queues the window."""
    net = Network(2, delay=0.05, rate=[rate, 4e6])
    flow = connect(net, "timestamp", both={"rcvbuf": 40000})
    spike(net, 100, 4)
    flow.transfer(115)
    cut = flow.info(0)
    net.sleep(4)
    info = flow.info(0)
    eq((cut.cuts, cut.undos, info.undos, info.errors), (1, 0, 1, 0))
    eq(info.ssthresh > cut.ssthresh, restored, "a higher ssthresh")


tap.main()
