#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A kept profile reaches the very socket that makes the module load."""

import json
import os
import shutil
import socket
import sys
from pathlib import Path

from cli_support import IN_GUEST, LAB, cli, report, run, tap
from lib.host import Host, profile
from lib.sctp import Socket


def install_module():
    """Have the kernel's modprobe find our module and read the guest's /etc."""
    shutil.copytree(os.environ["LAB_ROOT"], "/run/root", symlinks=True)
    stock, = Path("/run/root").rglob("sctp.ko")
    shutil.copy(os.environ["LAB_SCTP"], stock)
    run("depmod", "-b", "/run/root")
    run("mount", "-t", "tmpfs", "tmpfs", "/etc")
    Path("/run/modprobe").write_text(
        '#!/bin/sh\nMODPROBE_OPTIONS="-d /run/root" '
        'exec /sbin/modprobe "$@"\n')


def guest(steps):
    install_module()
    for step in steps:
        if step == "enter":
            Host().__enter__()
        elif step == "ban":
            Path("/etc/modprobe.d/sctp.conf").write_text(
                "install sctp /bin/false\n")
        else:
            cli("profile", *step.split())
    assert not os.path.exists("/proc/net/sctp"), "SCTP was loaded too soon"
    try:
        first = Socket(socket.AF_INET, socket.SOCK_STREAM)
    except OSError:
        return "no socket"
    if os.environ["LAB_STOCK"]:
        return report("status", status=3)["running"]
    return {name: first.setting(name) for name in profile("stock")}


def boot(*steps, options=()):
    return json.loads(run(LAB, "--no-load", *options, "--", __file__,
                          *steps).stdout)


@tap.test()
def first_socket_has_the_profile():
    tap.eq(boot("--keep bulk"), profile("bulk"))


@tap.test(cases=["--all-netns", ""])
def first_socket_is_in_a_container(option):
    tap.eq(boot(f"--keep {option} auto", "enter"),
           profile("auto" if option else "stock"))


@tap.test()
def forgotten():
    tap.eq(boot("--keep bulk", "--forget"), profile("stock"))


@tap.test()
def stock_module_still_loads():
    tap.eq(boot("--keep --all-netns bulk", options=["--stock"]), "stock")


@tap.test()
def a_ban_on_sctp_still_holds():
    tap.eq(boot("--keep bulk", "ban"), "no socket")


if IN_GUEST:
    print(json.dumps(guest(sys.argv[1:])))
else:
    tap.main(module=False)
