# SPDX-License-Identifier: GPL-2.0
"""In an x86 guest with one processor: which functions the time goes to.

A timer interrupt takes the samples, so code that runs with interrupts off is
counted for the function that turns them on again.
"""

import bisect
import ctypes
import mmap
import os
import struct
import time
from collections import Counter
from pathlib import Path

PERIOD_NS = 50021   # a prime, to stay out of step with the kernel's timers
RING_BYTES = 1 << 22
USER = "(user space)"

# From <linux/perf_event.h>
SYS_PERF_EVENT_OPEN = 298
TYPE_SOFTWARE, CPU_CLOCK, SAMPLE_IP, RECORD_SAMPLE = 1, 0, 1, 9
EXCLUDE_IDLE = 1 << 7
DATA_HEAD = 1024
ATTR = struct.Struct("IIQQQQQ16x")
RECORD = struct.Struct("IHHQ")


def _addresses(seconds: float) -> Counter[int]:
    attr = ATTR.pack(TYPE_SOFTWARE, ATTR.size, CPU_CLOCK, PERIOD_NS,
                     SAMPLE_IP, 0, EXCLUDE_IDLE)
    fd = ctypes.CDLL(None, use_errno=True).syscall(
        SYS_PERF_EVENT_OPEN, ctypes.create_string_buffer(attr), -1, 0, -1,
        ctypes.c_ulong(0))
    if fd < 0:
        raise OSError(ctypes.get_errno(), "perf_event_open")
    with mmap.mmap(fd, mmap.PAGESIZE + RING_BYTES) as ring:
        os.close(fd)
        time.sleep(seconds)
        head, = struct.unpack_from("Q", ring, DATA_HEAD)
        records = ring[mmap.PAGESIZE:mmap.PAGESIZE + head]
    found: Counter[int] = Counter()
    at = 0
    while at < len(records):
        kind, _, size, address = RECORD.unpack_from(records, at)
        found[address] += kind == RECORD_SAMPLE
        at += size
    return found


class Samples:
    """Taken while this process sleeps. Stop the load before shares()."""

    def __init__(self, seconds: float) -> None:
        self._found = _addresses(seconds)

    def shares(self) -> dict[str, float]:
        """Each function's part of the busy time, the largest first."""
        symbols = sorted(Path("/proc/kallsyms").read_text().splitlines())
        counts: Counter[str] = Counter()
        for address, count in self._found.items():
            name = USER
            if address >> 63:
                line = symbols[bisect.bisect(symbols, f"{address:x}~") - 1]
                name = line.split()[2].partition(".")[0]
            counts[name] += count
        total = sum(counts.values())
        return {name: count / total for name, count in counts.most_common()}
