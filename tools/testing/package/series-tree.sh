# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The kernel tree of series.sh, and its builds. They stay in the lab's cache for
# the next run.

source=$(tools/lab/kernel --source debian-latest)
work=$CACHE/series-${source##*/source-}
tree=$work/tree
uml=$work/uml		# laid out like the lab's own kernels
module=$work/module

# For the tests of the fixes, and all that the series can build
UML_OPTIONS="$(sed -n 's/^CONFIG_//p' tools/lab/uml.config)
	DEBUG_KERNEL=y DEBUG_FS=y DEBUG_FS_ALLOW_ALL=y FAULT_INJECTION=y
	FAULT_INJECTION_DEBUG_FS=y FAILSLAB=y SCTP_DBG_OBJCNT=y USERFAULTFD=y
	IP_SCTP_CC=y IP_SCTP_CC_DEBUG=y IP_SCTP_CC_KUNIT_TEST=m"
MODULE_FLAGS="-O1 -Werror"

# With .git in the tree, each commit would change the kernel's version.
in_tree()
{
	git -C "$tree" --git-dir="$work/git" --work-tree=. \
		-c user.name=test -c user.email=test@invalid "$@"
}

kmake()
{
	make -s -j"${JOBS:-$(nproc)}" -C "$tree" "$@"
}

# Git and patch replace the files that they change, so hard links are safe.
make_tree()
{
	rm -rf "$tree" "$work/git"
	cp -al "$source" "$tree"
	patch -s -d "$tree" -p1 --no-backup-if-mismatch <tools/lab/uml.patch
	cp tools/lab/exact_clock.h "$tree/arch/um/kernel/"
	in_tree init -q
	in_tree add -f LICENSES MAINTAINERS Documentation/networking/index.rst \
		include/net/sctp net/sctp tools/testing/selftests/Makefile
	in_tree commit -qm upstream
	in_tree tag upstream
}

reset_tree()
{
	local key

	key=$(cat tools/lab/{uml.patch,exact_clock.h} | sha256sum)
	if [ "$(cat "$work/key" 2>/dev/null)" != "$key" ]; then
		make_tree
		echo "$key" >"$work/key"
	fi
	rm -rf "$work/git/rebase-apply"
	in_tree reset -q --hard upstream
}

# configure ARCH DIR OPTIONS: the last word on an option counts.
configure()
{
	mkdir -p "$2"
	# shellcheck disable=SC2086
	printf 'CONFIG_%s\n' $3 | tac | sort -t= -k1,1 -su >"$2/wanted"
	kmake ARCH="$1" O="$2" KCONFIG_ALLCONFIG="$2/wanted" allnoconfig
}

# build_uml [OPTIONS]
build_uml()
{
	configure um "$uml/build" "$UML_OPTIONS ${1:-}"
	kmake ARCH=um O="$uml/build" linux modules
	rm -rf "$uml/root"
	kmake ARCH=um O="$uml/build" INSTALL_MOD_PATH="$uml/root" modules_install
	ln -sfn build/linux "$uml/image"
}

# Nearly every patch changes a header and so recompiles all of SCTP, most of
# which time would go to reading the rest of the kernel's. So compile those once.
precompile_headers()
{
	rm -rf "$work/headers"
	mkdir "$work/headers"
	cp tools/testing/package/precompiled.h "$work/headers/"
	cat >"$work/headers/Kbuild" <<-'EOF'
	always-y := precompiled.h.gch
	flags = $(filter-out -Wp%,$(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(_c_flags))
	flags += $(KBUILD_CFLAGS_MODULE) -DKBUILD_MODNAME='"sctp"' -D__KBUILD_MODNAME=sctp
	$(obj)/%.gch: $(src)/% ; $(CC) $(flags) -x c-header -o $@ $<
	EOF
	kmake ARCH=um O="$uml/build" M="$work/headers" KCFLAGS="$MODULE_FLAGS"
}

# After a change to Kconfig: reconfigure [OPTIONS]
reconfigure()
{
	# kbuild does not see a changed option in a module that is built elsewhere.
	rm -rf "$module"
	configure um "$uml/build" "$UML_OPTIONS ${1:-}"
	kmake ARCH=um O="$uml/build" modules_prepare
	precompile_headers
}

# The tree's net/sctp, as modules in $module. An undefined symbol is an error.
# A macro that differs from file to file would rule out the precompiled headers.
build_module()
{
	mkdir -p "$module"
	kmake ARCH=um O="$uml/build" M="$tree/net/sctp" MO="$module" \
		KCFLAGS="$MODULE_FLAGS" basename_flags= \
		NOSTDINC_FLAGS="-nostdinc -include $work/headers/precompiled.h" modules
}

# boot [OPTION...] -- COMMAND...
boot()
{
	tools/lab/run --kernel "$uml" --stock "$@"
}

# with_module COMMAND...: in a guest that has loaded what build_module made
with_module()
{
	# shellcheck disable=SC2016
	boot --no-load -- sh -c 'insmod "$0" && exec "$@"' "$module/sctp.ko" "$@"
}
