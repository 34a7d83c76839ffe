# SPDX-License-Identifier: GPL-2.0
"""The networks and their traffic, each with the variants that run on it."""

import itertools
import random
from dataclasses import dataclass, field, replace
from typing import Any, Iterable, NamedTuple, Sequence

from lib.topology import Link

from .variants import THESIS

KB, MB = 1024, 1024 * 1024


class Step(NamedTuple):
    """At so many seconds: "change" a path's Link, "stall" or "resume" it,
    or start "cross" traffic of a rate (Mbit/s) for a time."""

    time: float
    action: str
    path: int = 0
    fields: dict[str, float] = {}


@dataclass(frozen=True)
class Scenario:
    links: Sequence[Link]
    flow: dict[str, Any]            # for lib.traffic; "answer" means Requests
    variants: Sequence[str] = field(repr=False)
    steps: Sequence[Step] = ()
    experiment: str = "transfer"    # a key of guest.EXPERIMENTS
    rival: str = ""                 # a second flow: a variant, or "itself"
    extras: Sequence[str] = ()      # keys of extras.EXTRAS
    drops: Sequence[int] = ()       # data packets to drop, counted from 1
    analysis: str = ""              # records a trace for analysis.ANALYSES
    excuse: str = ""                # a failure with these words is a result
    buffer_max: int = 0             # raises ours, and TCP's limits alike
    runs: int = field(default=1, repr=False)
    fresh: bool = field(default=True, repr=False)   # or it shares a guest


def _bulk(time: float = 60, **options: Any) -> dict[str, Any]:
    return {"time": time, "buffer": 4 * MB, **options}


def _messages(period: float, count: int) -> dict[str, Any]:
    return {"period": period, "count": count, "size": 200, "nodelay": True,
            "buffer": 4 * MB, "linger": 5}


def _bursts(period: float, bursts: int, burst: int) -> dict[str, Any]:
    return {"period": period, "count": bursts * burst, "burst": burst,
            "size": 300}


def _requests(period: float, count: int, **options: Any) -> dict[str, Any]:
    return {"period": period, "count": count, "size": 400, "answer": 600,
            **options}


def _stalls(spans: Iterable[float], until: float) -> list[Step]:
    """The link runs and stalls in turn for these many seconds."""
    times = itertools.takewhile(lambda time: time < until,
                                itertools.accumulate(spans))
    steps = [Step(round(time, 3), action) for time, action
             in zip(times, itertools.cycle(("stall", "resume")))]
    return steps + [Step(until, "resume")]


def _random_stalls(gap: int) -> list[Step]:
    draw = random.Random(gap).uniform
    return _stalls((draw(*span) for span
                    in itertools.cycle(((gap, gap + 10), (3, 10)))), 200)


def _change(time: float, path: int = 0, **fields: float) -> Step:
    return Step(time, "change", path, fields)


def _cut(time: float, path: int = 0) -> Step:
    return _change(time, path, loss=100, back_loss=100)


def _mend(time: float, path: int = 0) -> Step:
    return _change(time, path, loss=0, back_loss=0)


CLEAN = Link(rate=10, delay=25, queue=42)
SLOW = Link(rate=1, delay=100, queue=100)
STALLING = replace(SLOW, stalls=True)
SHORT = Link(rate=10, delay=10, queue=42)
DEAD = replace(SHORT, loss=100, back_loss=100)
LOSSY_BOTH_WAYS = replace(SHORT, loss=2, back_loss=2)
BUSY = Link(rate=20, delay=10, queue=100, loss=1)
SPIKES = _stalls(itertools.cycle((12, 4, 17, 9, 10, 6, 19, 3, 14, 8)), 400)
FOUR_MB = {"count": 4_000_000 // 1400, "buffer": 64 * KB}
CROSS = [Step(15, "cross", 0, {"rate": 7.5, "time": 20}),
         Step(45, "cross", 0, {"rate": 5, "time": 15})]

OTHERS = ("stock", "tcp_cubic", "tcp_bbr")
AUTO = ("auto", "auto_sender")
USUAL = (*OTHERS, *AUTO)
BULK = (*USUAL, "bulk", "bulk_sender")
WIDER = (*BULK, "usrsctp")
EIFEL = ("stock", "rfc2960", "eifel1", "eifel2", "dup_tsn")
SIGNALLING = (*USUAL, "signalling")
PLAIN_TRANSFER = (*USUAL, "bulk")
PLAIN_MESSAGES = (*USUAL, "signalling_both")
MULTIPATH = (*USUAL, "mptcp_cubic", "mptcp_bbr", "aggregate",
             "aggregate_sender")
REDUNDANT = (*USUAL, "redundant", "redundant_sender")
SELECT = ("stock", "select1", "select2", "select3")
RSCTP = ("stock", "rfc2960", "rsctp", "rsctp_sender")

DROPS = ((), (15,), (15, 29), (15, 27, 29), (15, 25, 27, 29),
         (15, 23, 25, 27, 29))
REORDER_RATES = (0.5, 2, 5, 10, 15)
STALL_GAPS = (10, 30, 50, 70)
LOSS_RATES = (1, 3, 5, 7, 10)
SPACINGS = (1, 10, 50, 100, 190, 250, 1000, 5000)
CHANGEOVERS = 100
CPU_SIZES = {"200": 200, "1400": 1400, "64k": 64 * KB, "1m": MB}


def _minor(*args: Any, **fields: Any) -> Scenario:
    return replace(Scenario(*args, **fields), fresh=False)


SCENARIOS = {
    # Programs that set nothing
    "plain_wan": Scenario([Link(rate=200, delay=40, queue=700)],
                          {"time": 20, "size": 28000}, PLAIN_TRANSFER),
    "plain_metro": Scenario([Link(rate=100, delay=10, queue=170, loss=0.1)],
                            {"time": 15}, PLAIN_TRANSFER),
    "loopback": Scenario([], {"time": 2}, (*OTHERS, "auto", "bulk"),
                         experiment="iperf_cost"),
    "loopback_2m": Scenario([], {"time": 2, "buffer": 2 * MB},
                            (*OTHERS, "auto", "bulk"),
                            experiment="iperf_cost"),
    "huge_message": _minor(
        [Link(rate=100, delay=5, queue=300)],
        _requests(500, 20, answer=256 * KB, reverse=True), PLAIN_MESSAGES,
        excuse="Message too long"),
    "nagle_bursts": _minor([Link(rate=100, delay=1, queue=300)],
                           _bursts(1000, 60, 31), PLAIN_MESSAGES),
    "storm": _minor([Link(rate=100, delay=10, queue=300)],
                    _bursts(5000, 12, 1000), PLAIN_MESSAGES),
    "dial": Scenario([LOSSY_BOTH_WAYS], _requests(200, 2000, dial=True),
                     PLAIN_MESSAGES),
    "outage_dial": _minor([DEAD], _requests(1, 1, dial=True), PLAIN_MESSAGES,
                          [_mend(10)]),
    **{name: _minor([SHORT, dead],
                    {"period": 100, "count": 1100, "size": 200,
                     "timeout": 600},
                    ("stock", *AUTO, "signalling_both"),
                    [_mend(99, 1), death], runs=3)
       for name, dead, death in (
           ("late_alternate", DEAD, _cut(100)),
           ("late_alternate_forward", replace(SHORT, loss=100),
            _change(100, loss=100)))},

    # Rough links
    "wifi": Scenario([Link(rate=50, delay=3, queue=200, back_slots=(5, 25))],
                     _bulk(20), USUAL),
    "radio": Scenario([Link(rate=50, delay=15, queue=300, loss=0.5,
                            slots=(5, 25))], _bulk(20), USUAL),
    "policer": _minor([Link(rate=100, delay=20, queue=300, policer=5)],
                      _bulk(30), USUAL),
    "busy": Scenario([BUSY], {"period": 0.5, "count": 40000, "size": 300,
                              "nodelay": True}, USUAL),
    "rpc_busy": Scenario([replace(BUSY, back_loss=1)],
                         _requests(1, 20000, nodelay=True), USUAL),
    "rpc_large": _minor(
        [Link(rate=100, delay=20, queue=300)],
        _requests(3000, 30, answer=60000, reverse=True, nodelay=True), USUAL),
    "rpc": Scenario([LOSSY_BOTH_WAYS],
                    _requests(100, 3000, poisson=1, nodelay=True), USUAL,
                    runs=3),
    "reroute": Scenario([replace(SHORT, loss=2)], _messages(1000, 3000),
                        USUAL, [_change(20, delay=25)], runs=3),
    "low_rto": _minor([SHORT], {"period": 1000, "count": 1000, "size": 200,
                                "rto": "120,120,500", "linger": 5}, USUAL),

    # Several paths at once
    "two_equal": Scenario([CLEAN] * 2, _bulk(40), MULTIPATH),
    "three_equal": Scenario([CLEAN] * 3, _bulk(40), MULTIPATH),
    "four_equal": Scenario([CLEAN] * 4, _bulk(40), MULTIPATH),
    "two_unequal": Scenario(
        [replace(SHORT, rate=20), Link(rate=5, delay=60, queue=42, loss=1)],
        _bulk(40), MULTIPATH),
    "two_unequal_clean": Scenario(
        [replace(SHORT, rate=20), Link(rate=5, delay=60, queue=42)],
        _bulk(40), MULTIPATH),
    "two_shared": Scenario([CLEAN, Link(via=0)], _bulk(), MULTIPATH,
                           rival="tcp_cubic", runs=5),
    "path_returns": Scenario([CLEAN] * 2, _bulk(40, sample=0.005), MULTIPATH,
                             [_cut(10), _mend(20)]),
    "two_lossy": Scenario([replace(SHORT, loss=2)] * 2, _messages(100, 3000),
                          REDUNDANT, runs=3),
    "path_dies": _minor([SHORT] * 2, _messages(20, 2000),
                        ("stock", *AUTO, "redundant", "redundant_sender"),
                        [_cut(20)]),

    # Bulk transfer
    "clean": Scenario([CLEAN], _bulk(), (*WIDER, "default", "cubic", "rsctp")),
    "loss1": Scenario([replace(CLEAN, loss=1)], _bulk(), WIDER, runs=3),
    "loss5": Scenario([replace(CLEAN, loss=5)], _bulk(), WIDER, runs=3),
    "reorder": Scenario([replace(CLEAN, late=1)], _bulk(),
                        (*WIDER, "eifel1", "eifel2", "dup_tsn", "rack")),
    "reorder_short": _minor([replace(CLEAN, delay=12.5, late=1)], _bulk(),
                            ("stock", "bulk", "eifel1", "rack", *AUTO)),
    "jitter": Scenario([replace(CLEAN, jitter=5)], _bulk(), (*WIDER, "rack")),
    # The stall that covers the 200th second counts to its end.
    "spike": Scenario([STALLING], _bulk(204, buffer=64 * KB), WIDER,
                      SPIKES),
    "spike_4m": Scenario([replace(STALLING, rate=0.25)], FOUR_MB,
                         (*WIDER, *EIFEL[1:], "frto"), SPIKES),
    # A handful of losses decide how CUBIC fares, so it needs many runs.
    **{name: Scenario([Link(rate=200, delay=40, queue=700, loss=0.001)],
                      _bulk(30, size=28000, buffer=16 * MB, sample=1),
                      variants, runs=runs)
       for name, variants, runs in (
           ("long_fat", WIDER, 3),
           ("long_fat_cubic", ("tcp_cubic", "cubic"), 15))},
    "satellite": _minor([Link(rate=5, delay=300, queue=250, loss=0.5)],
                        _bulk(), BULK),
    "shallow": _minor([replace(CLEAN, queue=5)], _bulk(30), BULK),
    "sack_loss": _minor([replace(CLEAN, loss=1, back_loss=10)], _bulk(30),
                        BULK),
    "rate_steps": _minor([replace(CLEAN, rate=1)], _bulk(), BULK,
                         [_change(20, rate=10), _change(40, rate=1)]),

    # Sharing a link
    "deep_queue": _minor([replace(CLEAN, queue=420)], _bulk(),
                         (*USUAL, "cubic", "bbr"), extras=["ping"]),
    "beside_cubic": _minor([CLEAN], _bulk(),
                           (*USUAL, "cubic", "bbr", "rsctp"),
                           rival="tcp_cubic"),
    "beside_reno": _minor([CLEAN], _bulk(),
                          ("stock", "tcp_reno", "rsctp", *AUTO),
                          rival="tcp_reno"),
    **{f"beside_reno_{loss}": _minor(
        [replace(CLEAN, loss=loss)], _bulk(),
        ("tcp_reno", "rsctp"), rival="tcp_reno")
       for loss in (1, 5)},
    "beside_itself": _minor([CLEAN], _bulk(),
                            (*USUAL, "cubic", "bbr", "rsctp"),
                            rival="itself"),

    # Small messages
    "signalling": Scenario([replace(SHORT, loss=2)], _messages(100, 3000),
                           (*SIGNALLING, "usrsctp"), runs=3),
    "sparse": Scenario([replace(SHORT, loss=2)], _messages(1000, 3000),
                       SIGNALLING, runs=3),
    "failover": Scenario([SHORT, SHORT], _messages(20, 2000),
                         ("stock", "usrsctp", "signalling", *AUTO),
                         [_change(20, loss=100)]),
    **{f"spacing_{period}{suffix}": _minor(
        [SHORT], _messages(period, 1000), ("signalling", "auto_sender"),
        extras=extras)
       for period in SPACINGS
       for suffix, extras in (("", []), ("_no_i", ["clear_i_bit"]))},

    # Changeover
    "changeover": _minor(
        [Link(rate=0.5, delay=50), Link(rate=1, delay=25)],
        _bulk(15, window=20 * KB, primary=[(5, 1)]),
        ("stock", "cacc0", "cacc1", "cacc2", "cacc3")),
    "changeover_sweep": Scenario(
        [SLOW, SLOW], {"buffer": 64 * KB, "window": 20 * KB},
        ("stock", "cacc0", "cacc1", "cacc2", "cacc3"), experiment="sweep"),

    # New-Reno: packets of 1,000 bytes, as in the paper
    **{f"drops_{len(drops)}": _minor(
        [Link(rate=0.8, delay=100, mtu=1052)],
        _bulk(5, size=1000, buffer=64 * KB, quickack=True),
        ("stock", "rfc2960", "newreno", "tcp_reno"), drops=drops,
        extras=["droplist"], analysis="picture" if len(drops) == 2 else "")
       for drops in DROPS},

    # Eifel
    "one_spike": Scenario([STALLING], _bulk(16, buffer=32 * KB),
                          ("default", "eifel1"), _stalls((6, 4), 10),
                          analysis="picture"),
    **{f"late_{rate}": _minor(
        [replace(SLOW, late=rate, late_by=80)],
        _bulk(200, buffer=64 * KB), EIFEL)
       for rate in REORDER_RATES},
    **{f"stalls_{gap}{suffix}": _minor(
        links, _bulk(200, buffer=64 * KB), EIFEL, _random_stalls(gap))
       for gap in STALL_GAPS
       for suffix, links in (("", [STALLING]), ("_two", [STALLING, SLOW]))},
    "spike_4m_two": _minor([replace(STALLING, rate=0.25)] * 2, FOUR_MB,
                           EIFEL, SPIKES),

    # RSCTP
    "cross": Scenario([CLEAN, replace(CLEAN, rate=2)], _bulk(),
                      ("rsctp", "rsctp_sender"), CROSS, analysis="estimates"),
    "loss_estimate": Scenario([replace(CLEAN, loss=5)], _bulk(),
                              ("rsctp", "rsctp_sender"), analysis="estimates"),
    **{f"lossy_{loss}": _minor(
        [replace(CLEAN, loss=loss), CLEAN], _bulk(),
        (*RSCTP, "tcp_westwood"))
       for loss in LOSS_RATES},
    **{f"lossy_{loss}_both": _minor(
        [replace(CLEAN, loss=loss)] * 2, _bulk(), RSCTP)
       for loss in LOSS_RATES},
    **{f"verdicts_{loss}": Scenario(
        [replace(CLEAN, loss=loss)], _bulk(), ["rsctp"], CROSS,
        extras=["capture"], analysis="verdicts") for loss in (0, 1, 5)},
    # A window that the queue holds: its overflow would cause a switch too.
    "loss_starts": Scenario([CLEAN, CLEAN], _bulk(buffer=96 * KB),
                            ("rsctp", "rsctp_select"), [_change(30, loss=10)],
                            analysis="switches", runs=5),

    # Path selection
    "slow_primary": _minor([replace(SHORT, delay=100), SHORT],
                           _messages(20, 3000), SELECT),
    "lossy_primary": _minor([replace(CLEAN, loss=8), CLEAN], _bulk(),
                            SELECT),
    "trade_places": _minor(
        [SHORT, replace(SHORT, delay=100)], _messages(20, 2000), SELECT,
        [_change(20, 0, delay=100), _change(20, 1, delay=10)],
        analysis="switches"),
    "equal_idle": _minor([CLEAN, CLEAN], _messages(1000, 600), SELECT),
    "equal_busy": _minor([replace(CLEAN, rate=2)] * 2, _bulk(600), SELECT),
    "thin_alternate": _minor([CLEAN, Link(rate=1, delay=5, queue=42)],
                             _bulk(), SELECT),
    "thesis": _minor(
        [Link(rate=0.5, delay=200, queue=50)] * 2,
        _bulk(20, size=1448, window=128 * KB),
        (*THESIS, *(f"{name}_2960" for name in THESIS)), analysis="sent",
        runs=5),

    # Processor time
    "cpu": Scenario([Link()], _bulk(2, batch=1),
                    ("stock", "tcp_cubic", "default", "bulk", "auto"),
                    experiment="instructions"),
    **{f"cpu_{window}": Scenario(
        [Link(rate=100, delay=window * 0.0585, loss=1)],
        _bulk(4 + window * 0.003, batch=1, buffer=128 * MB),
        ("bulk", "auto"), experiment="instructions")
       for window in (1000, 10000)},
    **{f"cpu_iperf_{name}": Scenario(
        [Link()], {"time": 1, "size": size, "buffer": 4 * MB},
        (*USUAL, "default"), experiment="iperf_cost")
       for name, size in CPU_SIZES.items()},
    "two_gigabit": Scenario(
        [Link(rate=2000, delay=50, queue=17000, loss=0.01)],
        {"time": 10, "size": 28000}, USUAL, buffer_max=128 * MB),
}
