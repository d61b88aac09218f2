"""The firmware's load and accuracy on the emulated Pico, in simulated time.

Needs `bash tests/pico/setup.sh`. For the Pico 2, add `pico2` to both commands.
"""

import argparse
import sys

import numpy as np

from tests.pico.harness import Pico, core_load, missing_tools, ratios_to_truth, stream_for
from truespin.link import Board, connect
from truespin.link.install import install

SECONDS = 2
RUNS = 5
SPEEDS_RPM = {"adxl345": (3000, 30_000), "icm42688": (3000, 100_000)}
COLUMNS = (
    "Speed, rpm",
    "Flash cache",
    "Core load, %",
    "Fullest FIFO",
    "Lost samples",
    "Allocations",
    "Worst amplitude error, %",
    "Worst phase error, °",
    "Phase spread, °",
)


def measure(pico: Pico, board: Board) -> list[str]:
    loads, ratios = [], []
    deepest = lost = allocations = 0
    for _ in range(RUNS):
        board.start(axes="xyz")
        stream_for(board, 0.1)
        before = pico.counters()
        stream_for(board, SECONDS)
        after = pico.counters()
        loads.append(core_load(before, after))
        deepest = max(deepest, after["deepest_fifo"])
        lost += sum(after["lost"]) - sum(before["lost"])
        allocations += after["allocations"] - before["allocations"]
        ratios.append(ratios_to_truth(board.recording()))
    errors_deg = np.angle(ratios, deg=True)
    return [
        f"{100 * np.mean(loads):.1f}",
        str(deepest),
        str(lost),
        str(allocations),
        f"{100 * np.abs(np.abs(ratios) - 1).max():.2f}",
        f"{np.abs(errors_deg).max():.2f}",
        f"{np.ptp(errors_deg, axis=0).max():.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("board", nargs="?", default="pico", choices=("pico", "pico2"))
    parser.add_argument("--sensor", default="adxl345", choices=SPEEDS_RPM)
    parser.add_argument("--profile", action="store_true", help="show where the time goes")
    options = parser.parse_args()
    model = options.board
    if reason := missing_tools(model):
        sys.exit(reason)
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    with Pico(model) as pico:
        with pico.running_free() as url:
            install(url)
        pico.fit(options.sensor)
        with connect(pico.open) as board:
            for rpm in SPEEDS_RPM[options.sensor]:
                pico.spin(rpm)
                for cache in (False, True):
                    pico.model_flash_cache(cache)
                    row = [f"{rpm:,}", "modelled" if cache else "perfect", *measure(pico, board)]
                    print(f"| {' | '.join(row)} |", flush=True)
            if options.profile:
                for name, share in list(pico.profile(0.25).items())[:20]:
                    print(f"{100 * share:5.1f} % {name}")


if __name__ == "__main__":
    main()
