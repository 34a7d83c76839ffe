# SPDX-License-Identifier: GPL-2.0
"""Keeping a profile across reboots.

A file in sysctl.d is not enough: it is read early in the boot, and the module
loads with the first SCTP socket. A udev rule would race with that socket,
which is often the listener that all associations inherit from. But socket()
waits for modprobe, so the profile is applied from an "install" command.
"""

import os
import re
from pathlib import Path
from typing import Optional

from .profile import Profile
from .settings import APPLY_NAMESPACES, APPLY_SOCKETS, PREFIX

SETTINGS = "etc/sysctl.d/90-sctp-cc.conf"

# modprobe obeys the first "install" line, so sort after any that bans SCTP.
HOOK = "etc/modprobe.d/zz-sctp-cc.conf"

NOTICE = ("# Written by 'sctp-cc profile --keep'; "
          "'sctp-cc profile --forget' removes it.\n")

# The load must succeed with the stock module too, which has no such settings.
HOOK_COMMAND = ("/sbin/modprobe --ignore-install sctp $CMDLINE_OPTS && "
                "{{ {} || true; }}")
LOAD = f"/sbin/sysctl -q -e -p /{SETTINGS}"

# Containers that run before the module loads have inherited nothing, and one
# may open a socket while the hook runs. This is not in the file of settings,
# where each "sysctl --system" would repeat it.
SPREAD = (f"/sbin/sysctl -q -e -w {PREFIX}apply="
          f"{APPLY_SOCKETS | APPLY_NAMESPACES}")


def save(root: Path, profile: Profile, name: str) -> None:
    """Write both files, replacing neither until both are on disk."""
    # With "-", a boot at which the module is not yet loaded logs no error.
    lines = "".join(f"-{PREFIX}{setting} = {value}\n"
                    for setting, value in profile.values.items())
    origin = " ".join(name.splitlines())
    hook = HOOK_COMMAND.format(f"{LOAD}; {SPREAD}"
                               if profile.values.get("inherit") else LOAD)
    files = {
        root / HOOK: f"{NOTICE}install sctp {hook}\n",
        root / SETTINGS: f"{NOTICE}# Profile: {origin}\n{lines}",
    }
    drafts: dict[Path, Path] = {}
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(".new")
            with open(draft, "wb") as file:
                drafts[path] = draft
                os.fchmod(file.fileno(), 0o644)
                file.write(text.encode(errors="replace"))
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def forget(root: Path) -> bool:
    """Remove the files. Returns whether there were any."""
    paths = [root / name for name in (HOOK, SETTINGS)
             if (root / name).exists()]
    for path in paths:
        path.unlink()
    return bool(paths)


def kept(root: Path) -> Optional[str]:
    """The name or path that the kept profile was given by."""
    try:
        text = (root / SETTINGS).read_text(errors="replace")
    except FileNotFoundError:
        return None
    match = re.search("^# Profile: (.+)", text, re.MULTILINE)
    return match[1] if match else "/" + SETTINGS
