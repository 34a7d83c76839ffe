#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The commands of the manual's page on multipath do what it says."""

import re

from cli_support import LAB, TOOL, TOP, run, tap

# Two providers, each of which drops packets with the other's addresses
NETWORK = """
ip netns add peer
ip -n peer link set lo up
provider()
{
    local n=$1 ours=$2 gateway=$3 theirs=$4

    ip netns add isp$n
    ip link add eth$n type veth peer name near netns isp$n
    ip -n peer link add eth$n type veth peer name far netns isp$n
    ip address add $ours.10/24 dev eth$n
    ip -n isp$n address add $ours.1/24 dev near
    ip -n isp$n address add $gateway/25 dev far
    ip -n peer address add $theirs/25 dev eth$n
    ip link set eth$n up
    ip -n isp$n link set near up
    ip -n isp$n link set far up
    ip -n peer link set eth$n up
    ip -n peer route add $ours.0/24 via $gateway
    ip netns exec isp$n sysctl -q net.ipv4.{ip_forward,conf.all.rp_filter}=1
    tc -n isp$n qdisc add dev far root netem delay 10ms rate 4mbit
}
sysctl -q net.ipv4.conf.all.rp_filter=1
ip link set lo up
provider 0 192.0.2 203.0.113.1 203.0.113.10
provider 1 198.51.100 203.0.113.129 203.0.113.138
ip netns exec peer iperf3 -s -1 >/dev/null &
sleep 2
"""


def commands():
    page = (TOP / "Documentation/multipath.rst").read_text()
    return "".join(re.findall(r"::\n\n((?:  .*\n)+)", page))


@tap.test()
def both_links_carry_their_share():
    tap.need("iperf3")
    shown = run(LAB, "--", "bash", "-ec",
                f"PATH={TOOL}:$PATH\n{NETWORK}{commands()}wait").stdout
    rows = re.findall(r"^  (203\S+):5201 +active .* (\d+)% .*sending", shown,
                      re.MULTILINE)
    tap.eq([path for path, _ in rows], ["203.0.113.10", "203.0.113.138"],
           f"the paths in use in\n{shown}")
    for _, share in rows:
        tap.between(int(share), 35, 65, "a path's share")


tap.main(module=False)
