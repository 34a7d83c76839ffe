# SPDX-License-Identifier: GPL-2.0
"""Counters and the figures of paths, in Prometheus's text format."""

import os
import re
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple, Optional, TypedDict, Union

from . import Error, counters, keep, profile, settings, show
from .host import Host

Labels = dict[str, str]


class Sample(TypedDict):
    labels: Labels
    value: Union[int, float]


class Family(TypedDict):
    type: str
    help: str
    samples: list[Sample]


class Figure(NamedTuple):
    column: str  # of /proc/net/sctp/cc
    name: str
    help: str
    divisor: int = 1


ASSOCIATION = (
    Figure("outstanding", "outstanding_bytes", "Data in flight on all paths"),
    Figure("peer_rwnd", "peer_window_bytes",
           "What is left of the peer's receive window"),
    Figure("switches", "switches_total", "Moves of new data to another path"),
)
PATH = (
    Figure("cwnd", "cwnd_bytes", "Congestion window"),
    Figure("ssthresh", "ssthresh_bytes", "Slow start threshold"),
    Figure("flight", "flight_bytes", "Data in flight"),
    Figure("mtu", "mtu_bytes", "Path MTU"),
    Figure("srtt_us", "srtt_seconds", "Smoothed round-trip time", 10**6),
    Figure("rttvar_us", "rttvar_seconds",
           "Mean deviation of the round-trip time", 10**6),
    Figure("min_rtt_us", "min_rtt_seconds", "Recent minimum round-trip time",
           10**6),
    Figure("rto_ms", "rto_seconds", "Retransmission timeout", 1000),
    Figure("errors", "errors", "Timeouts since the path last answered"),
    Figure("loss_ppm", "loss_ratio", "Estimated loss rate", 10**6),
    Figure("delivery_rate", "delivery_bytes_per_second", "Delivery rate"),
    Figure("pacing_rate", "pacing_bytes_per_second", "Pacing rate"),
    Figure("cuts", "cuts_total", "Congestion responses"),
    Figure("undos", "undos_total", "Congestion responses taken back"),
    Figure("bytes_sent", "sent_bytes_total",
           "Payload sent, retransmissions included"),
)

# The one figure of /proc/net/sctp/snmp that also falls
GAUGE = "SctpCurrEstab"


class Reading(NamedTuple):
    name: str
    help: str
    labels: Labels
    value: Union[int, float]


def _counters(root: Path) -> Iterator[Reading]:
    for counter, value in counters.read(root).items():
        name = re.sub("(?<=[a-z0-9])(?=[A-Z])", "_", counter).lower()
        yield Reading(name if counter == GAUGE else name + "_total",
                      f"{counter} of /proc/net/sctp/snmp", {}, value)


def _figures(prefix: str, figures: tuple[Figure, ...], labels: Labels,
             record: show.Record) -> Iterator[Reading]:
    for column, name, text, divisor in figures:
        if column in record:  # an older module may still be running
            yield Reading(prefix + name, text, labels, record[column]
                          if divisor == 1 else record[column] / divisor)


def _association(assoc: show.Record) -> Iterator[Reading]:
    labels = {"assoc": str(assoc["assoc"]), "sport": str(assoc["sport"])}
    yield Reading("sctp_cc_association_info", "The congestion control",
                  {**labels, "algorithm": assoc["algorithm"]}, 1)
    yield from _figures("sctp_cc_association_", ASSOCIATION, labels, assoc)
    for limit in show.LIMITS if "limit" in assoc else ():
        yield Reading("sctp_cc_association_limited",
                      "1 for what keeps the association from sending more",
                      {**labels, "by": limit}, int(limit == assoc["limit"]))
    for path in assoc["paths"]:
        own = {**labels, "path": path["path"]}
        yield Reading("sctp_cc_path_up", "1 if the path is active", own,
                      int(path["path_state"] == "active"))
        yield Reading("sctp_cc_path_sending", "1 if new data takes the path",
                      own, int("sending" in path["path_flags"]))
        yield from _figures("sctp_cc_path_", PATH, own, path)


def read(root: Path, paths: bool, assoc: Optional[int],
         port: Optional[int]) -> list[Reading]:
    """Those of the caller's network namespace."""
    settings.require(root)
    names = profile.matching(settings.read(root), keep.kept(root))
    found = [Reading(
        "sctp_cc_info", "The module, and the profile that the settings match",
        {"version": Host(root).read("sys/module/sctp/version"),
         "profile": names[0] if names else ""}, 1)]
    found += _counters(root)
    for record in show.associations(root, assoc, port) if paths else ():
        # One that is being set up has no id to tell it from others.
        if record["assoc"]:
            found += _association(record)
    return found


def families(sources: list[tuple[Labels, list[Reading]]]) -> dict[str, Family]:
    """The format wants all samples of a name together."""
    found: dict[str, Family] = {}
    for common, readings in sources:
        for name, text, labels, value in readings:
            if name not in found:
                found[name] = Family(
                    type="counter" if name.endswith("_total") else "gauge",
                    help=text, samples=[])
            found[name]["samples"].append(
                Sample(labels={**common, **labels}, value=value))
    return found


def _labels(labels: Labels) -> str:
    text = ",".join(
        name + '="' + value.replace("\\", r"\\").replace('"', r'\"') + '"'
        for name, value in labels.items())
    return f"{{{text}}}" if text else ""


def describe(found: dict[str, Family]) -> str:
    lines = []
    for name, family in found.items():
        lines += [f"# HELP {name} {family['help']}.",
                  f"# TYPE {name} {family['type']}"]
        lines += [f"{name}{_labels(it['labels'])} {it['value']}"
                  for it in family["samples"]]
    return "\n".join(lines)


def save(path: Path, text: str) -> None:
    """Replace the file at once, so that no collector reads half of it."""
    if os.path.lexists(path) and (path.is_symlink() or not path.is_file()):
        raise Error(f"{path}: not a regular file")
    try:
        fd, draft = tempfile.mkstemp(dir=path.parent, prefix=".sctp-cc-")
    except OSError as error:
        raise Error(f"{path}: {error.strerror}") from error
    try:
        with open(fd, "w", encoding="utf-8") as file:
            os.fchmod(fd, 0o644)
            print(text, file=file)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
