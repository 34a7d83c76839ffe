# SPDX-License-Identifier: GPL-2.0
"""In a guest: changeovers between random paths, drawn as in the CACC paper.

The queues hold more than the window and nothing is lost, so every
retransmission is needless.
"""

import random
import time

from lib.topology import Topology

from . import Figures
from .scenarios import CHANGEOVERS, Scenario
from .transfer import counters, ends_before, start_flow
from .variants import Variant

SEED = 1
CHANGEOVER_S = 5
EDGES_MS = 2
KINDS = {"fast": "SctpFastRetransmits", "timeouts": "SctpT3RtxExpireds"}


def sweep(scenario: Scenario, variant: Variant) -> Figures:
    draw = random.Random(SEED).uniform
    cases = []
    with Topology(*scenario.links) as net:
        for case in range(CHANGEOVERS):
            for path in range(2):
                net.change(path, rate=round(draw(0.01, 1), 3),
                           delay=round(draw(25, 50) + EDGES_MS, 1))
            drain_s = scenario.flow["window"] * 8e-6 / min(
                link.rate for link in net.links)
            flow = start_flow(net, variant, port=6000 + case,
                              time=CHANGEOVER_S + 2 + 2 * drain_s,
                              primary=[(CHANGEOVER_S, 1)], **scenario.flow)
            ends_before(flow, time.monotonic() + CHANGEOVER_S)
            before = counters(net.sender)
            copies = flow.wait()["copies"]
            after = counters(net.sender)
            cases.append({
                "paths": [(link.rate, link.delay) for link in net.links],
                "copies": copies,
                **{kind: after[name] - before[name]
                   for kind, name in KINDS.items()}})
            time.sleep(3 * drain_s)
    return {"cases": cases, "copies": sum(case["copies"] for case in cases),
            **{kind: sum(bool(case[kind]) for case in cases)
               for kind in KINDS}}
