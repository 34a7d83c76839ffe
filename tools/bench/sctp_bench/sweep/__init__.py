# SPDX-License-Identifier: GPL-2.0
"""Networks and programs drawn from a seed, so that none can be fitted."""
