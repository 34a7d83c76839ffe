# SPDX-License-Identifier: GPL-2.0
"""Finding the machine's network namespaces, and looking into each.

The kernel offers no list. A namespace is found through a thread that is in it,
a mount of it, or a descriptor of it.
"""

import contextlib
import os
import re
from pathlib import Path
from typing import Callable, Iterator, Optional, TypedDict, TypeVar

from . import Error, libc

CLONE_NEWNET = 0x40000000
OWN = "/proc/self/ns/net"
NAMED = re.compile(r"(?:/var)?/run/netns/([^/]+)")
LINK = re.compile(r"net:\[(\d+)\]")

T = TypeVar("T")


class Namespace(TypedDict):
    netns: int  # its inode number, as lsns prints it
    name: Optional[str]  # for "ip netns"
    pid: Optional[int]  # the first process in it
    command: Optional[str]


def _numbers(directory: str) -> list[int]:
    try:
        return sorted(int(name) for name in os.listdir(directory)
                      if name.isdecimal())
    except OSError:
        return []  # the process has ended


def _links(paths: list[str]) -> Iterator[tuple[int, str]]:
    for path in paths:
        with contextlib.suppress(OSError):
            if match := LINK.fullmatch(os.readlink(path)):
                yield int(match[1]), path


def _mounts(pid: int, seen: set[str]) -> Iterator[tuple[int, str]]:
    """The mounted namespaces, unless another process has shown the same."""
    try:
        view = os.readlink(f"/proc/{pid}/ns/mnt") + os.readlink(
            f"/proc/{pid}/root")
        if view in seen:
            return
        table = os.fsdecode(Path(f"/proc/{pid}/mountinfo").read_bytes())
    except OSError:
        return
    seen.add(view)
    for words in (line.split(" ") for line in table.split("\n") if line):
        if match := LINK.fullmatch(words[3]):
            yield int(match[1]), re.sub(
                r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), words[4])


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)


def _command(pid: int) -> Optional[str]:
    try:
        return _printable(Path(f"/proc/{pid}/comm").read_text(
            errors="replace").removesuffix("\n"))
    except OSError:
        return None


def _find() -> list[tuple[Namespace, list[str]]]:
    """Each namespace, and the paths that lead to it."""
    found: dict[int, tuple[Namespace, list[str]]] = {}

    def add(inode: int, path: str) -> Namespace:
        space, paths = found.setdefault(inode, (Namespace(
            netns=inode, name=None, pid=None, command=None), []))
        paths.append(path)
        return space

    views: set[str] = set()
    # Names in another mount namespace are not those that "ip netns" takes.
    for inode, point in _mounts(os.getpid(), views):
        space = add(inode, point)
        if match := NAMED.fullmatch(point):
            space["name"] = space["name"] or _printable(match[1])
    for pid in _numbers("/proc"):
        home = f"/proc/{pid}"
        for inode, path in _links([f"{home}/task/{thread}/ns/net"
                                   for thread in _numbers(f"{home}/task")]):
            space = add(inode, path)
            if space["pid"] is None:
                space["pid"], space["command"] = pid, _command(pid)
        for inode, point in _mounts(pid, views):
            add(inode, f"{home}/root{point}")
        for inode, path in _links([f"{home}/fd/{fd}"
                                   for fd in _numbers(f"{home}/fd")]):
            add(inode, path)
    return [found[inode] for inode in sorted(found)]


def _open(inode: int, paths: list[str]) -> Optional[int]:
    """A path may lead elsewhere by now, so look before opening it."""
    for path in paths:
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            place = os.open(path, os.O_PATH)
            stack.callback(os.close, place)
            stat = os.fstat(place)
            if (stat.st_dev, stat.st_ino) == (os.stat(OWN).st_dev, inode):
                return os.open(f"/proc/self/fd/{place}", os.O_RDONLY)
    return None


def visit(look: Callable[[], T]) -> list[tuple[Namespace, T]]:
    """What look() returns in each namespace that still exists."""
    results = []
    with open(OWN) as own:
        try:
            libc.call("setns", own.fileno(), CLONE_NEWNET)
        except PermissionError as error:
            raise Error("--all-netns takes root") from error
        for space, paths in _find():
            fd = _open(space["netns"], paths)
            if fd is None:
                continue
            try:
                libc.call("setns", fd, CLONE_NEWNET)
                results.append((space, look()))
            finally:
                os.close(fd)
                libc.call("setns", own.fileno(), CLONE_NEWNET)
    return results


def title(space: Namespace) -> str:
    known = [space["name"]] if space["name"] else []
    if space["pid"]:
        known.append(f"pid {space['pid']} {space['command'] or ''}".strip())
    return f"netns {space['netns']}" + (f" ({', '.join(known)})"
                                        if known else "")
