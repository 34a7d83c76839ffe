# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by the lab's scripts.

shopt -s inherit_errexit
PATH=$PATH:/usr/sbin:/sbin
# shellcheck disable=SC2034
CACHE=${SCTP_CC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sctp-cc}

# A calling make must not pass its variables on to kbuild.
unset MAKEFLAGS MAKELEVEL MFLAGS

say()
{
	echo "lab: $*" >&2
}

die()
{
	say "$@"
	exit 125
}

# The package that holds Debian's kernel RELEASE. The signed one reaches the
# archive some time after the source, the headers and the unsigned one.
image_package()
{
	if [ -n "$(apt-cache madison "linux-image-$1")" ]; then
		echo "linux-image-$1"
	else
		say "apt offers no signed image of $1; using the unsigned one"
		echo "linux-image-$1-unsigned"
	fi
}

# cached DIR FUNCTION [ARG...]: fill DIR by FUNCTION DIR ARG..., once.
cached()
{
	local dir=$1 function=$2

	shift 2
	[ ! -e "$dir/.done" ] || return 0
	mkdir -p "$(dirname "$dir")"
	(
		flock 9
		[ ! -e "$dir/.done" ] || exit 0
		rm -rf "$dir"
		mkdir "$dir"
		"$function" "$dir" "$@" >&2
		touch "$dir/.done"
	) 9>"$dir.lock"
}

# with_progress TITLE COMMAND...: run a build, showing that it advances.
with_progress()
{
	local log status=0

	say "$1"
	shift
	log=$(mktemp)
	"$@" 2>&1 | tee "$log" | {
		n=0
		while read -r verb _; do
			if [ "$verb" = CC ] && ((++n % 100 == 0)); then
				say "  $n files compiled"
			fi
		done
	} || status=$?
	if [ "$status" != 0 ]; then
		grep -vE '^  [A-Z]+ ' "$log" | tail -n 60 >&2
	else
		grep -E -A4 'warning:' "$log" >&2 || true
	fi
	rm "$log"
	return "$status"
}
