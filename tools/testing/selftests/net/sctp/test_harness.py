#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The middlebox does to packets what the other tests rely on."""

import time

from lib import chunks, sctp, tap
from lib.middlebox import data, having
from lib.network import Network
from lib.tap import between, eq, le

CARRIERS = [(4, "bare"), (6, "bare"), (4, "udp"), (6, "udp")]


@tap.test(exact=False, cases=CARRIERS)
def drop_and_rewrite(family, carrier):
    net = Network(family=family, udp=carrier == "udp")
    flow = net.connect()
    net.drop(data(5))
    net.on(having(chunks.SACK), lambda p: setattr(p.sack, "rwnd", 50000))
    flow.transfer(20)
    eq([p.dropped for p in net.sent(5)][:2], ["rule", None])
    eq(flow.status().rwnd, 50000)
    eq({(p.ipv6, p.udp) for p in net.packets},
       {(family == 6, carrier == "udp")})


@tap.test()
def link_timing():
    net = Network(delay=0.02, rate=1e6, queue=1)
    flow = net.connect()
    start = net.now
    flow.transfer(3, 1202)
    eq([round(m.delivered - start, 3) for m in flow.delivered[:2]],
       [0.03, 0.04])
    eq(net.sent(3)[0].dropped, "queue")


@tap.test()
def delay_duplicate_and_forge():
    net = Network()
    flow = net.connect()
    net.delay(data(1), 0.01)
    net.duplicate(data(2))
    flow.transfer(2, flags=sctp.UNORDERED)
    eq([m.number for m in flow.delivered], [1, 0])
    net.inject(net.sent(1)[0].forge())
    net.sleep(1)
    eq([tsn for p in net.packets if p.sack for tsn in p.sack.dups], [2, 1])


@tap.test(cases=[4, 6])
def congestion_mark(family):
    net = Network(family=family)
    flow = net.connect()
    net.mark(data(3))
    flow.transfer(10)
    eq(net.find(having(chunks.ECNE))[0].chunk(chunks.ECNE).tsn, 3)


@tap.test(cases=[4, 6])
def smaller_mtu(family):
    net = Network(family=family)
    flow = net.connect()
    net.forward[0].mtu = 1300
    flow.transfer(3)
    eq(flow.status().mtu, 1300)
    le(max(p.size for p in net.packets if not p.dropped), 1300)


@tap.test()
def mixed_paths():
    net = Network(paths=3, family=[4, 6, 4], delay=[0.01, 0.02, 0.03])
    flow = net.connect()
    for path in range(3):
        flow.set_primary(path)
        flow.transfer()
        eq([p.path for p in net.sent(path + 1)], [path])
        between(flow.messages[path].delay * 100, path + 0.99, path + 1.05)


@tap.test()
def computing_takes_no_time():
    net = Network(delay=0.0123)
    flow = net.connect(algorithm="cubic", server={"sack_delay": 0})
    flow.transfer()
    eq(flow.info().min_rtt_us, 24600, "the RTT")
    eq(time.monotonic_ns() - net.origin_ns, round(net.now * 1e9), "the clock")


@tap.test()
def repeats_exactly():
    def run():
        with Network(rate=10e6, queue=10) as net:
            flow = net.connect()
            net.drop(data(100))
            flow.transfer(100)
            return net.dump()

    eq(run(), run())


tap.main()
