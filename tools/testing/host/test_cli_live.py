#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""sctp-cc and the C example against the running module."""

import errno
import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

from cli_support import (COMMAND, IN_GUEST, TOOL, TOP, cli, enter_guest,
                         refusal, report, run, says, scratch, tap)
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import Network
from sctp_cc import events
from sctp_cc.settings import TABLE, Number

EXAMPLE = TOP / "build/cli/example"
INSTANCES = Path("/sys/kernel/tracing/instances")


@tap.test()
def table_is_the_modules():
    host = Host()
    with host:
        names = set(os.listdir("/proc/sys/net/sctp/cc"))
    tap.eq(names, {*TABLE, "available_algorithms", "apply"} - {"inherit"})
    tap.eq(set(host.get_cc("available_algorithms").split()),
           set(TABLE["algorithm"].names))
    for name, row in TABLE.items():
        if name == "inherit":
            continue    # test_cli_netns.py has the initial namespace
        tap.eq(host.get_cc(name), row.default, name)
        if isinstance(row, Number):
            for good, bad in ((row.low, row.low - 1),
                              (row.high, row.high + 1)):
                host.cc(**{name: good})
                tap.fails(errno.EINVAL, host.cc, **{name: bad})


@tap.test(cases=["auto", "bulk", "signalling"])
def profile_reaches_new_sockets(name):
    host, other = Host(), Host()
    text = (TOOL / f"profiles/{name}.conf").read_text()
    path = scratch({"p": "\ufeff " + text.replace("\n", " \r\n")}) / "p"
    with host:
        cli("profile", path)
        found = report("status")
    sock = host.socket()
    tap.eq({key: sock.setting(key) for key in profile(name)}, profile(name))
    same = [other for other in ("auto", "bulk", "signalling")
            if profile(other) == profile(name)]
    tap.eq((found["running"], found["profile"], found["matching_profiles"]),
           ("sctp-cc", same[0], same))
    tap.eq(found["changed"]["rack"],
           {"value": profile(name)["rack"], "default": 0})
    tap.eq(other.get_cc("rack"), 0, "rack in another namespace")
    with host:
        cli("profile", "stock")
        tap.eq(report("status")["changed"], {})


@tap.test()
def bad_profile_changes_nothing():
    path = scratch({"p": "net.sctp.cc.rack=1\nnet.sctp.cc.cacc=4\n"}) / "p"
    with Host() as host:
        says(refusal("profile", path), "p:2: net.sctp.cc.cacc must be")
    tap.eq(host.get_cc("rack"), 0)


@tap.test()
def without_root():
    # The checkout may lie where only root can go.
    copy = scratch()
    copy.chmod(0o755)
    run("cp", "-r", TOOL, copy)
    command = copy / "sctp-cc/sctp-cc"
    nobody = {"user": 65534, "cwd": "/"}
    for argv in (["profile", "bulk"], ["record", "-d", "1"]):
        says(run(command, *argv, status=1, **nobody).stderr, "takes root")
    says(run(command, "status", **nobody).stdout, "Running: sctp-cc")
    says(run(command, "show", **nobody).stdout, "No associations.")


@tap.test()
def show():
    net = Network(paths=2, family=[4, 6], delay=[0.02, 0.04], rate=4e6)
    flow = net.connect(eifel=1, rack=1, algorithm="bbr",
                       server={"extensions": 1})
    plain = net.connect()
    flow.transfer(60)
    with net.client:
        first, second = report("show")["associations"]
        text = cli("show", "--port", flow.sock.peer_port)
        tap.eq([it["assoc"] for it in
                report("show", "--assoc", plain.assoc)["associations"]],
               [plain.assoc])
    tap.note(text)
    tap.eq((first["assoc"], first["algorithm"], first["negotiated"]),
           (flow.assoc, "bbr", ["timestamp", "rtx_bit", "feedback"]))
    assert {"timestamp", "rack"} <= set(first["in_effect"])
    tap.eq((second["algorithm"], second["negotiated"]), ("reno", []))

    port, info = flow.sock.peer_port, flow.info(0)
    paths = {path["path"]: path for path in first["paths"]}
    tap.eq(set(paths), {f"10.0.0.2:{port}", f"[fd01::2]:{port}"})
    primary = paths[f"10.0.0.2:{port}"]
    for field in ("cwnd", "srtt_us", "delivery_rate", "loss_ppm", "mtu"):
        tap.eq(primary[field], getattr(info, field), field)
    tap.eq(primary["path_state"], "active")
    says(text, f"association {flow.assoc},", f"active {info.cwnd} 0",
         f"{info.srtt_us / 1000:.1f}", f"{info.delivery_rate * 8e-6:.1f}M",
         "primary,sending")
    assert "reno" not in text


@tap.test(cases=[(1, "application", "the application"),
                 (40, "cwnd", "the congestion window")])
def show_names_the_limit(messages, key, words):
    net = Network()
    flow = net.connect(rto=(60000, 60000, 60000))
    net.forward[0].down = True
    flow.send(messages)
    net.sleep(0.1)
    with net.client:
        tap.eq(report("show")["associations"][0]["limit"], key)
        says(cli("show"), f"limited by: {words}")


def start_recording(net, path, *options):
    recorder = subprocess.Popen(
        [COMMAND, "--json", "record", "-o", path, *options],
        stdout=subprocess.PIPE)
    tap.defer(recorder.kill)
    net.sleep(1)
    assert path.exists(), "the recording has not begun"
    return recorder


def stop_recording(recorder, how):
    recorder.send_signal(how)
    summary = json.loads(recorder.communicate()[0])
    tap.eq(recorder.returncode, 0)
    tap.eq(list(INSTANCES.iterdir()), [])
    return summary


@tap.test(cases=["SIGINT", "SIGTERM"])
def record_one_association(how):
    net, path = Network(), scratch() / "trace"
    flow, other = net.connect(), net.connect()
    recorder = start_recording(net, path, "--port", str(flow.sock.port))
    net.drop(data(5), times=1)
    flow.transfer(20)
    other.transfer(5)
    summary = stop_recording(recorder, getattr(signal, how))
    found = events.load(path).events
    tap.eq((summary["events"], summary["dropped"]), (len(found), 0))
    tap.eq({event.assoc for event in found}, {flow.assoc})
    names = [event.name for event in found]
    tap.eq((names.count("send"), names.count("loss")), (21, 1))


@tap.test()
def record_reports_an_overrun():
    net, path = Network(delay=0.001), scratch() / "trace"
    flow = net.connect()
    recorder = start_recording(net, path, "--buffer-kb", "4")
    recorder.send_signal(signal.SIGSTOP)
    flow.transfer(200)
    recorder.send_signal(signal.SIGCONT)
    summary = stop_recording(recorder, signal.SIGINT)
    tap.gt(summary["dropped"], 0)
    tap.eq(events.load(path).dropped, summary["dropped"])


@tap.test()
def record_ends():
    path = scratch() / "trace"
    cli("record", "-o", path, "--", "sh", "-c", "exit 7", status=7)
    start = time.monotonic()
    cli("record", "-o", path, "-d", "2", "--", "sleep", "1000")
    tap.between(time.monotonic() - start, 2, 3, "seconds")
    says(refusal("record", "-o", path, "--", "/no/such"), "/no/such: No such")
    says(refusal("record", "-o", path / "x"), "Not a directory")
    tap.eq(list(INSTANCES.iterdir()), [])


@tap.test(cases=["127.0.0.1", "::1"])
def example(address):
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with Host() as host, socket.socket(family, socket.SOCK_STREAM,
                                       socket.IPPROTO_SCTP) as server:
        time.sleep(0.1)     # ::1 becomes usable from a worker
        server.bind((address, 5000))
        server.listen()
        says(run(EXAMPLE, address, 5000).stdout,
             "algorithm=cubic rack=1 tlp=1 cwnd=")
        with server.accept()[0] as client:
            tap.eq(client.recv(100), b"hello")
        says(run(EXAMPLE, address, 5001, status=1).stderr, "refused")
    tap.eq((host.get_cc("algorithm"), host.get_cc("rack")), ("reno", 0))


if not IN_GUEST:
    EXAMPLE.parent.mkdir(parents=True, exist_ok=True)
    run("cc", "-Wall", "-Wextra", "-Werror", "-I", TOP / "include/uapi",
        "-o", EXAMPLE, TOOL / "example.c", "-lsctp")
enter_guest()
tap.main()
