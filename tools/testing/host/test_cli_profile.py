#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""sctp-cc profile: reading, checking and keeping, on a tree of plain files."""

import codecs
import shutil

from cli_support import (COMMAND, TOOL, cli, refusal, report, run, says,
                         scratch, tap)
from lib.host import profile
from sctp_cc.settings import SYSCTLS, TABLE

CLEAN = (TOOL / "profiles/bulk.conf").read_text()
DEFAULTS = {name: str(row.default) for name, row in TABLE.items()}
BULK = {**DEFAULTS, **{k: str(v) for k, v in profile("bulk").items()}}
KEPT = "etc/sysctl.d/90-sctp-cc.conf"

VARIANTS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "bom": codecs.BOM_UTF8 + CLEAN[CLEAN.index("net."):].encode(),
    "utf16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "spaces": CLEAN.replace(" = ", "\t =\u00a0 ").replace("\n", " \t\n\n  "),
    "tight": CLEAN.replace(" = ", "=").rstrip(),
    "comments": b"; caf\xe9\n" + CLEAN.replace("\n", " # why\n").encode(),
    "sysctl_forms": CLEAN.replace("net.sctp.cc.", "-net/sctp/cc/"),
    "upper_case": CLEAN.replace("= bbr", "= BBR"),
    "last_wins": "net.sctp.cc.htna = 0\n" + CLEAN,
}

BAD_LINES = {
    "typo": ("net.sctp.cc.rak = 1", "did you mean net.sctp.cc.rack?"),
    "foreign": ("net.ipv4.ip_forward = 1", "sets only net.sctp.cc.*"),
    "escape": ("net/sctp/cc/../addip_enable = 1", "unknown setting"),
    "read_only": ("net.sctp.cc.available_algorithms = x", "is read-only"),
    "action": ("net.sctp.cc.apply = 1", "use --live or --all-netns"),
    "high": ("net.sctp.cc.dupthresh = 128", "from 1 to 127, not '128'"),
    "low": ("net.sctp.cc.dupthresh = 0", "from 1 to 127, not '0'"),
    "word": ("net.sctp.cc.frto = on", "must be 0 or 1, not 'on'"),
    "empty": ("net.sctp.cc.frto =", "must be 0 or 1, not ''"),
    "octal": ("net.sctp.cc.dupthresh = 010", "no leading zero"),
    "grouped": ("net.sctp.cc.path_probe_ms = 1.000", "a whole number"),
    "algorithm": ("net.sctp.cc.algorithm = vegas", "one of reno, rsctp"),
    "no_equals": ("net.sctp.cc.tlp 1", "expected NAME = VALUE"),
}


def machine(text=""):
    return scratch({"p.conf": text, **{f"{SYSCTLS}/{name}": value
                                       for name, value in DEFAULTS.items()}})


def values(root):
    return {path.name: path.read_text().strip()
            for path in (root / SYSCTLS).iterdir()}


@tap.test(cases=VARIANTS)
def applies_like_a_clean_file(variant):
    root = machine(VARIANTS[variant])
    cli("profile", "--root", root, root / "p.conf")
    tap.eq(values(root), BULK)


@tap.test(cases=BAD_LINES)
def bad_line_changes_nothing(kind):
    line, message = BAD_LINES[kind]
    root = machine(f"# one\r\nnet.sctp.cc.rack = 1\r\n\r\n{line}\r\n")
    says(refusal("profile", "--root", root, "--keep", root / "p.conf"),
         "p.conf:4: ", message, "nothing was changed")
    tap.eq(values(root), DEFAULTS)
    assert not (root / "etc").exists()


@tap.test()
def every_bad_line_is_named():
    root = machine("a = 1\nnet.sctp.cc.rack = 1\nnet.sctp.cc.tlp = 3\n")
    says(refusal("profile", "-n", root / "p.conf"), "p.conf:1:", "p.conf:3:")


@tap.test()
def not_a_profile():
    root = scratch({"empty": "# nothing\n", "wide": CLEAN.encode("utf-16-le")})
    for name, message in ((root / "empty", "holds no setting"),
                          (root / "wide", "save it as UTF-8"),
                          (root / "absent", "No such file"),
                          (root, "Is a directory"), ("/dev/zero", "too large"),
                          ("signaling", "auto, bulk, signalling, stock")):
        says(refusal("profile", "-n", name), message)


@tap.test()
def refused_write_is_rolled_back():
    root = machine("net.sctp.cc.rack = 1\nnet.sctp.cc.tlp = 1\n")
    (root / SYSCTLS / "tlp").unlink()
    says(refusal("profile", "--root", root, root / "p.conf"),
         "p.conf:2: cannot set net.sctp.cc.tlp")
    tap.eq(values(root)["rack"], "0")


@tap.test()
def failure_to_keep_is_rolled_back():
    root = machine()
    (root / "etc").mkdir()
    (root / "etc/sysctl.d").touch()
    says(refusal("profile", "--root", root, "--keep", "bulk"), "sysctl.d")
    tap.eq(values(root), DEFAULTS)
    tap.eq(list((root / "etc/modprobe.d").iterdir()), [])


@tap.test(cases=["--live", "--all-netns"])
def module_is_too_old(option):
    root = machine()
    says(refusal("profile", "--root", root, option, "auto"), "too old")
    tap.eq(values(root), DEFAULTS)


@tap.test()
def failure_to_reach_the_sockets_is_told():
    root = machine()
    (root / SYSCTLS / "apply").touch()
    message = refusal("profile", "--root", root, "--live", "auto")
    says(message, "auto is set in this namespace", "run the command again")
    assert "nothing was changed" not in message


@tap.test()
def dry_run():
    root = machine("net.sctp.cc.rack = 1\nnet.sctp.cc.tlp = 0\n")
    outcome = report("profile", "--root", root, "-n", root / "p.conf")
    tap.eq(outcome["changes"], {"rack": {"old": 0, "new": 1}})
    tap.eq(values(root), DEFAULTS)


@tap.test()
def keep_without_the_module_and_forget():
    root, other = scratch(), machine()
    says(refusal("profile", "--root", root, "bulk"), "not loaded", "--keep")
    outcome = report("profile", "--root", root, "--keep", "bulk")
    tap.eq((outcome["applied"], outcome["kept"]), (False, True))
    cli("profile", "--root", other, root / KEPT)
    tap.eq(values(other), BULK)
    for forgot in (True, False):
        tap.eq(report("profile", "--root", root, "--forget"),
               {"forgot": forgot})
    tap.eq([path for path in root.rglob("*") if path.is_file()], [])


@tap.test()
def wrong_usage():
    for argv in ((), ("profile", "--keep"), ("profile", "--forget", "bulk"),
                 ("profile", "--live"), ("profile", "--forget", "--all-netns"),
                 ("show", "--all-netns", "--root", "/tmp"),
                 ("show", "--port", "65536"), ("record", "-d", "nan"),
                 ("record", "-d", "0"), ("plot", "--from", "2", "--to", "1"),
                 ("status", "--root", "/dev/null")):
        says(refusal(*argv, status=2), "usage: sctp-cc")


@tap.test()
def runs_as_installed():
    prefix = scratch()
    (prefix / "sbin").mkdir()
    command = shutil.copy(COMMAND, prefix / "sbin")
    says(run(command, "profile", status=1).stderr, "is missing")
    for name in ("sctp_cc", "profiles"):
        shutil.copytree(TOOL / name, prefix / "share/sctp-cc" / name,
                        ignore=shutil.ignore_patterns("__pycache__"))
    says(run(command, "profile", cwd="/").stdout, "bulk Highest goodput")
    tap.eq(list(prefix.rglob("*.pyc")), [])


tap.main(module=False)
