"""Which plot each measuring point gets."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from truespin.jobs import Job, JobRun
from truespin.jobs.flow.ledger import conversion, point_units
from truespin.jobs.wording import ACCELERATION
from truespin.report import plots
from truespin.units.vibration import Detector, split_detector


def _against_speed(run: JobRun, point: str, unit: str) -> dict[float, float]:
    return {
        each.rpm or 0: reading.amplitude * abs(conversion(reading, unit, each.rpm))
        for each in (map(run.near, run.curve.speeds_rpm) if run.curve else [run])
        for reading in each.readings
        if reading.name == point
    }


def point_plots(job: Job) -> Iterator[tuple[str, Figure]]:
    """A caption and a picture for each measuring point."""
    for point, unit in point_units(job).items():
        if split_detector(unit)[0] == "g":
            unit = ACCELERATION  # beside weights, g would read as grams
        read = [
            (run, reading, conversion(reading, unit, run.rpm))
            for run in job.kept_runs
            for reading in run.readings
            if reading.name == point
        ]
        name, detector = split_detector(unit)
        caption = f"{point}, {name} {detector or Detector.PEAK}" if unit else point
        if any(run.curve for run in job.kept_runs):
            before, after = (
                _against_speed(runs[-1], point, unit) if runs else {}
                for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
            )
            yield caption, plots.speed_plot(before, after, joined=True)
        elif len(job.speeds_rpm) > 1:
            before, after = (
                {run.rpm or 0: abs(r.vector * scale) for run, r, scale in read if run in runs}
                for runs in (job.initial_runs, job.outcome.runs if job.outcome else ())
            )
            if before or after:
                yield caption, plots.speed_plot(before, after)
        elif read and read[0][0].has_phase:
            marks = [
                (run.number, run.kind, r.vector * scale, (r.u95 or 0) * abs(scale))
                for run, r, scale in read
            ]
            yield caption, plots.polar_plot(marks)
