# SPDX-License-Identifier: GPL-2.0
"""What the module is meant to reach, beside what it did."""

import math
from typing import Iterator, NamedTuple

from . import results
from .results import figure, ratio
from .scenarios import CPU_SIZES, SCENARIOS

AT_LEAST, AT_MOST = "≥", "≤"
BULK_MBPS = {"clean": 9.2, "loss1": 9.0, "loss5": 8.5, "reorder": 9.2,
             "jitter": 8.8, "spike": 0.655, "long_fat": 175}


class Target(NamedTuple):
    what: str
    measured: float
    relation: str
    bound: float

    @property
    def verdict(self) -> str:
        if math.isnan(self.measured):
            return "not measured"
        met = (self.measured >= self.bound if self.relation == AT_LEAST
               else self.measured <= self.bound)
        return "met" if met else "MISSED"


def _limit(name: str, variant: str, key: str, relation: str,
           bound: float) -> Target:
    return Target(f"{name}.{variant}: {key}", figure(name, variant, key),
                  relation, bound)


def _beside(name: str, variant: str, key: str, base: str,
            bound: float) -> Target:
    """Goodput must reach the bound, and anything else stay within it."""
    return Target(f"{name}.{variant}: {key} over {base}",
                  ratio(name, variant, base, key),
                  AT_LEAST if key.endswith("mbps") else AT_MOST, bound)


def programs_that_set_nothing() -> Iterator[Target]:
    for ours in ("auto", "bulk"):
        for name in ("plain_wan", "plain_metro"):
            yield _beside(name, ours, "mbps", "tcp", 0.95)
        yield Target(f"loopback.{ours}: mbps over loopback_2m",
                     figure("loopback", ours) / figure("loopback_2m", ours),
                     AT_LEAST, 0.8)
    yield _beside("plain_wan", "auto_sender", "mbps", "stock", 1)
    for ours in ("auto", "signalling_both"):
        yield _limit("huge_message", ours, "messages", AT_LEAST,
                     SCENARIOS["huge_message"].flow["count"])
        yield _beside("nagle_bursts", ours, "p99", "tcp", 1.5)
        yield _beside("storm", ours, "p99", "tcp", 1.1)
        yield _limit("dial", ours, "p99", AT_MOST, 400)
        yield _beside("outage_dial", ours, "worst", "tcp", 1)
    for name, ours in (("late_alternate", "auto"),
                       ("late_alternate_forward", "auto"),
                       ("late_alternate_forward", "auto_sender")):
        yield Target(f"{name}.{ours}: worst of all runs",
                     max((run["worst"] for run in results.runs(name, ours)),
                         default=math.nan), AT_MOST, 2000)


def rough_links() -> Iterator[Target]:
    for name in ("wifi", "radio"):
        yield _beside(name, "auto", "mbps", "tcp", 0.95)
    for ours in ("auto", "auto_sender"):
        yield _limit("policer", ours, "policed", AT_MOST, 8)
        yield _beside("policer", ours, "mbps", "tcp", 0.9)
    for name, key, bound in (("busy", "p99", 0.7), ("rpc_busy", "p99", 1),
                             ("rpc_large", "p50", 1.1), ("rpc", "p99", 0.5),
                             ("reroute", "p99", 0.5)):
        yield _beside(name, "auto", key, "tcp", bound)
    yield _limit("low_rto", "auto", "copies", AT_MOST, 0)


def several_paths() -> Iterator[Target]:
    """auto uses only the primary, which is never the worse path."""
    yield _beside("two_equal", "aggregate", "mbps", "auto", 1.9)
    yield _beside("two_equal", "aggregate", "mbps", "mptcp", 1)
    yield _beside("two_equal", "aggregate_sender", "mbps", "auto_sender", 1.8)
    yield _beside("three_equal", "aggregate", "mbps", "auto", 2.7)
    yield _beside("four_equal", "aggregate", "mbps", "auto", 3.6)
    yield _beside("two_unequal", "aggregate", "mbps", "auto", 1.15)
    yield Target("two_unequal_clean.aggregate: % resent",
                 results.resent_percent("two_unequal_clean", "aggregate"),
                 AT_MOST, 0.5)
    yield _beside("two_shared", "aggregate", "rival_mbps", "auto", 0.8)
    yield _limit("path_returns", "aggregate", "pause_ms", AT_MOST,
                 3 * 2 * SCENARIOS["path_returns"].links[1].delay)
    yield Target("path_returns.aggregate: after_mbps over two_equal",
                 figure("path_returns", "aggregate", "after_mbps") /
                 figure("two_equal", "aggregate"), AT_LEAST, 0.9)
    yield _limit("two_lossy", "redundant", "p99", AT_MOST, 12)
    yield _limit("path_dies", "redundant", "worst", AT_MOST,
                 SCENARIOS["path_dies"].links[1].delay + 5)


def bulk() -> Iterator[Target]:
    for ours in ("auto", "bulk"):
        for name, mbps in BULK_MBPS.items():
            yield _limit(name, ours, "mbps", AT_LEAST, mbps)
        yield _limit("spike_4m", ours, "seconds", AT_MOST, 189)
        for name, mbps in (("loss1", 8.5), ("long_fat", 150)):
            yield _limit(name, f"{ours}_sender", "mbps", AT_LEAST, mbps)
    for name in ("clean", "long_fat_cubic"):
        yield Target(f"{name}: cubic over TCP CUBIC",
                     ratio(name, "cubic", "tcp_cubic"), AT_LEAST, 0.9)
    for name, mbps in (("reorder", 9.2), ("jitter", 8.8)):
        yield Target(f"{name}, rack=1 dup_tsn=1: Mbit/s",
                     figure(name, "rack"), AT_LEAST, mbps)


def sharing() -> Iterator[Target]:
    for ours in ("auto", "bbr"):
        yield _limit("deep_queue", ours, "rtt_ms", AT_MOST, 100)
        yield _limit("beside_cubic", ours, "rival_mbps", AT_LEAST, 1.9)
    yield Target("TCP CUBIC beside cubic: %",
                 results.rival_share("beside_cubic", "cubic"), AT_LEAST, 35)
    for name, index in (("auto", 0.9), ("cubic", 0.9), ("bbr", 0.9),
                        ("rsctp", 0.95)):
        yield Target(f"Two {name} flows: Jain's index", results.jain(name),
                     AT_LEAST, index)
    for name, title in (("reno", "Reno"), ("cubic", "CUBIC")):
        yield Target(f"TCP {title} beside rsctp, over beside itself",
                     results.tcp_beside_rsctp(f"beside_{name}", f"tcp_{name}"),
                     AT_LEAST, 0.85)


def signalling() -> Iterator[Target]:
    for ours in ("auto", "auto_sender", "signalling"):
        for name in ("signalling", "sparse"):
            yield _limit(name, ours, "p99", AT_MOST, 80)
        yield _limit("failover", ours, "worst", AT_MOST, 250)
    for ours in ("auto_sender", "signalling"):
        for suffix in ("", "_no_i"):
            yield Target(f"spacing_*{suffix}.{ours}: most copies, %",
                         results.most_copies(suffix, ours), AT_MOST, 0.5)


def changeover() -> Iterator[Target]:
    yield Target("changeover, cacc=3: copies",
                 figure("changeover", "cacc3", "copies"), AT_MOST, 0)
    for key, what in (("fast", "fast retransmission"),
                      ("timeouts", "timeout")):
        yield Target(f"cacc=3: changeovers with a needless {what}",
                     figure("changeover_sweep", "cacc3", key), AT_MOST, 0)


def eifel() -> Iterator[Target]:
    yield Target("reorder, eifel=1: Mbit/s",
                 figure("reorder", "eifel1"), AT_LEAST, 8)
    yield _limit("reorder", "eifel2", "mbps", AT_LEAST, 8)
    yield _beside("spike_4m_two", "eifel1", "seconds", "stock", 1)
    for key, bound in (("seconds", 189), ("copies", 60)):
        yield Target(f"spike_4m, eifel=1: {key}",
                     figure("spike_4m", "eifel1", key), AT_MOST, bound)


def rsctp() -> Iterator[Target]:
    yield Target("rsctp: error of the bandwidth estimate, %",
                 figure("cross", "rsctp", "bandwidth_error"), AT_MOST, 13.55)
    yield Target("rsctp: error of a pair on an idle path, %",
                 figure("cross", "rsctp", "pair_error"), AT_MOST, 20)
    yield Target("rsctp: error of the loss estimate, points",
                 abs(figure("loss_estimate", "rsctp", "loss_estimate") -
                     figure("loss_estimate", "rsctp", "loss_real")),
                 AT_MOST, 1)
    for suffix, where in (("", "the primary"), ("_both", "both paths")):
        yield Target(f"rsctp over stock, loss on {where}: % more",
                     results.lossy_gain("rsctp", "stock", suffix),
                     AT_LEAST, 20.8)
    yield Target("clean: rsctp over stock",
                 ratio("clean", "rsctp", "stock"), AT_LEAST, 0.97)
    runs = len(results.runs("loss_starts", "rsctp_select")) or math.nan
    yield Target("loss_starts.rsctp_select: share of runs that switch",
                 len(results.switched("loss_starts", "rsctp_select")) / runs,
                 AT_LEAST, 1)


def selection() -> Iterator[Target]:
    mode = "path_select=3"
    for name, key, unit, relation, bound in (
            ("slow_primary", "p50", "median delay, ms", AT_MOST, 15),
            ("lossy_primary", "mbps", "Mbit/s", AT_LEAST, 8.5),
            ("trade_places", "followed_s", "s to follow", AT_MOST, 5),
            ("equal_idle", "switches", "switches", AT_MOST, 2),
            ("equal_busy", "switches", "switches", AT_MOST, 2)):
        yield Target(f"{name}, {mode}: {unit}",
                     figure(name, "select3", key), relation, bound)
    yield Target(f"equal_busy: {mode} over stock",
                 ratio("equal_busy", "select3", "stock"), AT_LEAST, 0.98)
    yield Target("lossy_primary, path_select=2: switches",
                 figure("lossy_primary", "select2", "switches"), AT_LEAST, 1)


def processor() -> Iterator[Target]:
    for name, title, bound in (("default", "defaults", 1.02),
                               ("bulk", "bulk", 1.10),
                               ("auto", "auto", 1.10)):
        yield Target(f"Instructions: {title} over stock",
                     ratio("cpu", name, "stock", "instructions"),
                     AT_MOST, bound)
    for ours in ("auto", "bulk"):
        yield Target(f"cpu_10000.{ours}: instructions over cpu_1000",
                     figure("cpu_10000", ours, "instructions") /
                     figure("cpu_1000", ours, "instructions"), AT_MOST, 1.25)
    for size, bound in (("200", 0.9), ("1400", 0.9), ("64k", 0.6)):
        yield _beside(f"cpu_iperf_{size}", "auto", "instructions", "stock",
                      bound)
    yield Target("cpu_iperf_1m.auto: instructions over cpu_iperf_64k",
                 figure("cpu_iperf_1m", "auto", "instructions") /
                 figure("cpu_iperf_64k", "auto", "instructions"), AT_MOST, 1.1)
    for size in CPU_SIZES:
        yield _beside(f"cpu_iperf_{size}", "default", "instructions", "stock",
                      1.02)
    yield _beside("two_gigabit", "auto", "mbps", "tcp", 0.9)


GROUPS = (programs_that_set_nothing, rough_links, several_paths, bulk, sharing,
          signalling, changeover, eifel, rsctp, selection, processor)
