#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Verified flows to and from the stock module and usrsctp.

tools/testing/stress/interop/end has the flows, their settings and losses.
"""

import functools
import itertools
import json
import socket

from guests import stress
from lib import tap

SCRIPTS = "tools/testing/stress/interop/"
PROFILES = ("stock", "signalling", "bulk", "auto", "extensions")
CASES = list(itertools.product(PROFILES, ("sends", "receives")))
COMPLAINTS = ("BadSacks", "BadLength", "NotNegotiated", "BadEchoes",
              "BadFeedback")


def second_guest():
    """Two guests, whose only devices are the ends of one socket pair."""
    stress.build("sctp_traffic")
    stress.prepare(stress.DEBIAN)
    guests = []
    for link, stack in zip(socket.socketpair(), ("ours", "stock")):
        with link:
            guests.append(stress.start(
                *["--stock"] * (stack == "stock"), "--kernel", stress.DEBIAN,
                "--link", link.fileno(), "--", SCRIPTS + "in-guest", stack,
                pass_fds=[link.fileno()]))
    return guests


def usrsctp():
    stress.build("sctp_traffic", "usrsctp_traffic")
    return [stress.start("--", SCRIPTS + "beside-usrsctp")]


@functools.cache
def run(peer):
    """The guests' exit codes, and the lines that the two ends printed."""
    guests = peer()
    lines = [line.split(" ", 2) for guest in guests
             for line in guest.communicate()[0].splitlines()]
    return [guest.returncode for guest in guests], lines


def counters(lines, flow):
    """What our end counted during a case's flows."""
    before = {}
    for name, kind, text in lines:
        if kind == "counters":
            words = text.split()
            now = dict(zip(words[::2], map(int, words[1::2])))
            if name == flow:
                return {key: now[key] - before.get(key, 0) for key in now}
            before = now
    raise AssertionError("our end did not get that far")


def verified(peer, flow, *sizes):
    """Check that the flows of this name arrived; return our counters."""
    codes, lines = run(peer)
    results = [json.loads(text) for name, kind, text in lines
               if (name, kind) == (flow, "result")]
    tap.eq(tuple(r["bytes"] for r in results), sizes, "verified bytes")

    counted = counters(lines, flow)
    for name in COMPLAINTS:
        tap.eq(counted["SctpCc" + name], 0, name)
    tap.eq(any(codes), False, "failure of a guest")
    return counted


PEERS = (second_guest, usrsctp)


@tap.test(cases=[(peer, *case) for peer in PEERS for case in CASES])
def flows(peer, profile, role):
    counted = verified(peer, f"{profile}:{role}", 300000, 4000)
    if role == "sends":
        tap.gt(counted["SctpCcMissLosses"] + counted["SctpCcRackLosses"], 0,
               "losses found")
        tap.eq(counted["SctpCcRackLosses"] > 0, profile != "stock", "RACK")


@tap.test(cases=PEERS)
def auto_buffers(peer):
    """The default send buffer would refuse these messages."""
    counted = verified(peer, "large_message", 800000)
    tap.eq(counted["SctpCcMissLosses"], 0, "losses on a clean link")
    counted = verified(peer, "wide_window", 1500000)
    tap.gt(counted["SctpCcWindowGrowths"], 0, "growths of the window")


@tap.test(cases=PEERS)
def sack_immediately(peer):
    """Unasked, the peer would answer every second packet."""
    counted = verified(peer, "lone_packets", 4000)
    tap.ge(counted["SctpCcSackRequests"], 20, "chunks with the I bit")
    tap.ge(counted["SctpInCtrlChunks"], counted["SctpCcSackRequests"],
           "control chunks from the peer")


@tap.test(cases=PEERS)
def quick_handshake(peer):
    for flow, lost in (("lost_handshake", 4), ("lost_shutdown", 1)):
        counted = verified(peer, flow, 100)
        tap.ge(counted["SctpCcHandshakeProbes"], lost, f"probes in {flow}")
        for timer in ("T1Init", "T1Cookie", "T2Shutdown"):
            tap.eq(counted[f"Sctp{timer}Expireds"], 0, f"{timer} in {flow}")


@tap.test(cases=PEERS)
def unconfirmed_alternate(peer):
    counted = verified(peer, "dead_primary", 2000)
    tap.gt(counted["SctpCcAlternateProbes"], 0, "early heartbeats")
    tap.gt(counted["SctpCcSilentPaths"], 0, "moves off the primary")
    tap.eq(counted["SctpT3RtxExpireds"], 0, "timeouts")


@tap.test(cases=[(peer, mode) for peer in PEERS for mode in (1, 2)])
def multipath(peer, mode):
    counted = verified(peer, f"multipath_{mode}", 900000)
    tap.gt(counted["SctpCcMultipathChunks" if mode == 1 else
                   "SctpCcRedundantCopies"], 20, "chunks on the second path")


tap.main(module=False)
