#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Rates stay right when more than 4 GiB pass between two probes."""

import select
import socket
import struct
import time

from lib import chunks, sctp, tap
from lib.host import Host
from lib.tap import between

INTERVAL = 60
MESSAGE = 1 << 20
TOTAL = (1 << 32) + 64 * MESSAGE
ADDRESS, PORT = "127.0.0.1", 5001
CHUNK = 20 + 12     # where a packet's first one begins


def transfer(client, server):
    payload, space = bytes(MESSAGE), bytearray(MESSAGE)
    written = read = 0
    while read < TOTAL:
        readable, writable, _ = select.select(
            [server], [client] * (written < TOTAL), [])
        if writable:
            written += client.send(payload)
        if readable:
            read += server.recv_into(space)


@tap.test()
def both_ends_count_beyond_32_bits():
    host = Host()
    options = {"sndbuf": 4 * MESSAGE, "rcvbuf": 4 * MESSAGE, "nodelay": 1,
               "heartbeat": 0, "sack_delay": 0}
    listener = host.socket(extensions=1, **options)
    listener.bindx([ADDRESS], PORT)
    listener.listen()
    client = host.socket(algorithm="rsctp", path_probe_ms=INTERVAL * 1000,
                         **options)
    start = time.monotonic()
    client.start_connect(ADDRESS, PORT)
    time.sleep(0.1)
    transfer(client, host.adopt(listener.take()))

    time.sleep(start + INTERVAL - 1 - time.monotonic())
    with host, socket.socket(type=socket.SOCK_RAW, proto=sctp.SOL_SCTP) as raw:
        raw.settimeout(2)
        request, reply = raw.recv(200), raw.recv(200)
    assert request[CHUNK] == reply[CHUNK] == chunks.FEEDBACK
    kbit, = struct.unpack_from("!I", reply, CHUNK + 8)
    for rate, whose in ((client.info(None, 0).bandwidth, "the sender's"),
                        (kbit * 125, "the receiver's")):
        between(rate * INTERVAL / TOTAL, 0.99, 1.01, f"{whose} share")


tap.main()
