"""How hard a run shook, beside the rotor as it was found."""

from contextlib import suppress

import numpy as np

from truespin.balance.policy import POLICY
from truespin.errors import InputError
from truespin.jobs.flow.ledger import conversion, point_units, radial
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import JobRun, RunKind
from truespin.units import sine_ratio


def _level(job: JobRecord, run: JobRun, names: set[str]) -> tuple[float, float]:
    """The vibration at these points together, and its uncertainty, as at the balancing speed."""
    run = job.compared(run)
    units, held = point_units(job), job.nearest_speed(run.rpm)
    read = [each for each in radial(job, run) if each.name in names]
    scales = np.array([abs(conversion(r, units.get(r.name, r.unit), run.rpm)) for r in read])
    if run.rpm and held:
        # Far below its speed, a run may have met a resonance, and the square law says nothing.
        scales = scales * min((held / run.rpm) ** 2, 1.25)
    return (
        float(np.linalg.norm(scales * [each.amplitude for each in read])),
        float(np.linalg.norm(scales * [each.u95 or 0 for each in read])),
    )


def as_found(job: JobRecord, rpm: float | None) -> JobRun | None:
    """The initial run at this speed. A dropped one will do, if there is no other."""
    runs = (run for run in (*job.kept_runs, *job.runs) if run.kind is RunKind.INITIAL)
    return next((r for r in runs if job.nearest_speed(r.rpm) == job.nearest_speed(rpm)), None)


def found_g(job: JobRecord, rpm: float | None) -> float | None:
    """The largest 1x acceleration as found, or None if the readings' units do not say."""
    if first := as_found(job, rpm):
        with suppress(InputError):
            read = radial(job, first)
            return max((r.amplitude * abs(conversion(r, "g", first.rpm)) for r in read), default=0)
    return None


def times_worse(job: JobRecord, run: JobRun) -> float:
    """The run's vibration over that as found, less what their uncertainties could explain."""
    if (first := as_found(job, run.rpm)) is None:
        return 1.0
    names = {each.name for each in run.readings} & {each.name for each in first.readings}
    with suppress(InputError):  # a dropped run may be in other units
        (now, now_u95), (then, then_u95) = _level(job, run, names), _level(job, first, names)
        return (now - now_u95) / (then + then_u95) if then else 1.0
    return 1.0


def was_too_rough(job: JobRecord, run: JobRun) -> bool:
    return times_worse(job, run) > POLICY.too_rough


def alarm_g(job: JobRecord, rpm: float | None) -> float | None:
    """The 1x, at any sensor, past which a live run must be switched off."""
    first, found = as_found(job, rpm), found_g(job, rpm)
    if not (first and first.rpm) or found is None:
        return None
    if first.curve:  # a coast-down starts faster than its highest reading
        found *= (max(rpm or 0, first.rpm) / first.rpm) ** 2
    harmless = POLICY.harmless_m_s * 2**0.5 * abs(sine_ratio("m/s", "g", first.rpm))
    return max(POLICY.never * found, harmless)
