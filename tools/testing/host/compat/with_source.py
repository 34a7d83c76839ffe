#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The tests that build 1.0.1's module, and so need the repository's history.

They check the fixtures against that release, and run associations with it.
"""

import functools
import json
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

sys.path[0] = str(Path(__file__).resolve().parents[1])

from cli_support import IN_GUEST, LAB, TOP, run, tap  # noqa: E402
from compat import FIXTURES, PROFILES, observe  # noqa: E402
from guests import stress  # noqa: E402

COMMIT = "1c43dc9"
KERNEL = "debian-6.1"
BUILD = TOP / "build/compat"
SOURCE = BUILD / "1.0.1"
COMMAND = SOURCE / "tools/sctp-cc/sctp-cc"
IN_GUEST_SCRIPT = "tools/testing/host/compat/in-guest"
COPIES = {
    "example.c": "tools/sctp-cc/example.c",
    "linux/sctp_cc.h": "include/uapi/linux/sctp_cc.h",
    **{f"{name}.conf": f"tools/sctp-cc/profiles/{name}.conf"
       for name in PROFILES}}
COMPLAINTS = ("BadSacks", "BadLength", "NotNegotiated", "BadEchoes",
              "BadFeedback")


def unpack() -> None:
    try:
        archive = subprocess.run(["git", "archive", COMMIT], check=True,
                                 capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"This needs release 1.0.1, and git finds no commit {COMMIT} "
                 "here.\nUse a full clone, or 'git fetch --unshallow'.")
    SOURCE.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-xC", SOURCE], input=archive, check=True)


@functools.cache
def old_guest() -> list[str]:
    """The lab's options for a guest that runs a command on the old module"""
    kernel = subprocess.check_output(["tools/lab/kernel", KERNEL], text=True)
    modules = subprocess.check_output(
        [SOURCE / "tools/lab/module", kernel.strip()], text=True).strip()
    return ["--kernel", KERNEL, "--stock", "--no-load", "--", "sh", "-ec",
            'insmod "$0"; exec "$@"', f"{modules}/sctp.ko"]


@tap.test(cases=COPIES)
def copy_is_the_releases(name: str) -> None:
    tap.eq((FIXTURES / name).read_text(), (SOURCE / COPIES[name]).read_text())


@tap.test()
def interface_is_the_releases() -> None:
    found = json.loads(run(LAB, *old_guest(), __file__).stdout)
    found["plot"] = observe.plot(COMMAND)
    (BUILD / "interface.json").write_text(json.dumps(found, indent=1) + "\n")
    assert found == json.loads((FIXTURES / "interface.json").read_text()), (
        f"it is as in {BUILD}/interface.json")


@functools.cache
def exchange() -> tuple[list[int], list[list[str]]]:
    """The guests' exit codes, and the lines that the two ends printed"""
    stress.build("sctp_traffic")
    stress.prepare(KERNEL)
    guests = []
    for link, argv in zip(socket.socketpair(), (
            ["--kernel", KERNEL, "--", IN_GUEST_SCRIPT, "ours"],
            [*old_guest(), IN_GUEST_SCRIPT, "1.0.1"])):
        with link:
            guests.append(stress.start("--link", link.fileno(), *argv,
                                       pass_fds=[link.fileno()]))
    lines = [line.split(" ", 2) for guest in guests
             for line in guest.communicate()[0].splitlines()]
    return [guest.returncode for guest in guests], lines


def counted(flow: str, end: str) -> dict[str, Any]:
    """What an end counted during a case's flows"""
    before: dict[str, int] = {}
    for name, kind, text in exchange()[1]:
        if kind == end:
            words = text.replace("SctpCc", "").split()
            now = dict(zip(words[::2], map(int, words[1::2])))
            if name == flow:
                return {key: now[key] - before.get(key, 0) for key in now}
            before = now
    raise AssertionError("that end did not get so far")


@tap.test(cases=[(profile, role) for profile in (*PROFILES, "extensions")
                 for role in ("sends", "receives")])
def association(profile: str, role: str) -> None:
    """The end that sends is also the one that connects."""
    codes, lines = exchange()
    flow = f"{profile}:{role}"
    tap.eq([json.loads(text)["bytes"] for name, kind, text in lines
            if (name, kind) == (flow, "result")], [300000, 4000],
           "verified bytes")
    ours, theirs = counted(flow, "counters"), counted(flow, "peer-counters")
    for name in COMPLAINTS:
        tap.eq((ours[name], theirs[name]), (0, 0), name)
    sender = ours if role == "sends" else theirs
    tap.gt(sender["MissLosses"] + sender["RackLosses"], 0, "losses found")
    tap.eq(sender["EchoRtts"] > 0, profile == "extensions", "timestamps")
    tap.eq(codes, [0, 0], "the guests' exit codes")


if IN_GUEST:
    print(json.dumps(observe.module(COMMAND)))
else:
    unpack()
    tap.main(module=False)
