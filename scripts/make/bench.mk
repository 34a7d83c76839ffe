# SPDX-License-Identifier: GPL-2.0

.PHONY: bench demo

bench:
	@scripts/need lab bench
	@tools/bench/run

demo:
	@scripts/need lab demo
	@tools/bench/demo

build/bench/sctp_%: tools/testing/selftests/net/sctp/sctp_%.c \
		    tools/testing/selftests/net/sctp/lib/traffic.h
	@mkdir -p $(@D)
	$(CC) -O2 -Wall -pthread -o $@ $< -lm
