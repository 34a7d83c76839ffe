# SPDX-License-Identifier: GPL-2.0
"""The tables of the results and papers pages, named as in their templates."""

import math
from typing import Callable, Iterable, Iterator, Sequence

from . import results, scenarios
from .results import figure
from .text import Row, number
from .variants import THESIS, VARIANTS

Table = Iterator[Row]   # the first row is the heading

TABLES: dict[str, Callable[[], Table]] = {}

BULK = ("stock", "usrsctp", "tcp_cubic", "tcp_bbr", "auto", "auto_sender",
        "bulk", "bulk_sender")
FUNCTIONS = 16
PUBLISHED_THESIS = {"UNMOD": "776 (0)", "MROUTE": "723 (2)",
                    "IGNORE": "652 (2)", "INC": "829 (2)",
                    "CwndOLD1": "937 (25)", "CwndOLD2": "765 (2)",
                    "CwndOLD3": "775 (2)"}


def _table(function: Callable[[], Table]) -> Callable[[], Table]:
    TABLES[function.__name__] = function
    return function


def _titles(variants: Iterable[str]) -> list[str]:
    return [VARIANTS[name].title for name in variants]


def _entry(scenario: str, variant: str, key: str, aside: str) -> str:
    """A figure, and another in brackets if there is one."""
    other = figure(scenario, variant, aside)
    return number(figure(scenario, variant, key)) + (
        "" if math.isnan(other) else f" ({number(other)})")


def _grid(corner: str, variants: Sequence[str],
          rows: Iterable[tuple[str, str, str]], aside: str = "") -> Table:
    """A column for each variant; a row is a title, a scenario and a key."""
    yield [corner, *_titles(variants)]
    for title, scenario, key in rows:
        yield [title, *(_entry(scenario, name, key, aside)
                        for name in variants)]


def _goodput(*names: str) -> list[tuple[str, str, str]]:
    return [(f"``{name}``, s", name, "seconds") if "4m" in name
            else (f"``{name}``", name, "mbps") for name in names]


def _percent(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:+.1f}%"


@_table
def bulk() -> Table:
    return _grid("Scenario", BULK, _goodput(
        "clean", "loss1", "loss5", "reorder", "jitter", "spike", "spike_4m",
        "long_fat", "satellite", "shallow", "sack_loss", "rate_steps"),
        "copies")


@_table
def single_settings() -> Table:
    return _grid("Scenario", ("stock", "default", "eifel1", "eifel2",
                              "dup_tsn", "frto", "rack", "rsctp", "cubic",
                              "tcp_cubic"),
                 _goodput("clean", "reorder", "reorder_short", "jitter",
                          "spike_4m", "long_fat_cubic"), "copies")


@_table
def sharing() -> Table:
    yield ("Flow", "Beside TCP CUBIC", "Beside TCP Reno", "Beside itself",
           "Jain's index", "``deep_queue``: Mbit/s (ms)")
    for name in ("stock", "tcp_reno", "tcp_cubic", "tcp_bbr", "auto", "cubic",
                 "bbr", "rsctp"):
        yield (VARIANTS[name].title,
               *(_entry(f"beside_{rival}", name, "mbps", "rival_mbps")
                 for rival in ("cubic", "reno", "itself")),
               results.jain(name),
               _entry("deep_queue", name, "mbps", "rtt_ms"))


@_table
def messages() -> Table:
    return _grid("Delay in ms", (*BULK[:6], "signalling"), [
        (f"``{name}``, {title}", name, key)
        for name in ("signalling", "sparse", "failover")
        for key, title in (("p99", "99th percentile"), ("worst", "worst"))])


@_table
def spacings() -> Table:
    yield ["Spacing in ms", *scenarios.SPACINGS]
    for variant in ("auto_sender", "signalling"):
        for suffix, verb in (("", "honours"), ("_no_i", "ignores")):
            yield [f"{VARIANTS[variant].title} that {verb} the I bit",
                   *(results.copies_percent(f"spacing_{ms}{suffix}", variant)
                     for ms in scenarios.SPACINGS)]


@_table
def low_rto() -> Table:
    return _grid("Count", ("stock", *scenarios.AUTO),
                 [("``low_rto``: copies", "low_rto", "copies")])


@_table
def aggregate() -> Table:
    return _grid(
        "Scenario", ("stock", "auto", "mptcp_cubic", "mptcp_bbr", "aggregate",
                     "aggregate_sender"),
        [*_goodput("two_equal", "three_equal", "four_equal", "two_unequal",
                   "two_unequal_clean", "two_shared"),
         ("``two_shared``: the TCP flow", "two_shared", "rival_mbps"),
         ("``path_returns``: longest pause, ms", "path_returns", "pause_ms"),
         ("``path_returns``: the last 10 s", "path_returns", "after_mbps")])


@_table
def redundant() -> Table:
    return _grid("Delay in ms",
                 ("stock", "auto", "redundant", "redundant_sender"),
                 [("``two_lossy``, 99th percentile", "two_lossy", "p99"),
                  ("``path_dies``, worst", "path_dies", "worst")])


@_table
def changeover() -> Table:
    return _grid("Count", scenarios.SCENARIOS["changeover"].variants, (
        ("``changeover``: copies", "changeover", "copies"),
        ("Sweep: cases with a fast retransmission", "changeover_sweep",
         "fast"),
        ("Sweep: cases with a timeout", "changeover_sweep", "timeouts"),
        ("Sweep: copies in all", "changeover_sweep", "copies")))


@_table
def drops() -> Table:
    return _grid("Dropped", scenarios.SCENARIOS["drops_0"].variants, [
        (", ".join(map(str, numbers)) or "none", f"drops_{len(numbers)}",
         "messages") for numbers in scenarios.DROPS])


@_table
def eifel_late() -> Table:
    return _grid("Late", scenarios.EIFEL, [
        (f"{rate}%", f"late_{rate}", "mbps")
        for rate in scenarios.REORDER_RATES], "copies")


@_table
def eifel_stalls() -> Table:
    published = {(10, ""): "about +9%", (70, ""): "about +3%"}
    yield ["Stalls every", *_titles(scenarios.EIFEL),
           "``eifel=1`` over stock", "Published"]
    for suffix, paths in (("", "one path"), ("_two", "two paths")):
        for gap in scenarios.STALL_GAPS:
            name = f"stalls_{gap}{suffix}"
            yield [f"{gap} to {gap + 10} s, {paths}",
                   *(_entry(name, variant, "mbps", "copies")
                     for variant in scenarios.EIFEL),
                   _percent(results.gain(name, "eifel1", "stock")),
                   published.get((gap, suffix), "no gain" if suffix else "–")]


@_table
def eifel_download() -> Table:
    yield from _grid("Seconds", scenarios.EIFEL, (
        ("One path", "spike_4m", "seconds"),
        ("Two paths", "spike_4m_two", "seconds")), "copies")
    yield "Published, one path", "–", 197.2, 163.4, "–", 178.3
    yield "Published, two paths", "–", 199.8, 182.1, "–", 191.9


@_table
def rsctp_estimates() -> Table:
    variants = ("rsctp", "rsctp_sender")
    yield ["Percent", *_titles(variants), "Published"]
    for title, name, key, published in (
            ("Mean error of the bandwidth", "cross", "bandwidth_error",
             "13.55"),
            ("Mean error of a pair", "cross", "pair_error", "–"),
            ("Mean estimate of loss", "loss_estimate", "loss_estimate", "–"),
            ("Loss in that run", "loss_estimate", "loss_real", "–")):
        yield [title, *(figure(name, v, key) for v in variants), published]


@_table
def rsctp_loss() -> Table:
    yield ["Mbit/s", *(f"{loss}%" for loss in scenarios.LOSS_RATES), "Mean",
           "Over stock", "Over RFC 2960", "Published"]
    for suffix, where, published in (("", "primary", "+20.8%"),
                                     ("_both", "both", "+40%")):
        for name in scenarios.SCENARIOS[f"lossy_1{suffix}"].variants:
            yield [f"{VARIANTS[name].title}, {where}",
                   *(figure(f"lossy_{loss}{suffix}", name)
                     for loss in scenarios.LOSS_RATES),
                   results.lossy_mean(name, suffix),
                   *(_percent(results.lossy_gain(name, base, suffix))
                     for base in ("stock", "rfc2960")),
                   published if name == "rsctp" else "–"]


@_table
def rsctp_verdicts() -> Table:
    yield ("Link loss", "Queue drops called congestion",
           "Link drops called link errors", "Nothing dropped", "Right, %")
    for loss in (0, 1, 5):
        for run in results.runs(f"verdicts_{loss}", "rsctp")[:1]:
            counts = run["verdicts"]
            queue, link, nowhere = (
                sum(n for key, n in counts.items() if key.startswith(place))
                for place in ("queue", "link", "nowhere"))
            right = (queue - counts.get("queue link", 0),
                     counts.get("link link", 0))
            yield (f"{loss}%", f"{right[0]} of {queue}",
                   f"{right[1]} of {link}", nowhere,
                   100 * sum(right) / (queue + link or math.nan))


@_table
def rsctp_friendly() -> Table:
    return _grid("Loss", ("tcp_reno", "rsctp"), [
        (f"{loss}%", f"beside_reno_{loss}", "mbps") for loss in (1, 5)],
        "rival_mbps")


@_table
def rsctp_switch() -> Table:
    yield "``loss_starts``", "Mbit/s", "Runs", "Seconds until it switches"
    for name in scenarios.SCENARIOS["loss_starts"].variants:
        seconds = sorted(results.switched("loss_starts", name))
        yield (VARIANTS[name].title, figure("loss_starts", name),
               len(results.runs("loss_starts", name)),
               ", ".join(map(number, seconds)) or "–")


@_table
def selection() -> Table:
    return _grid("Figure (switches)", scenarios.SELECT, [
        (f"``{name}``: {unit}", name, key) for name, key, unit in (
            ("slow_primary", "p50", "median delay, ms"),
            ("lossy_primary", "mbps", "Mbit/s"),
            ("trade_places", "followed_s", "s to follow"),
            ("equal_idle", "p50", "median delay, ms"),
            ("equal_busy", "mbps", "Mbit/s"),
            ("thin_alternate", "mbps", "Mbit/s"))], "switches")


@_table
def thesis() -> Table:
    yield ("Variant", "Settings", "Published", "On RFC 2960", "Delivered",
           "On defaults", "Delivered")
    for name, settings in THESIS.items():
        words = " ".join(f"``{key}={value}``"
                         for key, value in settings.items())
        yield (name, words or "–", PUBLISHED_THESIS.get(name, "–"),
               *(entry for variant in (f"{name}_2960", name) for entry in (
                   _entry("thesis", variant, "sent", "switches"),
                   number(figure("thesis", variant, "messages")))))


@_table
def processor() -> Table:
    yield "Flow", "Instructions", "Over stock"
    for name in scenarios.SCENARIOS["cpu"].variants:
        yield (VARIANTS[name].title, figure("cpu", name, "instructions"),
               f"{results.ratio('cpu', name, 'stock', 'instructions'):.3f}")


@_table
def processor_windows() -> Table:
    return _grid("Scenario", ("auto", "bulk"), [
        (f"``{name}``", name, "instructions")
        for name in ("cpu_1000", "cpu_10000")], "window")


@_table
def processor_sizes() -> Table:
    return _grid("Message, bytes",
                 ("tcp_cubic", "stock", "default", *scenarios.AUTO),
                 [(number(size), f"cpu_iperf_{name}", "instructions")
                  for name, size in scenarios.CPU_SIZES.items()])


@_table
def processor_functions() -> Table:
    """The functions that weigh most in any column, and then the rest."""
    columns = [("1400", "stock"), ("1400", "auto"), ("64k", "stock"),
               ("64k", "auto"), ("64k", "tcp_cubic")]
    costs = [{name: round(share * run["instructions"])
              for run in results.runs(f"cpu_iperf_{size}", variant)[:1]
              for name, share in run.get("functions", {}).items()}
             for size, variant in columns]
    yield ["Function", *(f"{VARIANTS[variant].title}, {size}"
                         for size, variant in columns)]
    for name in sorted(set().union(*costs), key=lambda name: (
            -max(cost.get(name, 0) for cost in costs), name))[:FUNCTIONS]:
        yield [f"``{name}``", *(cost.pop(name, 0) for cost in costs)]
    for title, prefix in (("Other ``sctp_*``", "sctp_"), ("The rest", "")):
        yield [title, *(sum(cost.pop(name) for name in list(cost)
                            if name.lstrip("_").startswith(prefix))
                        for cost in costs)]


@_table
def processor_link() -> Table:
    return _grid("Scenario", scenarios.USUAL,
                 [("``two_gigabit``", "two_gigabit", "mbps")])
