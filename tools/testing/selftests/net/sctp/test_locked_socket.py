#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A timer that finds the socket locked runs when the lock is released."""

import contextlib
import ctypes
import fcntl
import mmap
import os
import platform
import struct
import threading

from lib import sctp, tap
from lib.middlebox import data
from lib.network import Network
from lib.tail import NEXT, PATIENT, SMALL, counted, warm
from lib.tap import eq

USERFAULTFD = {"x86_64": 323, "aarch64": 282}
UFFDIO_API, UFFDIO_REGISTER = 0xc018aa3f, 0xc020aa00
UFFD_API, MISSING = 0xaa, 1


def userfaultfd():
    fd = sctp.libc.syscall(USERFAULTFD.get(platform.machine(), -1), 0)
    if fd < 0:
        raise tap.Skip("needs userfaultfd")
    fcntl.ioctl(fd, UFFDIO_API, struct.pack("3Q", UFFD_API, 0, 0))
    return fd


@contextlib.contextmanager
def locked(sock, fd):
    """getsockopt() faults on its buffer under the lock, until fd closes."""
    page = mmap.mmap(-1, mmap.PAGESIZE, mmap.MAP_PRIVATE)
    address = ctypes.addressof(ctypes.c_char.from_buffer(page))
    fcntl.ioctl(fd, UFFDIO_REGISTER,
                struct.pack("4Q", address, mmap.PAGESIZE, MISSING, 0))
    thread = threading.Thread(target=sctp.libc.getsockopt, args=(
        sock.fileno(), sctp.SOL_SCTP, sctp.NODELAY, ctypes.c_void_p(address),
        ctypes.byref(ctypes.c_int(4))))
    thread.start()
    try:
        os.read(fd, 32)
        yield
    finally:
        os.close(fd)
        thread.join()


def timers():
    with open("/proc/timer_list") as file:
        return file.read().count(" sctp_cc_timer")


@tap.test(exact=False)
def probe_waits_for_the_lock_without_polling():
    fd = userfaultfd()
    net = Network(delay=0.25)
    flow = warm(net, "tlp", rto=PATIENT)
    net.drop(data(NEXT))
    flow.send(1, SMALL)
    with locked(flow.sock, fd):
        eq(timers(), 1, "timers before the probe is due")
        net.run(lambda: net.sleep(0.2) or not timers(), 10)
        eq(len(net.sent(NEXT)), 1, "transmissions")
    flow.finish()
    counted(net, TlpProbes=1, Timeouts=0)


tap.main()
