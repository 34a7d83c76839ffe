# SPDX-License-Identifier: GPL-2.0
"""Seeded settings, for comparing two revisions of our module."""

import random
from typing import Any

from lib.host import profile

EXTRAS: list[dict[str, Any]] = [
    {}, {}, {}, {"eifel": 1}, {"rack": 0}, {"tlp": 0},
    {"path_select": 1, "switch_ignore_gaps": 1, "switch_credit": 1},
    {"path_select": 2, "switch_resend": 1, "switch_cwnd": 1},
    {"path_select": 3, "switch_cwnd": 3, "path_hold_ms": 100},
    {"switch_cwnd": 2, "switch_resend": 1},
]


def draw(seed: int) -> dict[str, Any]:
    """Each profile with each algorithm in turn, and perhaps more."""
    return {**profile(("stock", "auto", "signalling", "bulk")[seed // 4 % 4]),
            "algorithm": ("reno", "rsctp", "cubic", "bbr")[seed % 4],
            "path_probe_ms": 200, **random.Random(seed).choice(EXTRAS)}
