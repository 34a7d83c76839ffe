# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Whether a kernel can take our module, and a source may be used to build it.
# Needs lib.sh. KDIR is always a kernel's kbuild tree.

# The version that KDIR belongs to, as in 6.1.195. The release name does not
# tell: Debian calls that kernel 6.1.0-59-amd64.
kernel_version()
{
	awk -v p=LINUX_VERSION_ '{ v[$2] = $3 } END {
		print v[p "MAJOR"] "." v[p "PATCHLEVEL"] "." v[p "SUBLEVEL"] }' \
		"$1/include/generated/uapi/linux/version.h"
}

kernel_release()
{
	cut -d'"' -f2 "$1/include/generated/utsrelease.h"
}

# The version of Debian's package of KDIR, as in 6.1.195-1, if it is one
debian_version()
{
	local header=$1/include/generated/package.h

	[ ! -f "$header" ] || sed -n 's/.*" Debian \(.*\)"$/\1/p' "$header"
}

# The version of the Debian package that owns a file, if one does
owner_version()
{
	local owner

	owner=$(dpkg-query -S "$1" 2>/dev/null) || return 0
	dpkg-query -W -f '${Version}' "${owner%%[,:]*}"
}

# The kernel series of KDIR, as in 6.1
kernel_series()
{
	kernel_release "$1" | grep -o '^[0-9]*\.[0-9]*'
}

check_kernel()
{
	local config=$1/include/generated/autoconf.h series

	[ -f "$config" ] ||
		die "$1 is no kbuild tree: install the kernel's headers, or set KDIR."
	series=$(kernel_series "$1")
	[ -f "$TOP/patches/$series/series" ] ||
		unsupported "There are no patches for Linux $series."
	! grep -q 'CONFIG_IP_SCTP 1' "$config" ||
		die "This kernel has SCTP built in (CONFIG_IP_SCTP=y), so no module can replace it." \
		    "Build the kernel with CONFIG_IP_SCTP=m, or with the patches from 'make series'."
	grep -q 'CONFIG_IP_SCTP_MODULE 1' "$config" ||
		die "This kernel has no support for SCTP: build it with CONFIG_IP_SCTP=m."
}

# Where the source of KDIR is, or should be: what the administrator named, the
# tree that the kernel was built from, or Debian's source package.
default_source()
{
	local source

	source=/etc/sctp-cc/source/$(kernel_release "$1")
	if [ ! -e "$source" ] && [ ! -L "$source" ]; then
		for source in "$1" "$1/source" \
			"/usr/src/linux-source-$(kernel_series "$1").tar.xz"; do
			[ ! -f "$source/net/sctp/socket.c" ] || break
		done
	fi
	echo "$source"
}

# how_to_get_source KDIR
how_to_get_source()
{
	if [ -n "$(debian_version "$1")" ]; then
		echo "Run: apt-get install linux-source-$(kernel_series "$1")"
	else
		echo "Set KSRC to this kernel's source, or link /etc/sctp-cc/source/$(kernel_release "$1") to it."
	fi
}

# too_old KDIR SOURCE SOURCE_VERSION KERNEL_VERSION
too_old()
{
	die "$2 is Linux $3, older than the kernel ($4), and may lack its security fixes." \
	    "$(how_to_get_source "$1")"
}

# check_source_package KDIR SOURCE: Debian's fixes come in revisions such as
# 6.1.192-3, of which only the package database knows.
check_source_package()
{
	local kernel source

	[ -e "$2" ] || die "$2 is missing." "$(how_to_get_source "$1")"
	kernel=$(debian_version "$1")
	[[ -n $kernel && -f $2 ]] || return 0
	source=$(owner_version "$(readlink -f "$2")")
	[ -z "$source" ] || dpkg --compare-versions "$source" ge "$kernel" ||
		too_old "$1" "$2" "$source" "$kernel"
}

# check_source_version KDIR SOURCE VERSION
check_source_version()
{
	local kernel

	kernel=$(kernel_version "$1")
	[ "${3%.*}" = "${kernel%.*}" ] ||
		unsupported "$2 is Linux $3, but the kernel is ${kernel%.*}."
	[ "${3##*.}" -ge "${kernel##*.}" ] || too_old "$1" "$2" "$3" "$kernel"
}

# fingerprints DIR: a line for each upstream function whose work our files do
# instead, with a hash of its definition in the unpatched source in DIR
fingerprints()
{
	local name sum

	for name in sctp_outq_sack sctp_check_transmitted sctp_mark_missing \
		    sctp_transport_raise_cwnd sctp_transport_lower_cwnd \
		    sctp_packet_can_append_data sctp_insert_list sctp_wspace \
		    sctp_{ulpq,intl}_store_{reasm,ordered} sctp_intl_store_reasm_uo \
		    sctp_{ulpq,intl}_retrieve_reassembled \
		    sctp_intl_retrieve_reassembled_uo sctp_wake_up_waiters \
		    sctp_packet_pack sctp_packet_gso_append; do
		sum=$(awk -v start="^[a-z].*[ *]${name}[(]" '
			$0 ~ start { text = ""; inside = 1; body = 0 }
			inside { text = text $0 "\n" }
			/^{/ { body = 1 }
			/;$/ && !body { inside = 0 }
			/^}/ && inside { printf "%s", text; exit }' \
			"$1"/net/sctp/{outqueue,transport,ulpqueue,stream_interleave}.c \
			"$1"/net/sctp/{socket,output}.c | sha256sum)
		echo "$name ${sum:0:16}"
	done
}

# note_unreviewed DIR VERSION: a fix to those functions would not reach ours.
note_unreviewed()
{
	local name sum

	fingerprints "$1" | while read -r name sum; do
		grep -qxF "${2%.*} $name $sum" "$TOP/scripts/kbuild/reviewed" ||
			echo "sctp-cc: notice: $name() in Linux $2 is not the one we reviewed. Our module has its own code for it, so a fix there is missing here: look for a newer sctp-cc." >&2
	done
}
