# SPDX-License-Identifier: GPL-2.0
"""usage: python3 -m equivalence DIRECTORY NAME...

In a guest: run scenarios, and write what was seen of each to DIRECTORY/NAME,
or why it failed to DIRECTORY/NAME.error.
"""

import os
import sys
import traceback

from lib import tap

from .mixed import mix
from .run import Run
from .scripted import SCENARIOS
from .settings import draw


def play(name: str) -> Run:
    if name == "control":
        ours = os.path.isdir("/proc/sys/net/sctp/cc")
        return SCENARIOS["loss"](**{"dupthresh": 4} if ours else {})
    if name.startswith("mix:"):
        return mix(int(name.removeprefix("mix:")))
    if name.startswith("tuned:"):
        seed = int(name.removeprefix("tuned:"))
        return mix(seed, **draw(seed))
    return SCENARIOS[name]()


def main(directory: str, *names: str) -> None:
    # Under QEMU the first association is late, as the host reads files for it.
    if not tap.virtual_time():
        Run().flow.transfer(1)
    for name in names:
        try:
            text = play(name).report()
        except Exception:
            name, text = f"{name}.error", traceback.format_exc()
        with open(f"{directory}/{name}", "w") as file:
            file.write(text)


main(*sys.argv[1:])
