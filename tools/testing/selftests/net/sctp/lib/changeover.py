# SPDX-License-Identifier: GPL-2.0
"""A change of the primary path in which nothing is lost."""

import random
from typing import Any

from .middlebox import data
from .network import Network


def changeover(seed: int, **settings: Any) -> list[int]:
    """One of the random changeovers of Iyengar et al.: a 20 KB window, and
    paths of 10 kbit/s to 1 Mbit/s and 25 to 50 ms beside two 1 ms edges.

    The window is full long before the paper's 5 s, so this does not wait.
    A thin path queues data for seconds: the RTO is kept above that, and so
    every retransmission is a needless fast retransmit.
    """
    rng = random.Random(seed)
    rates = [rng.uniform(10e3, 1e6) for _ in range(2)]
    delays = [rng.uniform(0.025, 0.05) + 0.002 for _ in range(2)]
    with Network(paths=2, rate=rates, delay=delays) as net:
        flow = net.connect(**settings, rto=(60000, 60000, 60000),
                           both={"heartbeat": 0}, server={"rcvbuf": 20000})
        net.on(data(rng.randrange(30, 40)), lambda _: net.after(
            rng.uniform(0, 0.02), lambda: flow.set_primary(1)))
        flow.transfer(70)
        assert net.find(data(path=1)), "there was no changeover"
        return net.retransmitted()
