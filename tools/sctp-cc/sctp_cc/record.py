# SPDX-License-Identifier: GPL-2.0
"""Saving the module's tracepoints to a file."""

import contextlib
import math
import os
import signal
import subprocess
import time
from pathlib import Path
from typing import BinaryIO, Iterator, Optional, Sequence, TypedDict

from . import Error, events, libc, settings

TRACEFS = ("sys/kernel/tracing", "sys/kernel/debug/tracing")
SYSTEM = "events/sctp_cc"
BUFFER_KB = 4096

# <linux/mount.h>. Architectures share these numbers; older libcs lack them.
SYS_FSOPEN, SYS_FSCONFIG, SYS_FSMOUNT = 430, 431, 432
FS_CLOEXEC, FSCONFIG_CMD_CREATE = 1, 6

# Draining in batches costs far less than waking up for each event.
DRAIN_S = 0.1


class Summary(TypedDict):
    file: str
    events: int
    dropped: int
    exit_status: int


def _mount_tracefs(stack: contextlib.ExitStack) -> Path:
    """A mount that is attached nowhere, and ends with its descriptor."""
    try:
        context = libc.call("syscall", SYS_FSOPEN, b"tracefs", FS_CLOEXEC)
        stack.callback(os.close, context)
        libc.call("syscall", SYS_FSCONFIG, context, FSCONFIG_CMD_CREATE, None,
                  None, 0)
        mount = libc.call("syscall", SYS_FSMOUNT, context, FS_CLOEXEC, 0)
    except PermissionError:
        raise
    except OSError as error:
        raise Error(f"tracefs is not mounted, and cannot be: {error.strerror}"
                    ) from error
    stack.callback(os.close, mount)
    return Path(f"/proc/self/fd/{mount}")


def _tracefs(root: Path, stack: contextlib.ExitStack) -> Path:
    """There is none in the fresh /sys that "ip netns exec" mounts."""
    try:
        path = next((root / name for name in TRACEFS
                     if (root / name / "events").is_dir()),
                    None) or _mount_tracefs(stack)
        if not (path / SYSTEM).is_dir():
            raise Error("the module was built without tracepoints")
    except PermissionError as error:
        raise Error("recording takes root") from error
    return path


@contextlib.contextmanager
def _instance(tracefs: Path) -> Iterator[Path]:
    """A trace buffer of our own, so that other tracing is not disturbed."""
    path = tracefs / "instances" / f"sctp-cc-{os.getpid()}"
    try:
        path.mkdir()
    except PermissionError as error:
        raise Error("recording takes root") from error
    try:
        yield path
    finally:
        path.rmdir()


@contextlib.contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Collect the signals that would end us before the buffer is removed."""
    caught: list[int] = []
    previous = {
        number: signal.signal(number, lambda got, _: caught.append(got))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if number != signal.SIGHUP  # which nohup wants ignored
        or signal.getsignal(number) != signal.SIG_IGN}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _running(command: Sequence[str],
             ) -> Iterator[Optional["subprocess.Popen[bytes]"]]:
    if not command:
        yield None
        return
    with subprocess.Popen(command) as child:
        try:
            yield child
        finally:
            child.terminate()


def _configure(instance: Path, assoc: Optional[int], port: Optional[int],
               buffer_kb: int) -> None:
    (instance / "buffer_size_kb").write_text(str(buffer_kb))
    (instance / "trace_clock").write_text("mono")
    # An instance inherits options that would change the format of a line.
    (instance / "options/context-info").write_text("1")
    for option in ("raw", "hex", "bin", "latency-format", "fields",
                   "stacktrace", "userstacktrace"):
        if (instance / "options" / option).exists():
            (instance / "options" / option).write_text("0")
    terms = [f"{field} == {value}" for field, value in
             (("assoc", assoc), ("sport", port)) if value is not None]
    if terms:
        (instance / SYSTEM / "filter").write_text(" && ".join(terms))
    (instance / SYSTEM / "enable").write_text("1")


def _drain(pipe: int, output: BinaryIO, summary: Summary,
           deadline: float) -> bool:
    """Copy events until the deadline. Returns whether none is left."""
    while time.monotonic() < deadline:
        try:
            data = os.read(pipe, 1 << 16)
        except BlockingIOError:
            return True
        if not data:
            return True
        output.write(data)
        summary["events"] += data.count(b": sctp_cc_")
        if b"[LOST" in data:
            summary["dropped"] += events.dropped_events(data.decode("latin1"))
    return False


def record(root: Path, file: Path, command: Sequence[str] = (),
           seconds: Optional[float] = None, assoc: Optional[int] = None,
           port: Optional[int] = None, buffer_kb: int = BUFFER_KB) -> Summary:
    """Record until the time is up, the command ends or a signal comes."""
    settings.require(root)
    summary = Summary(file=str(file), events=0, dropped=0, exit_status=0)
    with contextlib.ExitStack() as stack:
        caught = stack.enter_context(_stop_signals())
        instance = stack.enter_context(_instance(_tracefs(root, stack)))
        pipe = os.open(instance / "trace_pipe", os.O_RDONLY | os.O_NONBLOCK)
        stack.callback(os.close, pipe)
        _configure(instance, assoc, port, buffer_kb)
        output = stack.enter_context(open(file, "wb"))
        output.write(events.HEADER.encode())
        output.flush()

        end = time.monotonic() + (seconds or math.inf)
        with _running(command) as child:
            while not caught and time.monotonic() < end:
                if child and child.poll() is not None:
                    status = child.returncode
                    summary["exit_status"] = (status if status >= 0
                                              else 128 - status)
                    break
                if _drain(pipe, output, summary, time.monotonic() + DRAIN_S):
                    time.sleep(max(0, min(DRAIN_S, end - time.monotonic())))
            (instance / SYSTEM / "enable").write_text("0")
        _drain(pipe, output, summary, math.inf)
    return summary


def describe(summary: Summary) -> str:
    text = f"{summary['events']} events in {summary['file']}"
    if summary["dropped"]:
        text += (f"; {summary['dropped']} more were dropped: raise "
                 "--buffer-kb, or narrow with --assoc or --port")
    return text
