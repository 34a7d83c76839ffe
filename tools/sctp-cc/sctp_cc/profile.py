# SPDX-License-Identifier: GPL-2.0
"""Finding and reading profiles, which are files for "sysctl -p"."""

import codecs
import difflib
import functools
import re
from pathlib import Path
from typing import Mapping, NamedTuple, Optional

from . import Error
from .settings import PREFIX, TABLE, Value

SHIPPED = Path(__file__).resolve().parent.parent / "profiles"

# Far above any profile, and keeps a device or a disk image from being read.
MAX_BYTES = 1 << 20
MAX_ERRORS = 10

# UTF-32 comes first: its little-endian mark starts like that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Byte-order marks inside joined files, zero-width spaces, DOS's end of file
INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


class Profile(NamedTuple):
    path: Path
    values: dict[str, Value]
    lines: dict[str, int]


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SHIPPED.glob("*.conf"))}


def summary(path: Path) -> str:
    """The comment that opens a shipped profile."""
    for line in path.read_text().splitlines():
        if line.startswith("#") and "SPDX" not in line:
            return line.lstrip("# ")
    return ""


def find(name: str) -> Path:
    """A shipped profile of that name, or else a file."""
    names = shipped()
    if name in names:
        return names[name]
    if name and ("/" in name or Path(name).exists()):
        return Path(name)
    raise Error(f"{name!r} is neither a file nor one of the profiles "
                + ", ".join(names))


def _decode(path: Path, data: bytes) -> str:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)),
                    "utf-8")
    # Names and values are ASCII, so only a comment survives a replaced byte.
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise Error(f"{path}: not text, or UTF-16 without a byte-order mark; "
                    "save it as UTF-8")
    return INVISIBLE.sub("", text)


def _quote(text: str) -> str:
    return ascii(text if len(text) <= 60 else text[:57] + "...")


def _parse_name(key: str) -> str:
    # sysctl allows slashes for dots, and a leading "-".
    full = key.removeprefix("-").replace("/", ".")
    name = full.removeprefix(PREFIX)
    if full.startswith(PREFIX) and name in TABLE:
        return name
    if name == "available_algorithms":
        raise ValueError(f"{key} is read-only")
    if name == "apply":
        raise ValueError(f"{key} is no setting; use --live or --all-netns")
    close = difflib.get_close_matches(full.rpartition(".")[2].lower(),
                                      TABLE, 1, 0.7)
    hint = ""
    if close:
        hint = f"; did you mean {PREFIX}{close[0]}?"
    elif not full.startswith(PREFIX):
        hint = f"; a profile sets only {PREFIX}*"
    raise ValueError(f"unknown setting {_quote(key)}{hint}")


def _parse_line(line: str) -> tuple[str, Value]:
    key, equals, text = (part.strip() for part in line.partition("="))
    if not equals:
        raise ValueError(f"expected NAME = VALUE, not {_quote(line)}")
    name = _parse_name(key)
    try:
        return name, TABLE[name].parse(text)
    except ValueError as wanted:
        raise ValueError(f"{PREFIX}{name} must be {wanted}, "
                         f"not {_quote(text)}") from None


def load(path: Path) -> Profile:
    """Read a profile. The error names each bad line."""
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise Error(f"{path}: too large to be a profile")

    profile = Profile(path, {}, {})
    errors = []
    lines = re.split("\r*\n|\r", _decode(path, data))
    for number, line in enumerate(lines, 1):
        line = line.partition("#")[0].strip()
        if not line or line.startswith(";"):
            continue
        try:
            name, value = _parse_line(line)
        except ValueError as error:
            errors.append(f"{path}:{number}: {error}")
            continue
        profile.values[name] = value  # as with sysctl, the last one wins
        profile.lines[name] = number

    if len(errors) > MAX_ERRORS:
        errors[MAX_ERRORS:] = [f"{path}: and {len(errors) - MAX_ERRORS} more"]
    if errors:
        raise Error(*errors)
    if not profile.values:
        raise Error(f"{path}: holds no setting")
    return profile


@functools.cache
def _shipped_values() -> dict[str, dict[str, Value]]:
    return {name: load(path).values for name, path in shipped().items()}


def matching(values: Mapping[str, Value], kept: Optional[str]) -> list[str]:
    """Two profiles may have the same values. The kept one comes first."""
    return sorted((name for name, own in _shipped_values().items()
                   if own.items() <= values.items()),
                  key=lambda name: name != kept)
