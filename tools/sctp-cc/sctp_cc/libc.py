# SPDX-License-Identifier: GPL-2.0
"""System calls that Python's os module lacks."""

import ctypes
import os
from typing import Union

_LIBC = ctypes.CDLL(None, use_errno=True)


def call(name: str, *args: Union[int, bytes, None]) -> int:
    result = int(getattr(_LIBC, name)(*args))
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result
