#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What namespaces take from the initial one, and cannot lift.

These tests change every namespace of the machine, so only the lab runs them.
"""

import os
import socket
import traceback
from errno import EMSGSIZE, ENOENT, EPERM
from pathlib import Path

from lib import sctp, tap
from lib.host import CLONE_NEWNET, Host, profile
from lib.network import Network
from lib.tap import eq, fails

AUTO, STOCK = profile("auto"), profile("stock")
SYSCTLS = Path("/proc/sys/net/sctp/cc")
BUFFER_MAX = 1 << 24
CLONE_NEWUSER = 0x10000000


def write(**values):
    for name, value in values.items():
        (SYSCTLS / name).write_text(f"{value}\n")


def initial(**values):
    """Set sysctls of the initial namespace, until the test ends."""
    tap.defer(lambda: write(**STOCK, inherit=0, user_settings=1,
                            buffer_max=BUFFER_MAX))
    write(**values)


def sysctls(host):
    return {name: host.get_cc(name) for name in STOCK}


def as_container_root(function):
    """Call it as root of a new user namespace, with a network of its own."""
    pid = os.fork()
    if pid:
        eq(os.waitpid(pid, 0)[1], 0, "the container's status")
        return
    try:
        sctp.check(sctp.libc.unshare(CLONE_NEWUSER))
        Path("/proc/self/uid_map").write_text("0 0 1")
        sctp.check(sctp.libc.unshare(CLONE_NEWNET))
        function()
    except BaseException:
        tap.note(traceback.format_exc())
        print(end="", flush=True)
        os._exit(1)
    os._exit(0)


@tap.test(cases=[0, 1])
def new_namespace(inherit):
    eq((SYSCTLS / "inherit").read_text(), "0\n", "the default")
    before = Host()
    initial(**AUTO, buffer_max=1 << 20, user_settings=0, inherit=inherit)
    host = Host()
    eq(sysctls(host), AUTO if inherit else STOCK)
    eq((host.get_cc("buffer_max"), host.get_cc("user_settings")),
       (1 << 20, 0) if inherit else (BUFFER_MAX, 1))
    eq(host.socket().setting("algorithm"), "bbr" if inherit else "reno")
    eq(sysctls(before), STOCK)

    host.cc(dupthresh=9)
    with host:
        eq(sysctls(Host()), AUTO if inherit else STOCK, "a nested one's")
    fails(ENOENT, host.get_cc, "inherit")


@tap.test(cases=[1, 2, 3])
def present_namespaces(apply):
    net = Network()
    flow = net.connect(server={"rack": 0})
    initial(**AUTO, apply=apply)
    eq(sysctls(net.client), AUTO if apply & 2 else STOCK)
    for end in flow, flow.peer:
        eq(end.info().algorithm, "bbr" if apply == 3 else "reno")
    eq(flow.peer.sock.setting("rack"), 0)
    flow.transfer(20)


@tap.test()
def a_namespace_keeps_its_own_limits():
    limited, other = Host(), Host()
    limited.cc(buffer_max=1000, user_settings=0)
    for size, users in (1 << 25, 0), (1 << 20, 1):
        initial(buffer_max=size, user_settings=users, apply=2)
        eq([(host.get_cc("buffer_max"), host.get_cc("user_settings"))
            for host in (limited, other)], [(1000, 0), (size, users)])


@tap.test()
def only_the_initial_namespace_reaches_others():
    host, other = Host(), Host()
    initial(rack=1)
    for apply in 2, 3:
        fails(EPERM, host.cc, apply=apply)
    eq(other.get_cc("rack"), 0)


@tap.test(cases=[1 << 19, BUFFER_MAX])
def container_root_and_buffer_max(limit):
    def container():
        host = Host()
        host.cc(buffer_max=1 << 30, auto_buffers=1)
        listener, sock = host.socket(), host.socket()
        listener.bindx(["127.0.0.1"], 5000)
        listener.listen()
        sock.start_connect("127.0.0.1", 5000)
        fails(EMSGSIZE, sock.send, bytes(limit + 1))
        if limit > 1 << 20:
            eq(sock.send(bytes(1 << 20)), 1 << 20)
        host.close()

    initial(buffer_max=limit)
    as_container_root(container)


@tap.test(cases=[0, 1])
def container_root_and_user_settings(allowed):
    def container():
        write(user_settings=1)
        sock = sctp.Socket(socket.AF_INET, socket.SOCK_STREAM)
        for change, values in ((sock.configure, {"algorithm": "bbr"}),
                               (write, {"algorithm": "bbr"}),
                               (write, {"initial_window": 10}),
                               (write, {"apply": 1})):
            if allowed:
                change(**values)
            else:
                fails(EPERM, change, **values)
        eq(sock.setting("initial_window"), 10 * allowed)
        fails(EPERM, write, apply=2)

    initial(user_settings=allowed)
    as_container_root(container)


tap.main()
