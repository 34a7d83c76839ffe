#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A few seeds of the random test, on the debug kernel
exec "$(dirname "$(readlink -f "$0")")/../stress/run-soak" 1 20
