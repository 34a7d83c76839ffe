# SPDX-License-Identifier: GPL-2.0
"""The counters of /proc/net/sctp/snmp: SCTP's own, then ours."""

from pathlib import Path

PROC = "proc/net/sctp/snmp"


def read(root: Path) -> dict[str, int]:
    """Those of the caller's network namespace."""
    words = (root / PROC).read_text().split()
    return dict(zip(words[::2], map(int, words[1::2])))
