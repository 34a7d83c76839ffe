# SPDX-License-Identifier: GPL-2.0
"""Messages arrive, and the kernel goes on, while atomic allocations fail.

This runs in the debug guest, and fails with the stock module.
"""

import contextlib
import pathlib

from lib import chunks, tap
from lib.middlebox import data
from lib.network import Network

FAILSLAB = pathlib.Path("/sys/kernel/debug/failslab")
PARTIAL_DELIVERY_POINT = 19
# A heartbeat that cannot be allocated would reach the application as an error.
QUIET = {"rto": (200, 200, 200), "heartbeat": 0, "pf_retrans": 100,
         "path_max_retrans": 100}


@contextlib.contextmanager
def failing(**settings):
    usual = {"verbose": 0, "interval": 1, "space": 0, "times": -1}
    for name, value in {**usual, **settings, "probability": 100}.items():
        (FAILSLAB / name).write_text(str(value))
    try:
        yield
    finally:
        (FAILSLAB / "probability").write_text("0")


@tap.test(cases=[(interleaving, delivery) for interleaving in (0, 1)
                 for delivery in ("whole", "in_parts")])
def each_allocation_of_a_fragmented_message(interleaving, delivery):
    """One fails for each message, a little later each time."""
    net = Network(delay=0.001)
    flow = net.connect(both={"interleaving": interleaving, "sack_delay": 0,
                             **QUIET})
    if delivery == "in_parts":
        flow.peer.sock.set(PARTIAL_DELIVERY_POINT, "I", 1000)
    for spared in range(0, 1 << 16, 128):
        with failing(space=spared, times=1):
            flow.transfer(1, 3000)
            if int((FAILSLAB / "times").read_text()):
                break
    tap.between(len(flow.delivered), 20, 500, "allocations reached")
    assert net.retransmitted(), "no failure cost a packet"


@tap.test()
def retransmission_without_its_auth_chunk():
    """Stock spins in the timer, and the guest hangs."""
    net = Network(delay=0.001)
    net.sysctl(auth_enable=1)
    flow = net.connect(server={"auth_chunks": [chunks.DATA]}, **QUIET)
    net.drop(data(1))
    flow.send(1, 100)
    net.sleep(0.05)
    with failing():
        net.sleep(0.5)
    tap.ge(net.client.counters()["SctpT3RtxExpireds"], 1, "timeouts")
    tap.eq(len(net.sent(1)), 1, "transmissions without memory")
    flow.finish()
    tap.eq(net.sent(1)[1].types, [chunks.AUTH, chunks.DATA], "chunks")


tap.main()
