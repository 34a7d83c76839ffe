# SPDX-License-Identifier: GPL-2.0

top_srcdir = ../../../../..

CFLAGS += -Wall -O2 -g -I$(top_srcdir)/usr/include $(KHDR_INCLUDES)
LDLIBS += -pthread -lm
LOCAL_HDRS += lib/traffic.h

TEST_PROGS := $(sort $(wildcard test_*.py))
TEST_GEN_FILES := $(basename $(wildcard *.c))
TEST_FILES := settings lib $(filter-out $(TEST_PROGS),$(wildcard *.py))
TEST_FILES += $(top_srcdir)/tools/sctp-cc/profiles

EXTRA_CLEAN := __pycache__ lib/__pycache__

include ../../lib.mk
