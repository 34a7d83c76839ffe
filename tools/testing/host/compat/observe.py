# SPDX-License-Identifier: GPL-2.0
"""What scripts can see of the running module and of an sctp-cc command.

1.0.1/interface.json is what this returns for that release.
"""

import json
import os
import re
import socket
import tempfile
from pathlib import Path
from typing import Any, Iterator

from cli_support import run

from . import FIXTURES, PROFILES

SYSCTLS = Path("/proc/sys/net/sctp/cc")
EVENTS = Path("/sys/kernel/tracing/events/sctp_cc")


def _report(command: Path, *argv: object) -> Any:
    return json.loads(run(command, "--json", *argv).stdout)


def _keys(value: Any, path: str) -> Iterator[str]:
    """Each key of a report as a path, and its type unless that may vary."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        yield f"{path}: list"
        for inner in value:
            yield from _keys(inner, f"{path}[]")
    else:
        yield f"{path}: {type(value).__name__}"


def sysctls() -> dict[str, str]:
    return {path.name: path.read_text().strip()
            for path in sorted(SYSCTLS.iterdir())
            if path.stat().st_mode & 0o444}


def _show(command: Path) -> Any:
    """With an association over loopback"""
    with socket.socket(proto=socket.IPPROTO_SCTP) as server, \
            socket.socket(proto=socket.IPPROTO_SCTP) as client:
        server.bind(("127.0.0.1", 0))
        server.listen()
        client.connect(server.getsockname())
        return _report(command, "show", "--port", server.getsockname()[1])


def module(command: Path) -> dict[str, Any]:
    """In a guest whose settings are the defaults; it leaves those of bulk."""
    found: dict[str, Any] = {"defaults": sysctls(), "profiles": {}}
    reports = {}
    for name in PROFILES:
        reports["profile"] = _report(command, "profile",
                                     FIXTURES / f"{name}.conf")
        reports["show"] = _show(command)
        found["profiles"][name] = {
            "sysctls": sysctls(),
            **{key: reports["show"]["associations"][0][key]
               for key in ("algorithm", "negotiated", "in_effect")}}

    with tempfile.TemporaryDirectory(dir="/run") as root:
        reports["list"] = _report(command, "profile")
        _report(command, "profile", "--root", root, "--keep", "bulk")
        reports["forget"] = _report(command, "profile", "--root", root,
                                    "--forget")
        reports["record"] = _report(command, "record", "-o", f"{root}/trace",
                                    "--", "true")
    found["json"] = sorted({key for name, report in reports.items()
                            for key in _keys(report, name)})
    # Which of its values are null depends on the machine.
    status = _report(command, "status")
    found["status"] = [*status, *(f"changed.*.{key}"
                                  for key in status["changed"]["rack"])]

    found["counters"] = Path("/proc/net/sctp/snmp").read_text().split()[::2]
    found["columns"] = Path("/proc/net/sctp/cc").read_text().partition(
        "\n")[0].split()
    found["tracepoints"] = sorted(
        f"{path.parent.name}.{field}" for path in EVENTS.glob("*/format")
        for field in re.findall(r"(\w+)=", path.read_text().partition(
            'print fmt: "')[2].partition('"')[0]))
    return found


def plot(command: Path) -> dict[str, Any]:
    """What the command makes of the release's recording"""
    with tempfile.TemporaryDirectory() as directory:
        picture = f"{directory}/plot.png"
        found = _report(command, "plot", FIXTURES / "recording.trace", "-o",
                        picture)
        assert os.path.getsize(picture) > 10000, "the picture is empty"
    return {key: "FILE" if value == picture else value
            for key, value in found.items()}
