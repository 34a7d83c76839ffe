#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What worked with release 1.0.1 still does. See also make test-compat."""

import functools
import json
import socket
import sys

from cli_support import COMMAND, IN_GUEST, LAB, TOP, run, says, tap
from compat import FIXTURES, PROFILES, observe
from sctp_cc import events
from sctp_cc.settings import TABLE

OLD = json.loads((FIXTURES / "interface.json").read_text())
EXAMPLE = TOP / "build/compat/example"


def example():
    with socket.socket(proto=socket.IPPROTO_SCTP) as server:
        server.bind(("127.0.0.1", 5000))
        server.listen()
        output = run(EXAMPLE, "127.0.0.1", 5000).stdout
        with server.accept()[0] as client:
            return output, client.recv(100).decode()


@functools.cache
def new():
    EXAMPLE.parent.mkdir(parents=True, exist_ok=True)
    run("cc", "-Wall", "-Werror", "-I", FIXTURES, "-o", EXAMPLE,
        FIXTURES / "example.c", "-lsctp")
    return json.loads(run(LAB, "--", __file__).stdout)


def old_part(found, old):
    return {key: found.get(key) for key in old}


@tap.test()
def example_built_with_its_header():
    output, received = new()["example"]
    says(output, "algorithm=cubic rack=1 tlp=1 cwnd=")
    tap.eq(received, "hello")


@tap.test()
def header():
    """Its numbers are ours, and its structures are how ours begin."""
    def compiled(directory):
        text = run("cc", "-E", "-P", "-dD", directory / "linux/sctp_cc.h"
                   ).stdout
        return ({" ".join(line.split()) for line in text.splitlines()
                 if line.startswith("#define SCTP_CC")},
                [body.partition("}")[0].split()
                 for body in text.split("struct sctp_cc_")[1:]])

    numbers, structures = compiled(FIXTURES)
    our_numbers, ours = compiled(TOP / "include/uapi")
    assert numbers and structures
    tap.eq(numbers - our_numbers, set(), "what is gone")
    for old in structures:
        assert old in [words[:len(old)] for words in ours], f"{old[0]} differs"


@tap.test()
def defaults():
    tap.eq(old_part(new()["defaults"], OLD["defaults"]), OLD["defaults"])


@tap.test(cases=PROFILES)
def profile_gives_what_it_gave(name):
    old, found = OLD["profiles"][name], new()["profiles"][name]
    newer = {key: str(row.default) for key, row in TABLE.items()
             if key not in old["sysctls"]}
    assert newer
    tap.eq(found, {**old, "sysctls": {**old["sysctls"], **newer}})


@tap.test(cases=["counters", "json", "status", "tracepoints"])
def names_remain(kind):
    assert OLD[kind]
    tap.eq(set(OLD[kind]) - set(new()[kind]), set(), "what is gone")


@tap.test()
def columns_keep_their_places():
    tap.eq(new()["columns"][:len(OLD["columns"])], OLD["columns"])


@tap.test()
def recording():
    path = FIXTURES / "recording.trace"
    tap.eq(len(events.load(path).events), path.read_text().count("\n") - 1,
           "events")
    tap.eq(old_part(observe.plot(COMMAND), OLD["plot"]), OLD["plot"])


if IN_GUEST:
    json.dump({"example": example(), **observe.module(COMMAND)}, sys.stdout)
else:
    tap.main(module=False)
