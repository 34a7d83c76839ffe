#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""cacc: after a changeover, chunks that were overtaken are not lost ones."""

from lib import tap
from lib.changeover import changeover
from lib.middlebox import data
from lib.network import Network
from lib.tap import eq, gt

OFF, STOCK, CONSERVATIVE, SPLIT = MODES = range(4)
SWEEP = 100


@tap.test()
def sweep_with_split_fast_retransmit():
    eq([seed for seed in range(SWEEP) if changeover(seed, cacc=SPLIT)], [],
       "the seeds with needless retransmissions")


@tap.test(cases=[(OFF, True), (STOCK, True), (CONSERVATIVE, False)])
def start_of_sweep(mode, needless):
    eq(any(changeover(seed, cacc=mode) for seed in range(15)), needless,
       "needless retransmissions")


class TwoPaths:
    """A slow path and a fast one, both with wide windows. TSNs go on at 101.

    What is sent on the fast path is acknowledged before anything that was
    sent on the slow one arrives.
    """

    def __init__(self, mode):
        self.net = Network(paths=2, rate=10e6, delay=[0.15, 0.01])
        self.flow = self.net.connect(cacc=mode, max_burst=0, pf_retrans=100,
                                     both={"heartbeat": 0},
                                     server={"sack_delay": 0})
        for path in 1, 0:
            self.flow.set_primary(path)
            self.flow.transfer(50)

    def send(self, *paths):
        """Ten chunks on each path in turn, without waiting."""
        for path in paths:
            if path != self.flow.primary():
                self.flow.set_primary(path)
            self.flow.send(10)
        self.flow.finish()
        self.counters = self.net.client.counters()
        self.timeouts = self.counters["SctpT3RtxExpireds"]
        return self.net.retransmitted()


@tap.test(cases=MODES)
def overtaken(mode):
    run = TwoPaths(mode)
    again = run.send(0, 1)
    if mode == OFF:
        assert again and set(again) <= set(range(101, 111)), again
        eq(run.counters["CaccSkips"], 0, "CaccSkips")
        eq(run.flow.info(0).cuts, 1, "cuts")
    else:
        eq(again, [])
        gt(run.counters["CaccSkips"], 0, "CaccSkips")
        eq(run.counters["WindowCuts"], 0, "cuts")


@tap.test(cases=[(OFF, 0), (STOCK, 1), (CONSERVATIVE, 1), (SPLIT, 0)])
def loss_on_the_old_path(mode, timeouts):
    """Only split fast retransmit counts the old path's own gap reports."""
    run = TwoPaths(mode)
    run.net.drop(data(101))
    again = run.send(0, 1)
    assert 101 in again if mode == OFF else again == [101], again
    eq(run.timeouts, timeouts, "timeouts")


@tap.test(cases=[(OFF, True), (STOCK, False), (CONSERVATIVE, True),
                 (SPLIT, True)])
def loss_on_the_new_path(mode, at_once):
    """Stock Linux waits until the old path's chunks are acknowledged."""
    run = TwoPaths(mode)
    run.net.drop(data(112))
    again = run.send(0, 1)
    assert 112 in again if mode == OFF else again == [112], again
    first, second = run.net.sent(112)
    eq(second.time - first.time < 0.15, at_once, "a repair at once")


@tap.test(cases=[(OFF, True), (STOCK, False), (CONSERVATIVE, True),
                 (SPLIT, False)])
def cycling(mode, needless):
    """The third changeover returns to a path whose first is still active.

    Conservative CACC remembers only the latest one, as its authors say.
    """
    eq(bool(TwoPaths(mode).send(0, 1, 0, 1)), needless, "retransmissions")


@tap.test(cases=MODES)
def cycling_with_loss(mode):
    """The latest group is repaired at once, and an earlier one in the end."""
    run = TwoPaths(mode)
    run.net.drop(data(112, 132))
    again = run.send(0, 1, 0, 1)
    assert {112, 132} <= set(again), again
    if mode in (STOCK, SPLIT):
        eq(sorted(again), [112, 132])
        gt(run.net.sent(112)[1].time - run.net.sent(112)[0].time, 0.15)
    first, second = run.net.sent(132)[:2]
    tap.lt(second.time - first.time, 0.15, "the time to repair")


@tap.test(cases=MODES)
def ordinary_after_the_changeover(mode):
    run = TwoPaths(mode)
    run.send(0, 1)
    before = run.counters
    run.net.drop(data(121))
    eq(run.send(1)[-1], 121)
    eq([run.counters[name] - before[name]
        for name in ("MissLosses", "CaccSkips", "SctpT3RtxExpireds")],
       [1, 0, 0])


@tap.test(cases=[(STOCK, True), (SPLIT, False)])
def new_path_waits_for_the_old_to_drain(mode, times_out):
    """Only gap blocks acknowledge it, for longer than its RTO."""
    net = Network(paths=2, rate=[10e6, 200e3], delay=0.025)
    flow = net.connect(cacc=mode, dupthresh=127, max_burst=0, pf_retrans=100,
                       both={"heartbeat": 0}, server={"sack_delay": 0})
    flow.transfer(60)
    net.forward[0].rate = 60e3
    flow.send(12)
    flow.set_primary(1)
    flow.transfer(40)
    eq(net.client.counters()["SctpT3RtxExpireds"] > 0, times_out, "a timeout")


tap.main()
