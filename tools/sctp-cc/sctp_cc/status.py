# SPDX-License-Identifier: GPL-2.0
"""Which module runs, with what settings, and what is in the way."""

import textwrap
from pathlib import Path
from typing import Optional, TypedDict

from . import keep, obstacles, profile, settings
from .host import Host
from .settings import PREFIX, TABLE, Value


class Changed(TypedDict):
    value: Value
    default: Value


class Status(TypedDict):
    kernel: str
    built_in: bool
    running: Optional[str]
    running_version: Optional[str]
    installed: Optional[str]
    installed_version: Optional[str]
    installed_file: Optional[str]
    reboot_needed: bool
    profile: Optional[str]
    matching_profiles: list[str]
    kept_profile: Optional[str]
    changed: dict[str, Changed]
    obstacles: list[obstacles.Obstacle]


def _kind(present: bool, ours: bool) -> Optional[str]:
    return "sctp-cc" if ours else "stock" if present else None


def _matching_profiles(values: dict[str, Value],
                       kept: Optional[str]) -> list[str]:
    """Two profiles may have the same values. The kept one comes first."""
    return sorted((name for name, path in profile.shipped().items()
                   if profile.load(path).values.items() <= values.items()),
                  key=lambda name: name != kept)


def inspect(root: Path) -> Status:
    host = Host(root)
    values = settings.read(root)
    module = host.installed
    kept = keep.kept(root)
    matching = _matching_profiles(values, kept)
    return Status(
        kernel=host.release,
        built_in=host.built_in,
        running=_kind(host.loaded, host.ours),
        running_version=host.read("sys/module/sctp/version") or None,
        installed=_kind(module is not None, host.ours_installed),
        installed_version=module.version or None if module else None,
        installed_file=module.file if module else None,
        reboot_needed=host.loaded and not host.runs_installed,
        profile=matching[0] if matching else None,
        matching_profiles=matching,
        kept_profile=kept,
        changed={name: Changed(value=value, default=TABLE[name].default)
                 for name, value in values.items()
                 if value != TABLE[name].default},
        obstacles=list(obstacles.find(host)))


def _module(kind: Optional[str], version: Optional[str]) -> str:
    if kind == "stock":
        return "the kernel's own SCTP"
    return f"{kind} {version or ''}".strip() if kind else "none"


def describe(status: Status) -> str:
    running = _module(status["running"], status["running_version"])
    installed = _module(status["installed"], status["installed_version"])
    if status["built_in"]:
        installed = "built into the kernel"
    elif status["installed"]:
        installed += f" ({status['installed_file']})"
        if not status["running"]:
            running += "; the first SCTP socket loads the installed module"

    rows = [("Kernel", status["kernel"]), ("Running", running),
            ("Installed", installed),
            ("Reboot", "needed, to run the installed module"
             if status["reboot_needed"] else "not needed"),
            ("Kept profile", status["kept_profile"] or "none")]
    if status["running"] == "sctp-cc":
        names = " or ".join(status["matching_profiles"])
        rows.append(("Settings", f"profile {names}" if names else
                     "those of no shipped profile"))
    lines = [f"{label + ':':14}{text}" for label, text in rows]
    lines += [f"  {PREFIX}{name} = {it['value']} (default {it['default']})"
              for name, it in status["changed"].items()]

    lines.append("In the way:" + ("" if status["obstacles"] else "   nothing"))
    for obstacle in status["obstacles"]:
        for mark, text in (("  - ", obstacle["problem"]),
                           ("    ", obstacle["remedy"])):
            lines += textwrap.wrap(
                text, 79, initial_indent=mark, subsequent_indent="    ",
                break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines)
