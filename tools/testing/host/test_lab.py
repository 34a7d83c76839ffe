#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What tools/lab/run promises its callers."""

import pathlib
import subprocess

from lib import tap
from lib.tap import eq

HERE = pathlib.Path(__file__).resolve().parent
LAB = HERE.parents[1] / "lab/run"
GUEST_FAILED = 125


def lab(script, *options):
    return subprocess.run([LAB, *options, "--", "sh", "-c", script], cwd=HERE,
                          capture_output=True, text=True)


def refused(done, message):
    eq(done.returncode, GUEST_FAILED, "exit status")
    assert message in done.stderr, done.stderr


@tap.test(cases=["uml", "debian-6.12"])
def passes_on_output_and_status(kernel):
    """And no network device is hardware, which could lead outside."""
    done = lab("pwd; id -u; cat /sys/module/sctp/initstate;"
               "ls -d /sys/class/net/*/device;"
               "echo complaint >&2; exit 7", "--kernel", kernel)
    eq(done.stdout.split(), [str(HERE), "0", "live"])
    assert "complaint\n" in done.stderr, done.stderr
    eq(done.returncode, 7, "exit status")


@tap.test()
def stock_option():
    script = "test -d /proc/sys/net/sctp && ls /proc/sys/net/sctp | grep -x cc"
    eq(lab(script).stdout, "cc\n")
    eq(lab(f"{script} || cat /sys/module/sctp/initstate", "--stock").stdout,
       "live\n")


@tap.test()
def virtual_time():
    done = lab("sleep 3600; cut -d. -f1 /proc/uptime", "--timeout", "600")
    eq(done.returncode, 0, "exit status")
    tap.ge(int(done.stdout), 3600, "uptime")


@tap.test()
def boots_repeat():
    """Pacing and HyStart turn a microsecond into other packets."""
    script = "../selftests/net/sctp/test_cubic.py -v 'hystart*' 'unused*'"
    first, *others = (lab(script, "--kernel", kernel).stdout.splitlines()
                      for kernel in ("uml", "uml", "debug"))
    tap.gt(sum(" DATA(" in line for line in first), 1000, "packets")
    for other in others:
        for line, wanted in zip(other, first, strict=True):
            eq(line, wanted, "a line")


@tap.test()
def hang():
    refused(lab("while :; do :; done", "--timeout", "2"), "hung")


@tap.test()
def warning():
    refused(lab("echo '<4>WARNING: CPU: 0 on purpose' >/dev/kmsg"),
            "on purpose")


@tap.test()
def early_end():
    refused(lab("busybox poweroff -f"), "stopped before the command ended")


@tap.test()
def bad_usage():
    refused(lab("true", "--kernel", "hurd"), "unknown kernel 'hurd'")
    refused(lab("true", "--fast"), "unknown option --fast")


tap.main(module=False)
