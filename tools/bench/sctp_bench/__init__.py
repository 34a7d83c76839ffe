# SPDX-License-Identifier: GPL-2.0
"""The benchmark. A cell is one scenario run with one variant."""

import sys
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[3]
SELFTESTS = TOP / "tools/testing/selftests/net/sctp"
BUILD = TOP / "build/bench"
TRAFFIC = BUILD / "sctp_traffic"
REQUESTS = BUILD / "sctp_requests"
USRSCTP_TRAFFIC = TOP / "build/stress/usrsctp_traffic"

# The network comes from the selftests, profiles and traces from sctp-cc.
sys.path += [str(SELFTESTS), str(TOP / "tools/sctp-cc")]

# What one run of a cell measured
Figures = dict[str, Any]
