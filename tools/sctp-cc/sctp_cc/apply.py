# SPDX-License-Identifier: GPL-2.0
"""Applying a profile, all or nothing."""

from pathlib import Path
from typing import Optional, TypedDict

from . import Error, keep, live, netns, profile, settings
from .settings import APPLY_NAMESPACES, APPLY_SOCKETS, PREFIX, Value


class Change(TypedDict):
    old: Optional[Value]
    new: Value


class Outcome(TypedDict):
    profile: str
    changes: dict[str, Change]
    applied: bool
    kept: bool
    all_netns: bool
    inherited: bool  # by new namespaces
    live: Optional[live.Live]


class Incomplete(Error):
    """The settings have changed, but have not reached all that they should."""


def _write(root: Path, chosen: profile.Profile) -> None:
    try:
        settings.write(root, chosen.values)
    except settings.Refused as error:
        raise Error(f"{chosen.path}:{chosen.lines[error.name]}: cannot set "
                    f"{PREFIX}{error.name} to {chosen.values[error.name]}: "
                    f"{error}") from error


def _check_reach(root: Path, all_netns: bool) -> None:
    if not settings.can_apply(root):
        raise Error("the running module is too old for --live and "
                    "--all-netns; 'sctp-cc status' says if a reboot is needed")
    if all_netns and "inherit" not in settings.read(root):
        raise Error("--all-netns works only in the initial network namespace")


def _here(root: Path) -> int:
    return (root / "proc/self/ns/net").stat().st_ino


def _go_live(root: Path, all_netns: bool) -> live.Live:
    values = settings.read(root)
    if not all_netns:
        before = live.count(root)
        settings.apply(root, APPLY_SOCKETS)
        return live.total([live.tally(root, before, values)], values)

    counts = dict(it for _, it in netns.visit(
        lambda: (_here(root), live.count(root))))
    settings.apply(root, APPLY_SOCKETS | APPLY_NAMESPACES)
    return live.total([it for _, it in netns.visit(lambda: live.tally(
        root, counts.get(_here(root), (0, 0)), values))], values)


def apply(root: Path, name: str, persist: bool, dry_run: bool,
          all_netns: bool = False, to_sockets: bool = False) -> Outcome:
    chosen = profile.load(profile.find(name))
    if name not in profile.shipped():
        name = str(chosen.path.absolute())
    if not persist and not dry_run:
        settings.require(root, ", and --keep saves a profile for later")
    if all_netns:
        if chosen.values.setdefault("inherit", 1) != 1:
            raise Error(f"{chosen.path}:{chosen.lines['inherit']}: "
                        f"--all-netns needs {PREFIX}inherit = 1")
        chosen.lines.setdefault("inherit", 0)

    running = settings.present(root)
    if running and (all_netns or to_sockets):
        _check_reach(root, all_netns)
    before = settings.read(root)
    changes = {setting: Change(old=before.get(setting), new=value)
               for setting, value in chosen.values.items()
               if running and value != before.get(setting)}
    outcome = Outcome(
        profile=name, changes=changes, applied=running and not dry_run,
        kept=persist and not dry_run, all_netns=all_netns, live=None,
        inherited=bool({**before, **chosen.values}.get("inherit")))
    if outcome["applied"]:
        if all_netns or to_sockets:
            settings.apply(root, 0)  # to nothing: fails without permission
        _write(root, chosen)
    if outcome["kept"]:
        try:
            keep.save(root, chosen, name)
        except BaseException:
            settings.write(root, before)
            raise

    # Last, since it cannot be taken back.
    try:
        if outcome["applied"] and to_sockets:
            outcome["live"] = _go_live(root, all_netns)
        elif outcome["applied"] and all_netns:
            settings.apply(root, APPLY_NAMESPACES)
    except (Error, OSError) as error:
        raise Incomplete(
            f"{name} is set in this namespace, but may not have reached all "
            f"the rest: {error}", "run the command again") from error
    return outcome


def _describe_applied(outcome: Outcome) -> list[str]:
    name = outcome["profile"]
    if not (outcome["changes"] or outcome["all_netns"] or outcome["live"]):
        return [f"{name} is already in effect."]
    lines = [f"Applied {name}" + (
        " to every network namespace, present and future."
        if outcome["all_netns"] else
        ", which new network namespaces inherit." if outcome["inherited"]
        else ".")]
    if outcome["live"]:
        return lines + live.describe(outcome["live"])
    return lines + ["Open sockets keep their settings; --live changes them."]


def describe(outcome: Outcome) -> str:
    lines = [f"{PREFIX}{name}: {change['old']} -> {change['new']}"
             for name, change in outcome["changes"].items()]
    name = outcome["profile"]
    if outcome["applied"]:
        lines += _describe_applied(outcome)
        if outcome["kept"]:
            lines.append("It will be applied again after each reboot.")
    elif outcome["kept"]:
        lines.append(f"Kept {name}. The sctp-cc module is not running; the "
                     "profile takes effect when it loads.")
    else:
        lines.append(f"{name} is valid. Nothing was changed.")
    return "\n".join(lines)
