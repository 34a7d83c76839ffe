# SPDX-License-Identifier: GPL-2.0
"""The net.sctp.cc sysctls: what they accept, reading and writing them.

The table repeats the module's, so that a profile can be checked before
anything is written and while the module is not loaded. A test compares them.
"""

import errno
import os
import re
from pathlib import Path
from typing import Mapping, NamedTuple, Union

from . import Error

PREFIX = "net.sctp.cc."
SYSCTLS = "proc/sys/net/sctp/cc"

Value = Union[int, str]


class Number(NamedTuple):
    low: int
    high: int
    default: int

    def parse(self, text: str) -> Value:
        # sysctl would read a leading zero as octal.
        if (re.fullmatch(r"0|[1-9][0-9]{0,9}", text)
                and self.low <= int(text) <= self.high):
            return int(text)
        if self.high == self.low + 1:
            raise ValueError(f"{self.low} or {self.high}")
        hint = " with no leading zero" if re.match("0[0-9]", text) else ""
        raise ValueError(
            f"a whole number from {self.low} to {self.high}{hint}")


class Choice(NamedTuple):
    names: tuple[str, ...]
    default: str

    def parse(self, text: str) -> Value:
        if text.lower() in self.names:
            return text.lower()
        raise ValueError("one of " + ", ".join(self.names))


TABLE: dict[str, Union[Number, Choice]] = {
    "cacc": Number(0, 3, 1),
    "fast_recovery": Number(0, 2, 1),
    "htna": Number(0, 2, 2),
    "dupthresh": Number(1, 127, 3),
    "eifel": Number(0, 2, 0),
    "dup_tsn": Number(0, 1, 0),
    "frto": Number(0, 1, 0),
    "rack": Number(0, 2, 0),
    "tlp": Number(0, 2, 0),
    "wide_sack": Number(0, 1, 0),
    "algorithm": Choice(("reno", "rsctp", "cubic", "bbr"), "reno"),
    "rsctp_beta": Number(0, 1000, 200),
    "path_select": Number(0, 3, 0),
    "path_probe_ms": Number(10, 60000, 1000),
    "path_max_loss": Number(0, 1000, 50),
    "path_margin": Number(0, 90, 25),
    "path_hold_ms": Number(0, 60000, 1500),
    "switch_ignore_gaps": Number(0, 1, 0),
    "switch_credit": Number(0, 1, 0),
    "switch_resend": Number(0, 1, 0),
    "switch_cwnd": Number(0, 3, 0),
    "switch_cwnd_percent": Number(1, 100, 100),
    "extensions": Number(0, 1, 0),
    "auto_buffers": Number(0, 1, 0),
    "sack_immediately": Number(0, 1, 0),
    "quick_handshake": Number(0, 1, 0),
    "initial_window": Number(0, 10, 0),
    "multipath": Number(0, 2, 0),
    "batching": Number(0, 1, 0),
    "buffer_max": Number(0, 1 << 30, 1 << 24),
    "user_settings": Number(0, 1, 1),
    "inherit": Number(0, 1, 0),
}

# The bits of net.sctp.cc.apply, which is an action and no setting
APPLY_SOCKETS, APPLY_NAMESPACES = 1, 2


def present(root: Path) -> bool:
    """Whether the running SCTP is ours."""
    return (root / SYSCTLS).is_dir()


def can_apply(root: Path) -> bool:
    """Whether it can reach open sockets and other namespaces."""
    return (root / SYSCTLS / "apply").exists()


def require(root: Path, advice: str = "") -> None:
    """Fail, saying why, unless the running SCTP is ours."""
    if present(root):
        return
    if (root / "proc/net/sctp").is_dir():
        raise Error("the kernel's own SCTP is running, not sctp-cc; "
                    "'sctp-cc status' says why" + advice)
    raise Error("SCTP is not loaded; 'modprobe sctp' loads it" + advice)


def read(root: Path) -> dict[str, Value]:
    """The values in the caller's network namespace."""
    values: dict[str, Value] = {}
    for name in TABLE:
        try:
            text = (root / SYSCTLS / name).read_text().strip()
        except FileNotFoundError:
            continue  # inherit, or an older module is still running
        values[name] = int(text) if text.isdigit() else text
    return values


class Refused(Error):
    """The kernel did not take the value of a setting."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(reason)
        self.name = name


def _write_one(root: Path, name: str, value: Value) -> None:
    try:
        with open(root / SYSCTLS / name, "wb", buffering=0,
                  opener=lambda path, _: os.open(path, os.O_WRONLY)) as file:
            file.write(f"{value}\n".encode())
    except PermissionError as error:
        raise Error("changing settings takes root" + (
            " on the host, whose user_settings is 0"
            if error.errno == errno.EPERM else "")) from error
    except FileNotFoundError as error:
        raise Refused(name, "only the initial network namespace has it"
                      if name == "inherit" and can_apply(root)
                      else "the running module lacks it") from error
    except OSError as error:
        raise Refused(name, error.strerror) from error


def write(root: Path, values: Mapping[str, Value]) -> None:
    """Set all of the values or, if one fails, none."""
    before = read(root)
    touched = []
    try:
        for name, value in values.items():
            if value != before.get(name):
                touched.append(name)
                _write_one(root, name, value)
    except BaseException:
        now = read(root)
        for name in touched:
            if now.get(name) != before.get(name):
                _write_one(root, name, before[name])
        raise


def apply(root: Path, to: int) -> None:
    """Hand the namespace's settings to APPLY_SOCKETS, APPLY_NAMESPACES."""
    _write_one(root, "apply", to)
