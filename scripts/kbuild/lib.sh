# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Taking SCTP out of a kernel source, and laying our patches and files on it.

TOP=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")

die()
{
	printf 'sctp-cc: %s\n' "$@" >&2
	exit 1
}

supported_series()
{
	find "$TOP/patches" -mindepth 2 -name series -printf '%h\n' |
		sed 's|.*/||' | sort -V | xargs | sed 's/ /, /g'
}

unsupported()
{
	die "$1" "Supported kernels: Linux $(supported_series)."
}

# copy_upstream SOURCE DIR [PATH...]: SOURCE is a kernel tree or a tarball of one
copy_upstream()
{
	local paths=(Makefile net/sctp include/net/sctp "${@:3}")

	mkdir -p "$2"
	if [ -d "$1" ]; then
		tar -C "$1" -ch --exclude='*.o' --exclude='*.ko' \
			--exclude='.*' --exclude='*.mod*' "${paths[@]}" |
			tar -C "$2" -x
	else
		tar -C "$2" -xf "$1" --strip-components=1 --wildcards \
			--no-wildcards-match-slash "${paths[@]/#/*/}"
	fi || unsupported "$1 is not a kernel source with SCTP in it."
}

# The version that a kernel's top Makefile declares, as in 6.12.121
source_version()
{
	awk '$2 == "=" { v[$1] = $3 }
	     END { print v["VERSION"] "." v["PATCHLEVEL"] "." v["SUBLEVEL"] }' "$1"
}

# The patch files of a kernel series, in order
patch_files()
{
	sed -e '/^#/d' -e '/^$/d' -e "s|^|$TOP/patches/$1/|" \
		"$TOP/patches/$1/series"
}

# fit DIR [OPTION...]: apply the patch on standard input, without fuzz
fit()
{
	patch -d "$1" -p1 -s -f -F0 --no-backup-if-mismatch -r - "${@:2}" >&2
}

# apply_mends DIR PATCH
#
# A mend touches the very lines that upstream's own fix would change, and that
# must not stop the build. So each file's part is applied whole or not at all.
apply_mends()
{
	local name part

	while read -r name; do
		part=$(awk -v name="b/$name" \
			'/^diff --git/ { wanted = $NF == name } wanted' "$2")
		if fit "$1" --dry-run <<<"$part" 2>/dev/null; then
			fit "$1" <<<"$part"
		else
			echo "sctp-cc: $name has changed, so it stays as the" \
			     "kernel has it, without our mend." >&2
		fi
	done < <(sed -n 's|^+++ b/||p' "$2")
}

# apply_patches DIR VERSION
apply_patches()
{
	local series=${2%.*} file

	[ -f "$TOP/patches/$series/series" ] ||
		unsupported "There are no patches for Linux $2."
	while read -r file; do
		if [[ ${file##*/} = *-mend-* ]]; then
			apply_mends "$1" "$file"
		elif ! fit "$1" <"$file"; then
			unsupported "${file##*/} does not fit this source of Linux $2."
		fi
	done < <(patch_files "$series")
}

# Lay our own kernel files into a tree.
copy_ours()
{
	cp -r "$TOP/include" "$TOP/net" "$1/"
	cp "$TOP/Kconfig" "$1/net/sctp/cc/"
}
