# SPDX-License-Identifier: GPL-2.0
"""The clock and the event loop that middlebox and applications share.

One thread does everything and takes no time for it, so in virtual time a test
repeats exactly.
"""

import heapq
import itertools
import os
import select
import time
from typing import Callable

from . import tap

Callback = Callable[[], object]

# The timer wheel rounds long timers to multiples of up to 512 ticks of 10 ms.
# Starting at the same phase of that makes a test independent of earlier ones.
WHEEL_NS = 512 * 10**7
# Round delays then end in the middle of a tick, and do not race with it.
PHASE_NS = 5 * 10**6


def _use_exact_clock() -> None:
    """Until the test ends, time passes only while everything sleeps."""
    current = tap.CLOCKSOURCE / "current_clocksource"
    before = current.read_text()
    current.write_text("exact")
    tap.defer(lambda: current.write_text(before))
    # Only a real-time task sleeps without slack.
    os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK,
                          os.sched_param(1))


def _timeout(ns: int) -> float:
    """Python rounds a timeout up: keep a float's error from adding to it."""
    return max(ns - 0.5, 0) / 1e9


class Loop:
    """Time moves in steps of grid seconds.

    What the kernel sends between two steps counts as sent at the first.
    """

    def __init__(self, grid: float) -> None:
        self.now = 0.0
        self.readers: dict[int, Callback] = {}
        self.writers: dict[int, Callback] = {}
        self._grid_ns = round(grid * 1e9)
        self._events: list[tuple[int, int, Callback]] = []
        self._order = itertools.count()
        self._virtual = tap.virtual_time()
        self.origin_ns = time.monotonic_ns()

    def start_clock(self) -> None:
        if self._virtual:
            _use_exact_clock()
        now = self.origin_ns = time.monotonic_ns()
        if self._virtual:
            self.origin_ns += -now % WHEEL_NS + PHASE_NS
            time.sleep(_timeout(self.origin_ns - now))

    def at(self, when: float, callback: Callback) -> None:
        due = round(when * 1e9)
        heapq.heappush(self._events, (due + -due % self._grid_ns,
                                      next(self._order), callback))

    def after(self, delay: float, callback: Callback) -> None:
        self.at(self.now + delay, callback)

    def every(self, interval: float, callback: Callback) -> None:
        def repeat() -> None:
            callback()
            self.after(interval, repeat)
        self.after(interval, repeat)

    def sleep(self, seconds: float) -> None:
        """Let the network and the applications run for so long."""
        over: list[bool] = []
        self.after(seconds, lambda: over.append(True))
        self.run(lambda: over, seconds + 600)

    def run(self, until: Callable[[], object], timeout: float = 120) -> None:
        """Run until the condition holds; fail after timeout seconds."""
        now = self._read_clock()
        deadline = now + round(timeout * 1e9)
        while not until():
            assert now < deadline, f"still waiting after {timeout} s"
            due = min(self._events[0][0] if self._events else deadline,
                      deadline)
            readable, writable, _ = select.select(
                self.readers, self.writers, (), _timeout(due - now))
            now = self._read_clock()
            for ready, table in ((readable, self.readers),
                                 (writable, self.writers)):
                for fd in ready:
                    if fd in table:
                        table[fd]()
            if self._events and self._events[0][0] <= now:
                heapq.heappop(self._events)[2]()

    def _read_clock(self) -> int:
        now = time.monotonic_ns() - self.origin_ns
        self.now = (now - now % self._grid_ns) / 1e9
        return now
