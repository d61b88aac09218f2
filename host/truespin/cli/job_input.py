"""What the job commands take in: typed values, and live runs."""

import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from truespin.cli.ports import SIMULATOR
from truespin.errors import InputError

if TYPE_CHECKING:
    from truespin.bench.snapshot import Snapshot
    from truespin.jobs import Job, JobFolder
    from truespin.link import PortOpener


def typed_weights(job: "Job", texts: list[str], usual: int | None) -> dict[int, str]:
    """By plane. A text that names no plane is for the `usual` one, or the only one."""
    planes = job.setup.planes
    names = {str(number): number - 1 for number in range(1, len(planes) + 1)}
    names |= {plane.name.casefold(): index for index, plane in enumerate(planes)}
    found: dict[int, str] = {}
    for text in texts:
        name, _, typed = text.rpartition(":")
        plane = names.get(name.strip().casefold()) if name else 0 if len(planes) == 1 else usual
        if plane is None:
            raise InputError(
                f"Say which plane '{typed.strip()}' is in, 1 to {len(planes)}: like '1: 2.5@90'."
            )
        found[plane] = f"{found[plane]}; {typed}" if plane in found else typed
    return found


def make_run(folder: "JobFolder", port: str | None) -> None:
    """The run is saved first. Its run-down is awaited only if someone is there to switch off."""
    from truespin.bench.bench import Bench

    said: set[object] = {""}
    rotor = None

    def progress(snapshot: "Snapshot") -> None:
        state: object = snapshot.settling.state if snapshot.settling else ""
        if coasting := snapshot.coasting:
            state = coasting.let_go, coasting.progress is None
        if state not in said:
            said.add(state)
            print((coasting or snapshot).message, file=sys.stderr)
        if rotor:
            rotor.obey(snapshot)

    job, step = folder.job, folder.job.step
    with ExitStack() as stack:
        opener: str | PortOpener | None = port
        if port == SIMULATOR:
            from truespin.demo import DemoRotor

            rotor = stack.enter_context(DemoRotor.for_job(job, realtime=False))
            rotor.fit(job.on_rotor)
            rotor.switch_on(step.rpm)
            opener = rotor.port
        bench = stack.enter_context(Bench.for_setup(opener, job.setup))
        run = bench.capture(step.rpm, tolerance=step.rpm_tolerance, step=step, on_progress=progress)
        if bench.snapshot.alarm:
            print(f"\a{bench.snapshot.alarm}", file=sys.stderr, flush=True)
        made = folder.record(
            run.reading, run.recording, sensors=run.sensors, simulated=run.simulated
        )
        if len(made.runs) > len(job.runs) and bench.awaits_run_down:
            if rotor:
                rotor.switch_off()
            elif sys.stderr.isatty():
                print("\aThe run is taken. Switch off, and let it coast.", file=sys.stderr)
            if (rotor or sys.stderr.isatty()) and (run_down := bench.run_down()):
                folder.update(made.with_run_down(run_down))
