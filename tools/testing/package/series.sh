#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Each patch of "make series" applies to Linux 6.12, builds and passes
# checkpatch, and the whole kernel links in several configurations. Those are
# the smallest that have SCTP, and their objects are kept for the next run.
set -euo pipefail

# shellcheck source=tools/testing/package/tap.sh
. "$(dirname "$0")/tap.sh"
. tools/lab/lib.sh

scripts/need lab series-tests
source=$(readlink -f "$(tools/lab/kernel debian-6.12)/source")
work=$CACHE/series-${source##*/source-}
tree=$work/tree
mail=$PWD/build/series

BASE="NET=y INET=y IP_SCTP_CC=y"
USUAL="$BASE IPV6=y PROC_FS=y PROC_SYSCTL=y INET_DIAG=y MULTIUSER=y"
MODULE="$USUAL 64BIT=y MODULES=y IP_SCTP=m KUNIT=m IP_SCTP_CC_KUNIT_TEST=m"
MODULE="$MODULE FTRACE=y ENABLE_DEFAULT_TRACERS=y"

in_tree()
{
	git -C "$tree" -c user.name=test -c user.email=test@invalid "$@"
}

# Git replaces the files that it changes, so hard links to the source are safe.
fresh_tree()
{
	rm -rf "$tree"
	cp -al "$source" "$tree"
	in_tree init -q
	in_tree add -f LICENSES MAINTAINERS Documentation/networking/index.rst \
		include/net/sctp net/sctp tools/testing/selftests/Makefile
	in_tree commit -qm upstream
	in_tree tag upstream
}

# build NAME OPTIONS TARGET...: warnings are errors.
build()
{
	local kmake=(make -s -C "$tree" ARCH=x86 O="$work/$1" -j"$(nproc)")

	mkdir -p "$work/$1"
	# shellcheck disable=SC2086
	printf 'CONFIG_%s\n' EXPERT=y WERROR=y CC_OPTIMIZE_FOR_SIZE=y \
		UNWINDER_FRAME_POINTER=y $2 >"$work/$1/wanted"
	"${kmake[@]}" KCONFIG_ALLCONFIG="$work/$1/wanted" allnoconfig
	grep -x 'CONFIG_IP_SCTP=[ym]' "$work/$1/.config"
	"${kmake[@]}" "${@:3}"
}

# whole NAME OPTIONS ours|stock: the kernel links, and so do its modules.
whole()
{
	local object=vmlinux targets=(vmlinux) symbols

	if [[ $2 = *IP_SCTP=m* ]]; then
		object=net/sctp/sctp.ko
		targets+=(modules)
	fi
	build "$1" "$2" "${targets[@]}"
	symbols=$(nm "$work/$1/$object")
	grep -q ' [Tt] sctp_rcv$' <<<"$symbols"
	if [ "$3" = ours ]; then
		grep -q ' [Tt] sctp_cc_' <<<"$symbols"
	else
		says 1 '' grep ' sctp_cc_' <<<"$symbols"
	fi
}

# checkpatch is strict in net/ by itself. It asks about MAINTAINERS for every
# new file, which maintained() answers, and needs Debian's Python for licences.
is_good()
{
	in_tree am -q "$1"
	env -C "$tree" PATH="/usr/bin:$PATH" scripts/checkpatch.pl --no-signoff \
		--show-types --ignore FILE_PATH_CHANGES "$1"
	build module "$MODULE" net/sctp/
}

# The stock module with only that patch, in the changeovers of the selftest
mends_changeovers()
{
	local kernel

	kernel=$(tools/lab/kernel uml)
	mkdir -p "$work/cacc"
	cp -pu "$tree"/net/sctp/{*.c,Makefile} "$work/cacc/"
	make -s -j"$(nproc)" -C "$kernel/build" ARCH=um M="$work/cacc" modules
	says 0 '^[1-9][0-9]*$' tools/lab/run --stock -- tools/testing/package/changeovers
	says 0 '^0$' tools/lab/run --stock --no-load -- sh -c \
		"insmod '$work/cacc/sctp.ko' && tools/testing/package/changeovers"
}

maintained()
{
	local path paths=()

	mapfile -t paths < <(sed -n '/^SCTP PROTOCOL/,/^$/s/^F:\t//p' \
		"$tree/MAINTAINERS")
	for path in "${!paths[@]}"; do
		paths[path]=":!${paths[path]}"
	done
	silent in_tree diff --name-only --diff-filter=A upstream -- "${paths[@]}"
}

selftests_install()
{
	local out=$work/selftests

	rm -rf "$out"
	make -s -C "$tree" ARCH=x86 O="$work/module" headers
	make -s -C "$tree/tools/testing/selftests" O="$work/module" \
		TARGETS=net/sctp FORCE_TARGETS=1 INSTALL_PATH="$out" install
	says 0 'net/sctp:test_' "$out/run_kselftest.sh" --list
	"$out/net/sctp/test_new_reno.py" --list
}

mkdir -p "$work"
exec 9>"$work.lock"
flock 9

check "make series" make series
fresh_tree
check "the fix to SFR-CACC stands alone" is_good "$mail"/standalone/*.patch
check "it ends the needless retransmissions of a changeover" mends_changeovers
in_tree reset -q --hard upstream
for patch in "$mail"/*.patch; do
	[[ $patch = */0000-* ]] || check "${patch##*/}" is_good "$patch"
done
check "MAINTAINERS covers every new file" maintained
check "the selftests build and install from the tree" selftests_install
check "as a module" whole module "$MODULE" ours
check "with our option off" whole module "${MODULE/IP_SCTP_CC=y/}" stock
check "built in, without IPv6, procfs, sysctl or tracing" \
	whole bare "$BASE 64BIT=y IP_SCTP=y" ours
check "built in, for a 32-bit target" \
	whole i386 "$USUAL 64BIT=n IP_SCTP=y KUNIT=y IP_SCTP_CC_KUNIT_TEST=y" ours
check "the fix to SFR-CACC also applies after the series" \
	in_tree am -q "$mail"/standalone/*.patch
finish
