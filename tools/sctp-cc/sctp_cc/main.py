# SPDX-License-Identifier: GPL-2.0
"""Run one subcommand, and print its report as text or as JSON."""

import json
import signal
import sys
from argparse import Namespace
from typing import NamedTuple

from . import (Error, apply, arguments, keep, metrics, netns, plot, profile,
               record, settings, show, status)

# As for an init script's "status": the service is not running.
EXIT_NOT_RUNNING = 3


class Report(NamedTuple):
    data: object
    text: str
    exit_status: int = 0


def _status(args: Namespace) -> Report:
    found = status.inspect(args.root, args.all_netns)
    if found["running"]:
        good = found["running"] == "sctp-cc" and not found["reboot_needed"]
    else:
        good = not found["obstacles"]
    return Report(found, status.describe(found),
                  0 if good else EXIT_NOT_RUNNING)


def _profile(args: Namespace) -> Report:
    if args.forget:
        forgot = keep.forget(args.root)
        return Report({"forgot": forgot}, "No profile is kept any more. The "
                      "settings stay as they are until the next reboot."
                      if forgot else "No profile was kept.")
    if args.profile is None:
        names = {name: profile.summary(path)
                 for name, path in profile.shipped().items()}
        return Report({"profiles": names}, "\n".join(
            f"{name:11} {text}" for name, text in names.items()))
    try:
        outcome = apply.apply(args.root, args.profile, args.keep,
                              args.dry_run, args.all_netns, args.live)
    except apply.Incomplete:
        raise
    except (Error, OSError) as error:
        raise Error(*_explain(error), "nothing was changed") from error
    return Report(outcome, apply.describe(outcome))


def _show(args: Namespace) -> Report:
    def look() -> list[show.Record]:
        return show.associations(args.root, args.assoc, args.port)

    if not args.all_netns:
        found = look()
        return Report({"associations": found}, show.describe(found))
    settings.require(args.root)
    spaces = netns.visit(look)
    return Report({"namespaces": [dict(space, associations=found)
                                  for space, found in spaces]},
                  show.describe_namespaces(spaces))


def _metrics(args: Namespace) -> Report:
    def look() -> list[metrics.Reading]:
        return metrics.read(args.root, not args.no_paths, args.assoc,
                            args.port)

    settings.require(args.root)
    found = metrics.families(
        [({"netns": str(space["netns"]), "netns_name": space["name"] or ""},
          readings) for space, readings in netns.visit(look)]
        if args.all_netns else [({}, look())])
    if not args.output:
        return Report(found, metrics.describe(found))
    metrics.save(args.output, metrics.describe(found))
    return Report({"file": str(args.output)}, "")


def _record(args: Namespace) -> Report:
    if not args.program and not args.duration and sys.stderr.isatty():
        print("Recording; Ctrl-C stops.", file=sys.stderr)
    summary = record.record(args.root, args.output, args.program,
                            args.duration, args.assoc, args.port,
                            args.buffer_kb)
    return Report(summary, record.describe(summary), summary["exit_status"])


def _plot(args: Namespace) -> Report:
    output = args.output or args.recording.parent / (
        args.recording.stem + ".png")
    summary = plot.plot(args.recording, output, args.assoc, args.port,
                        args.start, args.end, args.title)
    return Report(summary, plot.describe(summary))


COMMANDS = {"status": _status, "profile": _profile, "show": _show,
            "metrics": _metrics, "record": _record, "plot": _plot}


def _explain(error: Exception) -> tuple[str, ...]:
    if not isinstance(error, OSError):
        return error.args
    place = f"{error.filename}: " if error.filename else ""
    return (f"{place}{error.strerror}",)


def main() -> int:
    args = arguments.parse()
    try:
        report = COMMANDS[args.command](args)
    except (Error, OSError) as error:
        for line in _explain(error):
            print(f"sctp-cc: {line}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if args.json or report.text:
        print(json.dumps(report.data, indent=2) if args.json else report.text)
    return report.exit_status
