# SPDX-License-Identifier: GPL-2.0
"""A picture of sequence, window and RTT over time. Needs matplotlib."""

from pathlib import Path
from typing import Any, Optional, TypedDict

from . import Error, events, timeline
from .timeline import Series, Timeline

# matplotlib's Axes; it has no type annotations.
Axes = Any

# Red and green are kept for losses and undos.
PATH_COLOURS = ("tab:blue", "tab:orange", "tab:purple", "tab:cyan",
                "tab:brown", "tab:pink", "tab:olive")

# Marker and label by the reason of a loss event
LOSS_STYLES = {
    "miss": ("x", "lost: miss reports"),
    "rack": ("+", "lost: RACK"),
    "timeout": ("v", "lost: timeout"),
    "probe": ("^", "tail loss probe"),
    "resend": ("D", "resent at a switch"),
}

# Beyond these, marks would hide the data and points bloat a vector format.
MAX_SWITCH_LABELS = 12
MAX_UNDO_LINES = 50
MAX_VECTOR_POINTS = 5000


class Summary(TypedDict):
    file: str
    assoc: int
    sport: int
    paths: list[str]
    sent: int
    resent: int
    losses: dict[str, int]
    undos: dict[str, int]
    switches: int
    other_assocs: list[int]
    dropped: int


def _line(axes: Axes, series: Series, scale: float = 1, **style: Any) -> None:
    if series:
        axes.plot([time for time, _ in series],
                  [value / scale for _, value in series],
                  rasterized=len(series) > MAX_VECTOR_POINTS, **style)


def _steps(axes: Axes, series: Series, scale: float = 1, **style: Any) -> None:
    _line(axes, series, scale, drawstyle="steps-post", **style)


def _points(axes: Axes, series: Series, marker: str, **style: Any) -> None:
    _line(axes, series, linestyle="none", marker=marker, **style)


def _colours(line: Timeline) -> dict[str, str]:
    return {name: PATH_COLOURS[index % len(PATH_COLOURS)]
            for index, name in enumerate(line.paths)}


def draw_sequence(axes: Axes, line: Timeline) -> None:
    _steps(axes, line.acked, color="grey", linewidth=0.8,
           label="acknowledged")
    total = sum(len(path.sent) for path in line.paths.values())
    for name, colour in _colours(line).items():
        path = line.paths[name]
        share = len(path.sent) / (total or 1)
        _points(axes, path.sent, ".", color=colour, markersize=3,
                label=f"sent to {name}" + f" ({share:.0%})" * (share < 1))
        _points(axes, path.resent, "s", color=colour, markersize=6,
                fillstyle="none", label=f"resent to {name}")
    for reason, series in line.losses.items():
        marker, label = LOSS_STYLES.get(reason, ("x", f"lost: {reason}"))
        _points(axes, series, marker, color="tab:red", markersize=6,
                label=f"{label} ({len(series)})")
    for reason, series in line.undos.items():
        _points(axes, series, "o", color="tab:green", markersize=10,
                fillstyle="none", markeredgewidth=1.5,
                label=f"undone: {reason} ({len(series)})")
    axes.set_ylabel("TSN, from the first")


def draw_window(axes: Axes, line: Timeline) -> None:
    top = 0.0
    for name, colour in _colours(line).items():
        path = line.paths[name]
        which = f" {name}" if len(line.paths) > 1 else ""
        _steps(axes, path.flight, 1000, color=colour, linewidth=0.6,
               alpha=0.35, label="in flight" + which)
        _steps(axes, path.ssthresh, 1000, color=colour, linewidth=0.9,
               linestyle="--", label="ssthresh" + which)
        _steps(axes, path.cwnd, 1000, color=colour, linewidth=1.5,
               label="cwnd" + which)
        top = max([top, *(value for _, value in path.cwnd + path.flight)])
    # ssthresh starts as high as the peer's buffer, and must not set the scale.
    axes.set_ylim(0, top * 1.1 / 1000 or 1)
    axes.set_ylabel("window (kB)")


def draw_rtt(axes: Axes, line: Timeline) -> None:
    for name, colour in _colours(line).items():
        path = line.paths[name]
        which = f" {name}" if len(line.paths) > 1 else ""
        _points(axes, path.rtt_ms, ".", color=colour, markersize=3,
                alpha=0.4, label="samples" + which)
        _steps(axes, path.srtt_ms, color=colour, linewidth=1.5,
               label="smoothed" + which)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set_ylabel("RTT (ms)")


def _mark(panels: list[Axes], line: Timeline) -> None:
    """Draw undos and switches as lines through all panels."""
    undos = [time for series in line.undos.values() for time, _ in series]
    switches = [switch.time for switch in line.switches]
    for axes in panels:
        full_height = dict(ymin=0, ymax=1, zorder=0,
                           transform=axes.get_xaxis_transform())
        if 0 < len(undos) <= MAX_UNDO_LINES:
            axes.vlines(undos, color="tab:green", linewidth=0.8,
                        linestyle=":", **full_height)
        if switches:
            axes.vlines(switches, color="black", linewidth=0.8,
                        linestyle="-.", **full_height,
                        label=f"path switch ({len(switches)})"
                        if axes is panels[0] else None)
    if len(switches) <= MAX_SWITCH_LABELS:
        for switch in line.switches:
            _label_switch(panels[0], switch)


def _label_switch(axes: Axes, switch: timeline.Switch) -> None:
    # The sequence runs along the diagonal, so the other corners are free.
    early = switch.time < sum(axes.get_xlim()) / 2
    axes.annotate(f"{switch.reason}: to {switch.path}",
                  (switch.time, 0.98 if early else 0.02),
                  xycoords=axes.get_xaxis_transform(), xytext=(-2, 0),
                  textcoords="offset points", rotation=90, ha="right",
                  va="top" if early else "bottom", fontsize=7)


def draw(line: Timeline, file: Path, title: str) -> None:
    try:
        from matplotlib.figure import Figure  # type: ignore
    except ImportError as error:
        raise Error("plot needs matplotlib: install python3-matplotlib, or "
                    "copy the recording to a machine that has it") from error

    figure = Figure(figsize=(12, 9), constrained_layout=True)
    formats = figure.canvas.get_supported_filetypes()
    if file.suffix[1:].lower() not in formats:
        raise Error(f"{file}: the name must end in a picture format, such as "
                    ".png, .svg or .pdf")
    panels = list(figure.subplots(3, sharex=True,
                                  gridspec_kw={"height_ratios": (3, 2, 1.5)}))
    draw_sequence(panels[0], line)
    draw_window(panels[1], line)
    draw_rtt(panels[2], line)
    _mark(panels, line)
    for axes in panels:
        axes.grid(alpha=0.25)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8,
                        frameon=False)
    panels[0].set_title(title.replace("$", r"\$"))
    panels[-1].set_xlabel("time (s)")
    figure.savefig(file, dpi=110)


def plot(source: Path, file: Path, assoc: Optional[int] = None,
         port: Optional[int] = None, start: float = 0,
         end: float = float("inf"), title: Optional[str] = None) -> Summary:
    recording = events.load(source)
    if file.exists() and file.samefile(source):
        raise Error(f"{file}: the picture would overwrite the recording")
    chosen = timeline.select(recording.events, assoc, port)
    line = Timeline(chosen, start, end)
    if not line.paths:
        raise Error("no events in that span of time; the last one is at "
                    f"{chosen[-1].time - chosen[0].time:.3f} s")
    title = title or f"association {line.assoc}, port {line.sport}"
    if recording.dropped:
        title += f" ({recording.dropped} events were not recorded)"
    draw(line, file, title)
    return Summary(
        file=str(file), assoc=line.assoc, sport=line.sport,
        paths=list(line.paths),
        sent=sum(len(path.sent) for path in line.paths.values()),
        resent=sum(len(path.resent) for path in line.paths.values()),
        losses={why: len(series) for why, series in line.losses.items()},
        undos={why: len(series) for why, series in line.undos.items()},
        switches=len(line.switches),
        other_assocs=sorted({event.assoc for event in recording.events}
                            - {line.assoc}),
        dropped=recording.dropped)


def describe(summary: Summary) -> str:
    text = (f"{summary['file']}: association {summary['assoc']}; "
            f"chunks sent {summary['sent']}, resent {summary['resent']}, "
            f"undos {sum(summary['undos'].values())}, "
            f"path switches {summary['switches']}")
    others = summary["other_assocs"]
    if others:
        text += ("\nAlso recorded, for --assoc: "
                 + " ".join(map(str, others[:20]))
                 + (" ..." if len(others) > 20 else ""))
    return text
