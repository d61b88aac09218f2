"""`truespin check` on simulated field machines with no tach, with and without their rough speed."""

import argparse
from collections import Counter
from dataclasses import replace

from truespin.diagnosis.check import Answer, check
from truespin.diagnosis.level import WORTH_BALANCING
from truespin.errors import MeasurementError
from truespin.sim.machines import DAMAGE, survey

LOGGERS = ("MEMS board", "cheap logger", "phone")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2)
    damages = [*[None, "unbalance"] * 3, *DAMAGE] * parser.parse_args().rounds
    counts: Counter[tuple[str, str, bool, Answer]] = Counter()
    for logger in LOGGERS:
        for seed, damage in enumerate(damages, 300):
            truth = survey(seed, logger, damage)
            recording = replace(truth.recording, tach_s=truth.recording.tach_s[:0])
            for speed, rpm in (("given", truth.rough_rpm), ("sought", None)):
                try:
                    answer = check(recording, rpm=rpm).answer
                except MeasurementError:
                    answer = Answer.CANNOT_TELL
                counts[logger, speed, truth.best_cut >= WORTH_BALANCING, answer] += 1
    print("Each cell: machines that balancing would help / that it would not.\n")
    print(f"| Recorded with | Speed | {' | '.join(Answer)} |")
    for logger in LOGGERS:
        for speed in ("given", "sought"):
            cells = (
                f"{counts[logger, speed, True, each]} / {counts[logger, speed, False, each]}"
                for each in Answer
            )
            print(f"| {logger} | {speed} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
