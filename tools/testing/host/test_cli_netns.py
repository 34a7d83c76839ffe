#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""sctp-cc in and across namespaces, containers and running programs."""

import json
import os
import re
import subprocess
import time
from pathlib import Path

from cli_support import (COMMAND, IN_GUEST, TOP, cli, enter_guest, refusal,
                         report, run, says, scratch, tap)
from guests import stress
from lib.host import Host, profile
from lib.middlebox import data
from lib.network import Network
from lib.topology import Link, Topology
from lib.traffic import Flow
from sctp_cc import events

SYSCTLS = Path("/proc/sys/net/sctp/cc")
TRAFFIC = TOP / "build/stress/sctp_traffic"
CRUN = ["crun", "--cgroup-manager=disabled", "--root=/run/crun"]


def restore_at_the_end():
    def restore():
        for name, value in {**profile("stock"), "inherit": 0}.items():
            (SYSCTLS / name).write_text(str(value))
    tap.defer(restore)


def inode(host):
    with host:
        return os.stat("/proc/thread-self/ns/net").st_ino


def container(name, user_namespace):
    """Start one in which two unmodified programs have an association."""
    bundle = scratch({"root/proc/.keep": ""})
    bundle.chmod(0o755)
    run("cp", TRAFFIC, bundle / "root")
    ids = [{"containerID": 0, "hostID": 100000, "size": 65536}]
    script = ("/sctp_traffic --bind 127.0.0.1 --port 5000 --listen "
              "--timeout 9000 | { read line; /sctp_traffic --bind 127.0.0.1 "
              "--port 5000 --connect 127.0.0.1 --count 9000 --period 1000; }")
    (bundle / "config.json").write_text(json.dumps({
        "ociVersion": "1.0.0",
        "root": {"path": "root"},
        "process": {"cwd": "/", "args": ["/bin/sh", "-c", script],
                    "user": {"uid": 0, "gid": 0}},
        "mounts": [
            {"destination": "/proc", "type": "proc", "source": "proc"},
            {"destination": "/dev", "type": "tmpfs", "source": "tmpfs"},
            *({"destination": path, "type": "bind", "source": path,
               "options": ["bind", "ro"]}
              for path in ("/bin", "/lib", "/lib64", "/usr"))],
        "linux": {
            "namespaces": [{"type": kind} for kind in (
                "pid", "network", "mount", *["user"] * user_namespace)],
            "readonlyPaths": ["/proc/sys"],
            **({"uidMappings": ids, "gidMappings": ids}
               if user_namespace else {})}}))
    if user_namespace:
        run("chown", "-R", "100000:100000", bundle / "root")
    subprocess.run([*CRUN, "run", "--detach", "--no-new-keyring", "--bundle",
                    bundle, "--pid-file", bundle / "pid", name], check=True)
    tap.defer(lambda: run(*CRUN, "delete", "--force", name))
    time.sleep(2)
    return int((bundle / "pid").read_text())


def algorithms():
    """For the first process of each namespace, those of its associations"""
    return {space["pid"]: [it["algorithm"] for it in space["associations"]]
            for space in report("show", "--all-netns")["namespaces"]
            if space["associations"]}


@tap.test()
def containers_before_and_after_the_profile():
    tap.need("crun")
    restore_at_the_end()
    run("mount", "-t", "cgroup2", "none", "/sys/fs/cgroup")
    before = container("before", user_namespace=False)
    says(cli("profile", "--all-netns", "auto"), "inherit: 0 -> 1",
         "every network namespace", "--live changes them")
    after = container("after", user_namespace=True)
    tap.eq({space["pid"]: space["profile"]
            for space in report("status", "--all-netns")["namespaces"]},
           {1: "auto", before: "auto", after: "auto"})
    tap.eq(algorithms(), {before: ["reno"] * 2, after: ["bbr"] * 2})

    tap.eq(report("profile", "--all-netns", "--live", "auto")["live"], {
        "changed": 2, "overridden": 0, "without_extensions": 2,
        "with_extensions": 0,
        "at_set_up": ["initial_window", "quick_handshake"]})
    tap.eq(algorithms(), {before: ["bbr"] * 2, after: ["bbr"] * 2})
    says(cli("profile", "--all-netns", "--live", "stock"),
         "4 associations changed", "the peer may still use, on 2 associations")
    tap.eq(algorithms(), {before: ["reno"] * 2, after: ["reno"] * 2})


@tap.test()
def auto_on_and_off_under_a_transfer():
    restore_at_the_end()
    with Topology(Link(rate=2, delay=20, queue=10)) as net:
        flow = Flow(net, program=str(TRAFFIC), size=1400, count=1500)
        for name in "auto", "stock", "auto", "stock":
            time.sleep(1)
            outcome = report("profile", "--all-netns", "--live", name)
            tap.eq(outcome["live"]["changed"], 2, f"ends changed to {name}")
        result = flow.wait()
    tap.eq((result["messages"], result["bytes"]), (1500, 1500 * 1400))


@tap.test()
def live_in_one_namespace():
    net = Network()
    flow, _ = net.connect(algorithm="cubic"), net.connect()
    with net.client:
        says(refusal("profile", "--all-netns", "auto"),
             "only in the initial network namespace", "nothing was changed")
        says(cli("profile", "--live", "auto"), "2 associations changed",
             "set itself stay on 1 association.", "Waiting for a new",
             "initial_window", "if the peer has them, on 2 associations")
    tap.eq((flow.info().algorithm, flow.sock.setting("rack")),
           ("cubic", profile("auto")["rack"]))
    tap.eq(flow.peer.sock.setting("rack"), 0, "rack at the peer")


@tap.test()
def finds_namespaces_however_they_are_held():
    held = Host()
    held.cc(dupthresh=7)
    run("ip", "netns", "add", "a name")
    tap.defer(lambda: run("ip", "netns", "del", "a name"))
    point = scratch({"ns": ""}) / "ns"
    hidden = subprocess.Popen(
        ["unshare", "--mount", "sh", "-c",
         f"unshare --net={point} true; exec sleep 1000"])
    tap.defer(hidden.wait)
    tap.defer(hidden.kill)
    time.sleep(1)

    spaces = report("status", "--all-netns")["namespaces"]
    tap.eq({it["netns"]: it["name"] for it in spaces}, {
        os.stat("/proc/1/ns/net").st_ino: None, inode(held): None,
        os.stat(f"/proc/{hidden.pid}/root{point}").st_ino: None,
        os.stat("/run/netns/a name").st_ino: "a name"})
    says(cli("status", "--all-netns"), "(a name): profile stock",
         f"netns {inode(held)}: those of no shipped profile "
         "net.sctp.cc.dupthresh = 7", "sctp-cc profile --keep auto")


@tap.test()
def record_under_ip_netns_exec():
    path = scratch() / "trace"
    run("ip", "netns", "add", "pod")
    tap.defer(lambda: run("ip", "netns", "del", "pod"))
    both = f"{TRAFFIC} --bind 127.0.0.1 --port 5000"
    run("ip", "netns", "exec", "pod", COMMAND, "record", "-o", path, "--",
        "sh", "-ec", "test ! -d /sys/kernel/tracing/events; ip link set lo up;"
        f"{both} --listen | {{ read line; "
        f"{both} --connect 127.0.0.1 --count 20; cat; }}")
    tap.ge([it.name for it in events.load(path).events].count("send"), 20)
    tap.eq(os.listdir("/sys/kernel/tracing/instances"), [])


def samples(text):
    return {name: float(value) for name, value in
            re.findall(r"^([^#].*) (\S+)$", text, re.MULTILINE)}


@tap.test()
def metrics():
    tap.need("promtool")
    net = Network(paths=2, family=[4, 6], rate=4e6)
    net.client.cc(**profile("auto"))
    flow = net.connect()
    net.drop(data(5))
    flow.transfer(30)
    run("ip", "netns", "add", 'a"b\\c')
    tap.defer(lambda: run("ip", "netns", "del", 'a"b\\c'))
    with net.client:
        text = cli("metrics")
        assert "sctp_cc_path_up" not in cli("metrics", "--no-paths")
    found, info = samples(text), flow.info(0)
    assoc = f'assoc="{flow.assoc}",sport="{flow.sock.port}"'
    path = f'{{{assoc},path="10.0.0.2:{flow.sock.peer_port}"}}'
    for name, value in (
            ("sctp_curr_estab", 1), ("sctp_cc_rack_losses_total", 1),
            (f'sctp_cc_association_limited{{{assoc},by="application"}}', 1),
            ("sctp_cc_path_cwnd_bytes" + path, info.cwnd),
            ("sctp_cc_path_srtt_seconds" + path, info.srtt_us / 1e6),
            ("sctp_cc_path_sent_bytes_total" + path, 31 * 1400)):
        tap.eq(found[name], value, name)
    says(text, 'profile="auto"} 1', 'path="[fd01::2]:')

    file = scratch({"sctp.prom": "old"}) / "sctp.prom"
    tap.eq(cli("metrics", "--all-netns", "-o", file), "")
    tap.eq(os.listdir(file.parent), [file.name])
    tap.eq(file.stat().st_mode & 0o777, 0o644, "the mode")
    tap.eq(samples(file.read_text())[
        f'sctp_curr_estab{{netns="{inode(net.server)}",netns_name=""}}'], 1)
    says(refusal("metrics", "-o", file.parent), "not a regular file")
    for checked in text, file.read_text():
        run("promtool", "check", "metrics", input=checked)


@tap.test()
def other_namespaces_take_root():
    copy = scratch()
    copy.chmod(0o755)
    run("cp", "-r", COMMAND.parent, copy)
    for argv in (["show"], ["profile", "stock"]):
        says(run(copy / "sctp-cc/sctp-cc", *argv, "--all-netns", status=1,
                 user=65534, cwd="/").stderr, "takes root")


if not IN_GUEST:
    stress.build("sctp_traffic")
enter_guest()
tap.main()
