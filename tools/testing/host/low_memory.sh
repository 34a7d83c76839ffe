#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Tests that need the debug kernel's fault injection
set -euo pipefail

cd "$(dirname "$(readlink -f "$0")")"
exec ../../lab/run --kernel debug -- /usr/bin/python3 -m guests.low_memory "$@"
