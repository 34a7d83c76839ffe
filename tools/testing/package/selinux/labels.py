#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""SELinux's labels stay on an association. Only for a throw-away guest.

SELinux writes them into struct sctp_association at the offsets that the kernel
was compiled with, and reads them back for accept() and peel-off. In between,
these tests have the module work on the association.
"""

import os
import socket
import subprocess
import sys

HERE = os.path.dirname(os.path.realpath(__file__))
sys.path.insert(0, f"{HERE}/../../selftests/net/sctp")

from lib import host, sctp, tap  # noqa: E402

SERVER = ("127.0.0.1", "u:r:red_t:s0")
CLIENTS = [("127.0.0.2", "u:r:red_t:s0:c0"), ("127.0.0.3", "u:r:blue_t:s0:c1")]
PROFILES = ["stock", "auto", "signalling", "bulk"]
MESSAGES = [bytes([n]) * 1000 for n in range(20)]


def enable_selinux():
    for command in (
            "mount -t selinuxfs selinuxfs /sys/fs/selinux".split(),
            [*"secilc -o /run/policy -f /dev/null".split(),
             f"{HERE}/policy.cil"],
            "dd if=/run/policy of=/sys/fs/selinux/load bs=1M status=none"
            .split(),
            *(["netlabelctl", "unlbl", "add", "default", f"address:{address}",
               f"label:{label}"] for address, label in [SERVER, *CLIENTS])):
        subprocess.run(command, check=True)


def bound(kind, address, profile):
    sock = sctp.Socket(socket.AF_INET, kind)
    tap.defer(sock.abort)
    sock.configure(nodelay=1, extensions=1)
    sock.configure(**host.profile(profile))
    sock.settimeout(60)
    sock.bind((address, 0))
    return sock


def connect_and_send(server, address, profile):
    client = bound(socket.SOCK_STREAM, address, profile)
    client.connect(server.getsockname())
    for message in MESSAGES:
        client.send(message)
    return client


def peer_label(sock):
    raw = sock.getsockopt(socket.SOL_SOCKET, socket.SO_PEERSEC, 256)
    return raw.rstrip(b"\0").decode()


@tap.test(exact=False, cases=PROFILES)
def accepted(profile):
    server = bound(socket.SOCK_STREAM, SERVER[0], profile)
    server.listen()
    clients = [connect_and_send(server, address, profile)
               for address, _ in CLIENTS]
    for client, (_, label) in zip(clients, CLIENTS):
        sock = server.take()
        tap.defer(sock.abort)
        sock.settimeout(60)
        tap.eq([sock.recv(2000) for _ in MESSAGES], MESSAGES)
        tap.eq(peer_label(sock), label, "the client's label")
        tap.eq(peer_label(client), SERVER[1], "the server's label")
        # The association's own label has the host's type, the peer's level.
        own = os.getxattr(sock.fileno(), "security.selinux")
        tap.eq(own.rstrip(b"\0").decode(),
               "u:r:host_t:" + label.split(":", 3)[3], "the socket's label")


@tap.test(exact=False, cases=PROFILES)
def peeled_off(profile):
    server = bound(socket.SOCK_SEQPACKET, SERVER[0], profile)
    server.subscribe(sctp.ASSOC_CHANGE)
    server.listen()
    labels = {}
    for address, label in CLIENTS:
        client = connect_and_send(server, address, profile)
        assoc = sctp.notification(server.recv(2000)).assoc
        labels[assoc] = label
        for message in MESSAGES:
            tap.eq(server.recv(2000), message)
            server.send_message(message, assoc=assoc)
            tap.eq(client.recv(2000), message)
    tap.eq(len(labels), len(CLIENTS), "associations")
    for assoc, label in labels.items():
        sock = server.peel_off(assoc)
        tap.defer(sock.abort)
        tap.eq(peer_label(sock), label, "the client's label")


if not os.environ.get("LAB_KERNEL"):
    sys.exit("This loads a policy into the kernel: run make test-selinux.")
enable_selinux()
tap.main()
