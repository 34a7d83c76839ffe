#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The reference pages and the profiles say what the module has.

Settings are compared with the command's table, which test_cli_live.py compares
with the running module.
"""

import functools
import re

from cli_support import LAB, TOOL, TOP, cli, run, says, tap
from sctp_cc import profile, show
from sctp_cc.settings import TABLE, Number

HEADER = (TOP / "include/uapi/linux/sctp_cc.h").read_text()
SYSCTL_ONLY = {"user_settings", "buffer_max", "inherit"}
PROFILES = ("stock", "auto", "signalling", "bulk")


def page(name):
    return (TOP / f"Documentation/{name}.rst").read_text()


def find(pattern, text):
    found = re.findall(pattern, text, re.MULTILINE)
    assert found, f"nothing matches {pattern}"
    return found


def same(documented, real):
    documented, real = set(documented), set(real)
    assert documented == real, (f"not documented: {real - documented}\n"
                                f"not so: {documented - real}")


@functools.cache
def from_module():
    return run(LAB, "--", "sh", "-c", "cat /proc/net/sctp/snmp "
               "/proc/net/sctp/cc /sys/kernel/tracing/events/sctp_cc/*/format"
               ).stdout


def info_fields():
    body = HEADER.partition("struct sctp_cc_info {")[2]
    return [name for name in find(r"(\w+)(?:\[\w+\])?;", body)
            if name != "reserved"]


@tap.test()
def settings():
    def values(row):
        if isinstance(row, Number):
            return f"{row.low} to {row.high}"
        return f"{', '.join(row.names[:-1])} or {row.names[-1]}"

    same(find(r"^``(\w+)`` \((.*)\)$", page("settings")),
         [("available_algorithms", "read-only"), ("apply", "write-only")] +
         [(name, f"{values(row)}, default {row.default}")
          for name, row in TABLE.items()])
    same((name.lower() for name in find(r"^#define SCTP_CC_(\w+)\s+2\d{3}\b",
                                        HEADER)),
         {"info", *TABLE} - SYSCTL_ONLY)


@tap.test()
def profiles():
    same(PROFILES, profile.shipped())
    stock, *others = (profile.load(profile.find(name)).values
                      for name in PROFILES)
    tap.eq(stock, {name: row.default for name, row in TABLE.items()
                   if name not in SYSCTL_ONLY})
    for values in others:
        same(values, stock)
    rows = [(name, *(str(values[name]) for values in (stock, *others)))
            for name in stock]
    same(find(r"^``(\w+)`` +(\w+) +(\w+) +(\w+) +(\w+)$", page("profiles")),
         [row for row in rows if len(set(row[1:])) > 1])


@tap.test()
def counters():
    same(find(r"^``(SctpCc\w+)``$", page("monitoring")),
         find(r"^(SctpCc\w+)", from_module()))


@tap.test()
def tracepoints():
    formats = find(r'^name: (\w+)\n(?:.*\n)*?print fmt: "([^"]*)"',
                   from_module())
    same(((name, "assoc, sport, path, " + fields) for name, fields in
          find(r"^``(sctp_cc_\w+)`` \((.*)\)$", page("monitoring"))),
         ((name, ", ".join(find(r"(\w+)=", text))) for name, text in formats))
    same(find(r"^  :(\w+): ", page("monitoring")),
         find(r'\{ \w+, "(\w+)" \}', from_module()))


@tap.test()
def info_and_proc():
    fields = info_fields()
    same(find(r"^``([a-z_]+)`` +[A-Z`]",
              page("sockets").partition("\nSCTP_CC_INFO\n")[2]), fields)
    tap.eq(find(r"^assoc .*", from_module())[0].split(),
           ["assoc", "sport", "path", *fields[fields.index("algorithm"):]])


@tap.test()
def flags():
    real = [(name, int(bit, 16)) for name, bit in
            find(r"^#define (SCTP_CC_\w+)\s+(0x\w+)", HEADER)]
    same(((name, int(bit, 16)) for name, bit in
          find(r"^``(SCTP_CC_\w+)`` +(0x\w+)", page("sockets"))), real)
    prefixes = {"negotiated": "EXT", "in_effect": "USE", "timers": "TIMER",
                "peer_flags": "PEER", "path_flags": "PATH"}
    same(((f"SCTP_CC_{prefixes[column]}_{name.upper()}", 1 << bit)
          for column, names in show.FLAGS.items()
          for bit, name in enumerate(names)), real)


@tap.test()
def manual_page():
    tap.need("man")
    done = run("man", "--warnings", "-E", "ascii", "-l", TOOL / "sctp-cc.8")
    tap.eq(done.stderr, "")
    for command in find(r"^    (\w+) ", cli("--help")):
        says(done.stdout, f"sctp-cc {command}",
             *find(r"--[a-z-]+", cli(command, "--help")))


tap.main(module=False)
