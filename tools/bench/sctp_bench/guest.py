# SPDX-License-Identifier: GPL-2.0
"""What a guest runs: the cells pickled in a file. Each prints JSON."""

import json
import pickle
import sys

from .changeovers import sweep
from .instructions import instructions
from .iperf import iperf
from .iperf_cost import iperf_cost
from .sipp import sipp
from .transfer import transfer

EXPERIMENTS = {"transfer": transfer, "sweep": sweep, "iperf": iperf,
               "instructions": instructions, "iperf_cost": iperf_cost,
               "sipp": sipp}


def main() -> None:
    with open(sys.argv[1], "rb") as file:
        cells = pickle.load(file)
    for scenario, variant in cells:
        print(json.dumps(EXPERIMENTS[scenario.experiment](scenario, variant)),
              flush=True)


if __name__ == "__main__":
    main()
