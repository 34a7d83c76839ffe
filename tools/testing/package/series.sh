#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# usage: series.sh [fixes] [sets] [whole]
#
# Test what "make series" writes, on Debian's newest kernel built as User-Mode
# Linux. Documentation/upstreaming.rst says what each part checks.
set -euo pipefail

# shellcheck source=tools/testing/package/tap.sh
. "$(dirname "$0")/tap.sh"
. tools/lab/lib.sh

parts=("$@")
[ $# != 0 ] || parts=(fixes sets whole)
for part in "${parts[@]}"; do
	[[ $part =~ ^(fixes|sets|whole)$ ]] ||
		die "no part is named $part: choose fixes, sets or whole"
done

scripts/need lab series-tests
. tools/testing/package/series-tree.sh
mail=$PWD/build/series
selftests=$tree/tools/testing/selftests
export PYTHONDONTWRITEBYTECODE=1

# Real seconds. The tests of the fixes take a few, but one fault is a hang.
HANG_S=60

# Of checkpatch's lines, those that checkpatch.ignore does not excuse
unexcused()
{
	local line pattern types

	while read -r line; do
		while read -r pattern types; do
			# shellcheck disable=SC2053
			[[ ${line%%:*} != $pattern || ! $line =~ :(${types// /|}): ]] ||
				continue 2
		done <scripts/checkpatch.ignore
		echo "$line"
	done
}

# checkpatch is strict in net/ by itself. It asks about MAINTAINERS for every
# new file, which maintained() answers, and needs Debian's Python for licences.
applies()
{
	local output

	in_tree am -q "$1"
	output=$(env -C "$tree" PATH="/usr/bin:$PATH" scripts/checkpatch.pl \
		--no-signoff --terse --showfile --show-types --no-summary \
		--ignore FILE_PATH_CHANGES "$1" 2>&1) || [ -n "$output" ]
	silent unexcused <<<"$output"
}

changed()
{
	! in_tree diff --quiet HEAD^ -- "$@"
}

maintained()
{
	local paths

	mapfile -t paths < <(sed -n '/^SCTP PROTOCOL/,/^$/s/^F:\t/:!/p' \
		"$tree/MAINTAINERS")
	silent in_tree diff --name-only --diff-filter=A upstream -- "${paths[@]}"
}

stock_kernel()
{
	reset_tree
	build_uml
	precompile_headers
}

# passes COMMAND...: it prints TAP, with tests and without a skip.
passes()
{
	says 0 'Totals: pass:[1-9][0-9]* fail:0 xfail:0 xpass:0 skip:0 ' "$@"
}

# A test fails, or the guest crashes or hangs in one.
fails()
{
	local output

	output=$("$@" 2>&1) && { echo "$output"; echo "it passes"; return 1; }
	echo "$output"
	grep -Eq '^not ok|reported a fault|hung' <<<"$output"
}

# mends FOLDER: it holds a fix, which needs no other patch, and its test.
mends()
{
	local test=$selftests/net/sctp/test_${1##*/}.py

	reset_tree
	applies "$1"/0001-*.patch
	build_module
	in_tree am -q "$mail"/fixes/0001-*.patch
	applies "$1"/0002-*.patch
	passes with_module "$test"
	fails boot --timeout $HANG_S -- "$test"
}

harness_is_good()
{
	reset_tree
	applies "$mail"/fixes/0001-*.patch
	maintained
}

all_fixes_together()
{
	local test

	reset_tree
	in_tree am -q --3way "$mail"/fixes/0001-*.patch \
		"$mail"/{fixes,private}/*/*.patch
	build_module
	for test in "$selftests"/net/sctp/test_*.py; do
		passes with_module "$test"
	done
}

test_fixes()
{
	local fix

	check "the harness of the fixes" harness_is_good
	for fix in scripts/series/{fixes,private}/*; do
		fix=${fix#scripts/series/}
		check "$fix: its test passes with it, and fails without" \
			mends "$mail/$fix"
	done
	check "all fixes together" all_fixes_together
}

# Each file of ours is compiled, and each function that it exports is called.
all_is_used()
{
	local file objects=() ours=()

	for file in $(in_tree ls-files 'net/sctp/*.c'); do
		file=$module/${file#net/sctp/}
		[[ $file != */cc/* ]] || grep -qF "${file#"$module/"}" \
			<(sed 's/o$/c/' "$module"/*.mod)
		[ -e "${file%c}o" ] || continue
		objects+=("${file%c}o")
		[[ $file != */cc/* ]] || ours+=("${file%c}o")
	done
	silent comm -23 <(nm -g --defined-only "${ours[@]}" |
			  awk '$2 == "T" && /sctp_cc/ { print $3 }' | sort -u) \
		<(objdump -r "${objects[@]}" | grep -o '\w*sctp_cc\w*' | sort -u)
}

# Each setting is recorded by the patch that brings it, the defaults by all.
works()
{
	! changed '*Kconfig' || reconfigure
	build_module
	all_is_used
	rm -f "$work/first/defaults"
	with_module tools/testing/package/each_setting "$work/first"
	diff "$work"/{stock,first}/defaults
}

settings_were_complete()
{
	with_module tools/testing/package/each_setting "$work/last"
	diff -rq "$work/first" "$work/last"
}

option_off()
{
	reconfigure IP_SCTP_CC=n
	build_module
	says 1 '' grep ' sctp_cc_' <(nm "$module/sctp.ko")
}

test_sets()
{
	local patch

	reset_tree
	rm -rf "$work"/{stock,first,last}
	mkdir "$work"/{stock,first,last}
	check "stock SCTP carries the transfer" \
		boot -- tools/testing/package/each_setting "$work/stock"
	for patch in "$mail"/sets/*/*.patch; do
		[[ $patch != */0000-* ]] || continue
		check "${patch#"$mail/"}" applies "$patch"
		! changed net include || check "it builds and runs" works
	done
	check "each setting did on arrival what it does in the end" \
		settings_were_complete
	check "MAINTAINERS covers every new file" maintained
	check "with our option off" option_off
}

built_in()
{
	reset_tree
	in_tree am -q --empty=drop "$mail"/sets/*/*.patch
	build_uml IP_SCTP=y
	says 0 '^reno$' boot --no-load -- cat /proc/sys/net/sctp/cc/algorithm
}

install_selftests()
{
	rm -rf "$work/selftests"
	kmake ARCH=x86 O="$work/bare" headers
	make -s -C "$selftests" O="$work/bare" TARGETS=net/sctp FORCE_TARGETS=1 \
		INSTALL_PATH="$work/selftests" install
	says 0 'net/sctp:test_' "$work/selftests/run_kselftest.sh" --list
}

bare_kernel()
{
	configure x86 "$work/bare" "EXPERT=y WERROR=y CC_OPTIMIZE_FOR_SIZE=y
		64BIT=n NET=y INET=y IP_SCTP=y IP_SCTP_CC=y"
	kmake ARCH=x86 O="$work/bare" vmlinux
	grep ' sctp_cc_sack$' <(nm "$work/bare/vmlinux")
}

test_whole()
{
	local test

	check "the patched kernel boots with SCTP built in" built_in
	check "the selftests build and install from the tree" install_selftests
	for test in "$work"/selftests/net/sctp/test_*.py; do
		check "${test##*/}" passes boot --no-load -- "$test"
	done
	check "for 32-bit x86, without IPv6, procfs, sysctl or tracing" bare_kernel
}

mkdir -p "$work"
exec 9>"$work.lock"
flock 9

check "make series" make series
[ "${parts[*]}" = whole ] || check "the stock kernel builds" stock_kernel
# Last comes "whole", which builds SCTP into the kernel that the others use.
[ "$failures" != 0 ] || for part in fixes sets whole; do
	[[ " ${parts[*]} " != *" $part "* ]] || "test_$part"
done
finish
