# SPDX-License-Identifier: GPL-2.0
#
# make bench [JOBS=..]
# make sweep [SEEDS=1-50,77] [PAIRS=1] [JOBS=..]

.PHONY: bench sweep demo

bench:
	@scripts/need lab bench
	@tools/bench/sweep --repeat 5 $(JOBS:%=--jobs=%)
	@tools/bench/sweep --pairs $(JOBS:%=--jobs=%)
	@tools/bench/run $(JOBS:%=--jobs=%)

sweep:
	@scripts/need lab bench
	@tools/bench/sweep $(if $(PAIRS),--pairs) $(JOBS:%=--jobs=%) $(SEEDS)

demo:
	@scripts/need lab demo
	@tools/bench/demo

build/bench/sctp_%: tools/testing/selftests/net/sctp/sctp_%.c \
		    tools/testing/selftests/net/sctp/lib/traffic.h
	@mkdir -p $(@D)
	$(CC) -O2 -Wall -pthread -o $@ $< -lm
