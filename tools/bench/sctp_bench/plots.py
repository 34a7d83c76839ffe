# SPDX-License-Identifier: GPL-2.0
"""The pictures of the results and papers pages."""

from pathlib import Path
from typing import Any, Sequence

from matplotlib.figure import Figure
from sctp_cc import events, plot, timeline

from . import overview, results, scenarios
from .analysis import available
from .cells import cell
from .results import figure
from .sweep import networks
from .text import number
from .variants import VARIANTS

Axes = Any

COLOURS = {"stock": "#7f7f7f", "tcp_cubic": "#f0b67f", "tcp_bbr": "#d9822b",
           "tcp_reno": "#d9822b", "rfc2960": "#b04a4a",
           "auto_sender": "#8fbbe0"}
OURS = "#1f6fb4"


def _title(variant: str) -> str:
    return VARIANTS[variant].title.replace("``", "")


def _bars(axes: Axes, title: str, scenario: str, key: str) -> None:
    names = (*scenarios.OTHERS, "auto_sender", "auto")
    values = [figure(scenario, name, key) for name in names]
    bars = axes.barh([*map(_title, scenarios.OTHERS), "sctp-cc, sender only",
                      "sctp-cc, both ends"], values,
                     color=[COLOURS.get(name, OURS) for name in names])
    axes.bar_label(bars, list(map(number, values)), padding=3)
    axes.set_title(title, fontsize=10, loc="left")
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.margins(x=0.25)
    axes.set_xticks([])
    axes.tick_params(left=False)
    axes.spines[["top", "right", "bottom"]].set_visible(False)


def headline() -> Figure:
    picture = Figure((10.5, 2.6), constrained_layout=True)
    left, middle, right = picture.subplots(1, 3, sharey=True)
    _bars(left, "200 Mbit/s, 80 ms round trip\nMbit/s, more is better",
          "plain_wan", "mbps")
    _bars(middle, "Bursts of 1,000 messages\n99th percentile in ms, less is "
          "better", "storm", "p99")
    _bars(right, "Connect and ask, 2% loss\n99th percentile in ms, less is "
          "better", "dial", "p99")
    return picture


def sweep() -> Figure:
    """Each curve is sorted by itself, with the worst case on the left."""
    picture = Figure((9.5, 3.4), constrained_layout=True)
    for axes, key, title in zip(picture.subplots(1, 2), ("mbps", "tail"), (
            "Transfers: goodput, more is better",
            "Messages: mean of the slowest 5%, less is better")):
        for base, colour in (("stock", "stock"), ("TCP", "tcp_bbr")):
            ratios = sorted((one.ratio(base)
                             for one in overview.outcomes(networks)
                             if one.case.key == key and base in one.bases),
                            reverse=key == "tail")
            axes.plot([100 * (place + 0.5) / len(ratios)
                       for place in range(len(ratios))], ratios, ".-",
                      color=COLOURS[colour], label=f"auto over {base}")
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:.3g}")
        axes.set(xlabel="% of the cases, worst first", xlim=(0, 100))
        axes.set_title(title, fontsize=10, loc="left")
        axes.grid(alpha=0.25)
        axes.legend()
    return picture


def drops() -> Figure:
    picture = Figure((6, 3.2), constrained_layout=True)
    axes = picture.subplots()
    counts = range(len(scenarios.DROPS))
    for name, marker in zip(scenarios.SCENARIOS["drops_0"].variants, "sv.^"):
        axes.plot(counts, [figure(f"drops_{count}", name, "messages")
                           for count in counts], marker=marker,
                  label=_title(name), color=COLOURS.get(name, OURS))
    axes.set(xlabel="packets dropped from one window",
             ylabel="packets delivered in 5 s")
    axes.grid(alpha=0.25)
    axes.legend()
    return picture


def _timelines(scenario: str, variants: Sequence[str], start: float,
               end: float) -> Figure:
    picture = Figure((9.5, 5), constrained_layout=True)
    panels = picture.subplots(2, len(variants), sharex=True, sharey="row")
    top = 0
    for name, (sequence, window) in zip(variants, panels.T):
        trace = cell(scenario, name).trace
        if not trace.exists():
            continue
        line = timeline.Timeline(timeline.select(events.load(trace).events),
                                 start, end)
        plot.draw_sequence(sequence, line)
        plot.draw_window(window, line)
        top = max(top, window.get_ylim()[1])
        sequence.set_title(_title(name))
        window.set(xlabel="time (s)", ylim=(0, top))
        for axes in (sequence, window):
            axes.grid(alpha=0.25)
            axes.legend(fontsize=7)
    return picture


def two_drops() -> Figure:
    return _timelines("drops_2", ("rfc2960", "newreno"), 0, 2.2)


def spike() -> Figure:
    return _timelines("one_spike", ("default", "eifel1"), 4, 14)


def estimate() -> Figure:
    picture = Figure((6, 3.2), constrained_layout=True)
    axes = picture.subplots()
    scenario = scenarios.SCENARIOS["cross"]
    seconds = range(scenario.flow["time"] + 1)
    axes.step(seconds, [available(scenario, s, s + 1) for s in seconds],
              where="post", color="black", label="left by the cross traffic")
    for name in scenario.variants:
        for run in results.runs("cross", name)[:1]:
            axes.plot(*zip(*run["estimates"]), ".", label=_title(name))
    axes.set(xlabel="time (s)", ylabel="Mbit/s", ylim=(0, None))
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8)
    return picture


def write(directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    for draw in (headline, sweep, drops, two_drops, spike, estimate):
        draw().savefig(directory / f"{draw.__name__}.png", dpi=90,
                       metadata={"Software": None})
