# SPDX-License-Identifier: GPL-2.0
"""The command line."""

import argparse
import math
from pathlib import Path
from typing import Callable

from .record import BUFFER_KB

RECORDING = Path("sctp-cc.trace")


def _integer(low: int, high: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {low} to {high}")
        return int(text)
    return convert


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")


def _directory(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text!r} is not a directory")
    return Path(text).resolve()


def _add_filters(parser: argparse.ArgumentParser, port: str) -> None:
    parser.add_argument("--assoc", type=_integer(0, 2**31 - 1), metavar="ID",
                        help="only this association")
    parser.add_argument("--port", type=_integer(1, 65535),
                        help=f"only associations with this {port} port")


def _add_all_netns(parser: argparse.ArgumentParser,
                   text: str = "of every network namespace") -> None:
    parser.add_argument("--all-netns", action="store_true", help=text)


def _add_profile(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("profile", nargs="?", metavar="NAME|FILE",
                      help="if in doubt, auto; without it, list the shipped "
                      "profiles")
    what.add_argument("--forget", action="store_true",
                      help="stop keeping a profile; changes no setting")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--keep", action="store_true",
                     help="apply it again after each reboot")
    how.add_argument("-n", "--dry-run", action="store_true",
                     help="check it, and print what would change")
    parser.add_argument("--live", action="store_true",
                        help="also for open sockets and associations, but for "
                        "values that their program set")
    _add_all_netns(parser, "also for every other network namespace, present "
                   "and future")


def _add_metrics(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE",
                        help="replace this file at once, and print nothing")
    parser.add_argument("--no-paths", action="store_true",
                        help="only the counters")
    _add_filters(parser, "local or peer")
    _add_all_netns(parser)


def _add_record(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=RECORDING,
                        metavar="FILE", help="default: %(default)s")
    parser.add_argument("-d", "--duration", type=_seconds, metavar="SECONDS",
                        help="stop after this time, not only at Ctrl-C")
    _add_filters(parser, "local")
    parser.add_argument("--buffer-kb", type=_integer(4, 1 << 22), metavar="KB",
                        default=BUFFER_KB, help="the kernel's trace buffer "
                        "for each processor (default: %(default)s)")
    parser.add_argument("program", nargs="*", metavar="COMMAND",
                        help="after --: run this, and stop when it ends")


def _add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", nargs="?", type=Path, default=RECORDING,
                        metavar="RECORDING", help="default: %(default)s")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE",
                        help="a .png, .svg or .pdf (default: the recording's "
                        "name with .png)")
    _add_filters(parser, "local or peer")
    parser.add_argument("--from", dest="start", type=_seconds, default=0.0,
                        metavar="SECONDS", help="leave out what is earlier")
    parser.add_argument("--to", dest="end", type=_seconds, default=math.inf,
                        metavar="SECONDS", help="leave out what is later")
    parser.add_argument("--title", help="the picture's heading")


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sctp-cc", description="Set up and watch SCTP's loss recovery, "
        "congestion control and path selection.",
        epilog="Start with 'sctp-cc profile --keep auto'. See "
        "'sctp-cc COMMAND --help', and sctp-cc(8).")
    parser.set_defaults(root=Path("/"), all_netns=False)
    parser.add_argument("--json", action="store_true", help="report in JSON")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND",
                                     required=True)

    def command(name: str, text: str, root: bool) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text,
                                  description=f"{text[0].upper()}{text[1:]}.")
        sub.add_argument("--json", action="store_true", help="report in JSON",
                         default=argparse.SUPPRESS)
        if root:
            sub.add_argument(
                "--root", type=_directory, metavar="DIR",
                default=argparse.SUPPRESS,
                help="work on the system whose files are under DIR")
        return sub

    _add_all_netns(command("status", "say which module runs, with what "
                           "settings, and what is in the way", True),
                   "also the settings of every network namespace")
    _add_profile(command("profile", "apply a profile, all or nothing", True))
    show = command("show", "list live associations, their paths, and what "
                   "each is limited by", True)
    _add_filters(show, "local or peer")
    _add_all_netns(show)
    _add_metrics(command("metrics", "print counters and the figures of paths "
                         "for Prometheus", True))
    _add_record(command("record", "save the module's trace events", False))
    _add_plot(command("plot", "draw sequence, window and RTT from a "
                      "recording", False))
    return parser


def parse() -> argparse.Namespace:
    parser = build()
    args = parser.parse_args()
    if (args.command == "profile" and args.profile is None
            and (args.keep or args.dry_run or args.live or args.all_netns)):
        parser.error("--keep, --dry-run, --live and --all-netns need a "
                     "profile")
    if args.root != Path("/") and args.all_netns and args.command != "profile":
        parser.error("--all-netns looks at the running system, not at --root")
    if args.command == "record" and args.duration == 0:
        parser.error("--duration must be above 0")
    if args.command == "plot" and args.start >= args.end:
        parser.error("--from must be before --to")
    return args
