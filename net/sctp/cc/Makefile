# SPDX-License-Identifier: GPL-2.0
#
# Included by net/sctp/Makefile: these objects are part of sctp.ko.

sctp-cc-objs := core.o settings.o sockopt.o info.o net.o timer.o \
		sack.o scoreboard.o gaps.o samples.o recovery.o \
		output.o pacing.o quickack.o buffers.o sndbuf.o rcvbuf.o \
		handshake.o metrics.o \
		spurious.o spurious_eifel.o spurious_dup.o spurious_frto.o \
		loss_miss.o loss_cacc.o loss_rack.o loss_tlp.o \
		algo.o algo_reno.o algo_rsctp.o algo_cubic.o algo_bbr.o \
		path_probe.o path_survey.o path_select.o path_switch.o \
		path_silent.o \
		wire.o wire_stamp.o wire_feedback.o wire_sack.o \
		mend.o
sctp-cc-objs += $(if $(CONFIG_SYSCTL),sysctl.o) $(if $(CONFIG_PROC_FS),proc.o)

sctp-$(CONFIG_IP_SCTP_CC) += $(addprefix cc/,$(sctp-cc-objs))

obj-$(CONFIG_IP_SCTP_CC_KUNIT_TEST) += sctp_cc_kunit.o
sctp_cc_kunit-y := cc/arith_test.o
