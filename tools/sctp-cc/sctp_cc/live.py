# SPDX-License-Identifier: GPL-2.0
"""What became of the open associations when a profile was applied to them."""

from pathlib import Path
from typing import Mapping, TypedDict

from . import counters, show
from .settings import Value

# The settings that act as an association or a path begins
AT_SET_UP = {
    "initial_window": "sizes the window of new paths",
    "quick_handshake": "speeds up new handshakes",
}


class Tally(TypedDict):
    """Numbers of associations"""

    changed: int
    overridden: int  # their program has set another value
    without_extensions: int  # which the settings would use
    with_extensions: int  # which the settings would not offer


class Live(Tally):
    at_set_up: list[str]


def _offers_extensions(values: Mapping[str, Value]) -> bool:
    return bool(values.get("eifel") or values.get("extensions")
                or values.get("algorithm") == "rsctp")


def count(root: Path) -> tuple[int, int]:
    found = counters.read(root)
    return (found.get("SctpCcLiveChanges", 0),
            found.get("SctpCcLiveOverrides", 0))


def tally(root: Path, before: tuple[int, int],
          values: Mapping[str, Value]) -> Tally:
    """For the caller's namespace, whose count() was as given."""
    changed, overridden = count(root)
    negotiated = [bool(it["negotiated"]) for it in show.associations(root)]
    offers = _offers_extensions(values)
    return Tally(changed=changed - before[0],
                 overridden=overridden - before[1],
                 without_extensions=negotiated.count(False) if offers else 0,
                 with_extensions=0 if offers else negotiated.count(True))


def total(tallies: list[Tally], values: Mapping[str, Value]) -> Live:
    return Live(
        changed=sum(it["changed"] for it in tallies),
        overridden=sum(it["overridden"] for it in tallies),
        without_extensions=sum(it["without_extensions"] for it in tallies),
        with_extensions=sum(it["with_extensions"] for it in tallies),
        at_set_up=[name for name in AT_SET_UP if values.get(name)])


def _associations(number: int) -> str:
    return f"{number} association{'' if number == 1 else 's'}"


def describe(live: Live) -> list[str]:
    lines = [f"Open sockets have it too: {_associations(live['changed'])} "
             "changed."]
    if live["overridden"]:
        lines.append("Values that the program set itself stay on "
                     f"{_associations(live['overridden'])}.")
    waiting = [f"{name}, which {AT_SET_UP[name]}"
               for name in live["at_set_up"] if live["changed"]]
    if live["without_extensions"]:
        waiting.append(
            "the extensions, if the peer has them, on "
            + _associations(live["without_extensions"]))
    if live["with_extensions"]:
        waiting.append("the end of the extensions, which the peer may still "
                       f"use, on {_associations(live['with_extensions'])}")
    if waiting:
        lines.append("Waiting for a new association:")
    return lines + [f"  - {text}" for text in waiting]
