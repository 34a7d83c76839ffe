# SPDX-License-Identifier: GPL-2.0
"""Which module runs, with what settings, and what is in the way."""

import textwrap
from pathlib import Path
from typing import Optional, TypedDict

from . import keep, netns, obstacles, profile, settings
from .host import Host
from .settings import PREFIX, TABLE, Value


class Changed(TypedDict):
    value: Value
    default: Value


class NamespaceStatus(netns.Namespace):
    profile: Optional[str]
    changed: dict[str, Changed]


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
    namespaces: Optional[list[NamespaceStatus]]


def _kind(present: bool, ours: bool) -> Optional[str]:
    return "sctp-cc" if ours else "stock" if present else None


def _changed(values: dict[str, Value]) -> dict[str, Changed]:
    return {name: Changed(value=value, default=TABLE[name].default)
            for name, value in values.items() if value != TABLE[name].default}


def _namespaces(root: Path, kept: Optional[str]) -> list[NamespaceStatus]:
    return [NamespaceStatus(
        netns=space["netns"], name=space["name"], pid=space["pid"],
        command=space["command"], changed=_changed(values),
        profile=next(iter(profile.matching(values, kept)), None))
        for space, values in netns.visit(lambda: settings.read(root))]


def inspect(root: Path, all_netns: bool = False) -> Status:
    host = Host(root)
    values = settings.read(root)
    module = host.installed
    kept = keep.kept(root)
    matching = profile.matching(values, kept)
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
        changed=_changed(values),
        obstacles=list(obstacles.find(host)),
        namespaces=(_namespaces(root, kept) if all_netns and host.ours
                    else None))


def _module(kind: Optional[str], version: Optional[str]) -> str:
    if kind == "stock":
        return "the kernel's own SCTP"
    return f"{kind} {version or ''}".strip() if kind else "none"


def _profile(name: Optional[str]) -> str:
    return f"profile {name}" if name else "those of no shipped profile"


def _settings(changed: dict[str, Changed], indent: str) -> list[str]:
    return [f"{indent}{PREFIX}{name} = {it['value']} (default {it['default']})"
            for name, it in changed.items()]


def _needs_a_profile(status: Status) -> bool:
    """Whether our module would change nothing, and nobody has said it must."""
    return ("sctp-cc" in (status["running"], status["installed"])
            and not status["changed"] and not status["kept_profile"])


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
        rows.append(("Settings",
                     _profile(" or ".join(status["matching_profiles"]))))
    lines = [f"{label + ':':14}{text}" for label, text in rows]
    lines += _settings(status["changed"], "  ")
    if status["namespaces"]:
        lines.append("Namespaces:")
    for space in status["namespaces"] or ():
        lines.append(f"  {netns.title(space)}: {_profile(space['profile'])}")
        if not space["profile"]:
            lines += _settings(space["changed"], "    ")
    if _needs_a_profile(status):
        lines.append("Recommended:  sctp-cc profile --keep auto")

    lines.append("In the way:" + ("" if status["obstacles"] else "   nothing"))
    for obstacle in status["obstacles"]:
        for mark, text in (("  - ", obstacle["problem"]),
                           ("    ", obstacle["remedy"])):
            lines += textwrap.wrap(
                text, 79, initial_indent=mark, subsequent_indent="    ",
                break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines)
