# SPDX-License-Identifier: GPL-2.0
"""Compatibility with release 1.0.1, of which 1.0.1/ holds the fixtures."""

from pathlib import Path

FIXTURES = Path(__file__).resolve().parent / "1.0.1"
PROFILES = ("stock", "signalling", "bulk")
