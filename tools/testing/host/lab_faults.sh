#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The debug guest passes when nothing is wrong, and fails on deliberate faults.
set -euo pipefail

cd "$(dirname "$(readlink -f "$0")")/../../.."
# shellcheck source=tools/lab/lib.sh
. tools/lab/lib.sh
dir=$PWD/build/lab_faults
number=0 failed=0 module=(--stock)

guest()
{
	status=0
	output=$(tools/lab/run "${module[@]}" --kernel debug -- "$@" 2>&1) || status=$?
}

# expect NAME STATUS PATTERN
expect()
{
	number=$((number + 1))
	if [ "$status" = "$2" ] && grep -q "$3" <<<"$output"; then
		echo "ok $number $1"
	else
		echo "# exit status $status"
		echo "# ${output//$'\n'/$'\n'# }"
		echo "not ok $number $1"
		failed=1
	fi
}

scripts/need lab
mkdir -p "$dir"
cp -p tools/testing/host/lab_faults/* "$dir/"
make -s -C "$(tools/lab/kernel debug)/build" ARCH=um M="$dir" modules >&2

echo "TAP version 13"
echo "1..6"
guest sh -c 'sleep 6; echo slept'
expect "a process that has just ended is no leak" 0 slept
guest insmod "$dir/lab_faults.ko" fault=leak
expect "unreachable memory fails the run" 125 '(size 2048)'
expect "an association left behind fails the run" 125 'SCTP assoc: 2 left'
guest insmod "$dir/lab_faults.ko" fault=use-after-free
expect "a use after free fails the run" 125 'KASAN: slab-use-after-free'

module=()
paced=(tools/testing/selftests/net/sctp/test_pacing.py held_data_outlasts_its_sacks)
guest "${paced[@]}"
expect "paced data has its timer" 0 '^ok 1'
guest sh -c 'echo 1 >/sys/module/sctp/parameters/cc_lose_deadlines; "$@"' sh "${paced[@]}"
expect "data without a timer fails the run" 125 'data without a timer'
exit "$failed"
