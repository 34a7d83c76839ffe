#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The lint of layers notices a call or an include that goes up."""

import subprocess
import tempfile
from pathlib import Path

from lib import tap

LAYERS = Path(__file__).resolve().parents[3] / "scripts/layers"


@tap.test(cases=[(use, user) for use in ("call", "include")
                 for user in ("base", "loss", "send")])
def use_of_the_loss_layer(use, user):
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        for layer in "base", "loss", "send":
            (top / layer).mkdir()
        (top / "loss/loss.h").touch()
        (top / "loss/rack.c").write_text("void detect(void) {}\n")
        (top / user / "user.c").write_text(
            '#include "../loss/loss.h"\n' if use == "include" else
            "void detect(void); void run(void) { detect(); }\n")
        for source in top.rglob("*.c"):
            subprocess.check_call(["gcc", "-c", source], cwd=source.parent)
        done = subprocess.run([LAYERS, top], capture_output=True, text=True)
    tap.eq((done.returncode, "base/user.c" in done.stdout),
           (user == "base",) * 2)


tap.main(module=False)
