# SPDX-License-Identifier: GPL-2.0
"""The senders and receivers that scenarios compare."""

from dataclasses import dataclass, field
from typing import Mapping, Union

from sctp_cc import profile

Settings = Mapping[str, Union[int, str]]


@dataclass(frozen=True)
class Variant:
    title: str = field(repr=False)
    sender: Settings = field(default_factory=dict)      # net.sctp.cc.*
    receiver: Settings = field(default_factory=dict)
    stock: bool = False     # boot with the kernel's own module
    tcp: str = ""
    usrsctp: bool = False
    mptcp: bool = False


def _profile(name: str) -> Settings:
    return profile.load(profile.find(name)).values


def _words(settings: Settings) -> str:
    return "``" + " ".join(f"{k}={v}" for k, v in settings.items()) + "``"


def _sender(**settings: Union[int, str]) -> Variant:
    return Variant(_words(settings), settings)


def _both(**settings: Union[int, str]) -> Variant:
    return Variant(_words(settings), settings, settings)


def _tcp(title: str) -> Variant:
    return Variant(f"TCP {title}", stock=True, tcp=title.lower())


def _mptcp(title: str) -> Variant:
    return Variant(f"MPTCP {title}", stock=True, tcp=title.lower(), mptcp=True)


def _auto(name: str, title: str, **settings: int) -> dict[str, Variant]:
    """At both ends, and as NAME_sender with a stock peer."""
    sender = {**_profile("auto"), **settings}
    return {name: Variant(title, sender, _profile("auto")),
            f"{name}_sender": Variant(f"{title}, stock peer", sender)}


# The papers simulated SCTP as RFC 2960 had it.
RFC2960 = {"cacc": 0, "fast_recovery": 0, "htna": 1, "dupthresh": 4}

_MROUTE = {"path_select": 1}
_IGNORE = {**_MROUTE, "switch_ignore_gaps": 1}
_INC = {**_IGNORE, "switch_credit": 1}
THESIS: dict[str, Settings] = {
    "UNMOD": {},
    "MROUTE": _MROUTE,
    "IGNORE": _IGNORE,
    "INC": _INC,
    "CwndOLD1": {**_INC, "switch_cwnd": 1},
    "CwndOLD2": {**_MROUTE, "switch_cwnd": 1, "switch_cwnd_percent": 50},
    "CwndOLD3": {**_MROUTE, "switch_cwnd": 1, "switch_cwnd_percent": 75},
    "history": {**_INC, "switch_cwnd": 2},
    "resend": {**_INC, "switch_resend": 1},
    "damping": {**_INC, "path_select": 3},
}

VARIANTS = {
    "stock": Variant("Stock SCTP", stock=True),
    "usrsctp": Variant("usrsctp", stock=True, usrsctp=True),
    "tcp_reno": _tcp("Reno"),
    "tcp_cubic": _tcp("CUBIC"),
    "tcp_bbr": _tcp("BBR"),
    "tcp_westwood": _tcp("Westwood"),
    "mptcp_cubic": _mptcp("CUBIC"),
    "mptcp_bbr": _mptcp("BBR"),
    "default": Variant("Ours, defaults"),
    **_auto("auto", "``auto``"),
    **_auto("aggregate", "``multipath=1``", multipath=1),
    **_auto("redundant", "``multipath=2``", multipath=2),
    "bulk": Variant("``bulk``", _profile("bulk"), _profile("bulk")),
    "bulk_sender": Variant("``bulk``, stock peer", _profile("bulk")),
    "signalling": Variant("``signalling``, stock peer",
                          _profile("signalling")),
    "signalling_both": Variant("``signalling``", _profile("signalling"),
                               _profile("signalling")),
    **{name: Variant(f"``bulk`` with ``{name}``",
                     {**_profile("bulk"), "algorithm": name}, _profile("bulk"))
       for name in ("cubic", "bbr")},
    "rfc2960": Variant("RFC 2960", RFC2960),
    "newreno": Variant("New-Reno", {**RFC2960, "fast_recovery": 2, "htna": 2}),
    **{f"cacc{mode}": _sender(cacc=mode) for mode in range(4)},
    "eifel1": _both(eifel=1),
    "eifel2": _both(eifel=2),
    "dup_tsn": _sender(dup_tsn=1),
    "frto": _sender(frto=1),
    "rack": _sender(rack=1, dup_tsn=1),
    "rsctp": _both(algorithm="rsctp"),
    "rsctp_sender": Variant("``rsctp``, stock peer", {"algorithm": "rsctp"}),
    "rsctp_select": Variant("``rsctp`` with ``path_select=2``",
                            {"algorithm": "rsctp", "path_select": 2},
                            {"extensions": 1}),
    **{f"select{mode}": _sender(path_select=mode) for mode in (1, 2, 3)},
    **{name: Variant(name, settings) for name, settings in THESIS.items()},
    **{f"{name}_2960": Variant(name, {**RFC2960, **settings})
       for name, settings in THESIS.items()},
}
