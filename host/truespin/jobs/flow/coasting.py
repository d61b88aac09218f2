"""What a job asks of a coast-down, and what its coast-downs have shown."""

from collections.abc import Iterator

from truespin.balance.fit.prior import BOW
from truespin.balance.policy import POLICY
from truespin.codes import Code
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.warnings import JobWarning
from truespin.jobs.model.records import JobRecord
from truespin.measure.coasting import STEP
from truespin.measure.resonances import MARGIN
from truespin.words import listed

_USEFUL_FALL = 0.45  # of the top speed: below it there is little force left to measure
_NARROW = 5  # speeds


def band_rpm(job: JobRecord, speed_rpm: float | None) -> tuple[float, float] | None:
    """The speeds to coast down to and to reach first, once they are known."""
    tops = [run.curve.top_rpm for run in job.kept_runs if run.curve]
    if len(job.speeds_rpm) > 1:
        return job.speeds_rpm[0] / STEP, job.speeds_rpm[-1] * STEP
    if job.uses_overlap:
        top_rpm = min(tops, default=job.overlap_rpm[-1] * STEP**0.6)
        return max(job.overlap_rpm[0] / STEP, _USEFUL_FALL * job.overlap_rpm[-1]), top_rpm
    if speed_rpm is None:
        return None
    top_rpm = job.held_rpm(speed_rpm) * (STEP if tops else 1)
    return _USEFUL_FALL * top_rpm, top_rpm


def coasting_warnings(job: JobRecord, outlook: Outlook | None) -> Iterator[JobWarning]:
    overlap = job.overlap_rpm
    if found := job.resonances:
        speeds = listed(f"{float(f'{each.rpm:.3g}'):.0f}" for each in found)
        clear = [rpm for rpm in overlap if not any(r.low_rpm <= rpm <= r.high_rpm for r in found)]
        message = f"The runs show a resonance at about {speeds} rpm. "
        if len(clear) == len(overlap) > 0:
            message += f"Speeds near it are left out. For steady runs, use {clear[-1]:.0f} rpm."
        else:
            message += (
                f"It is too near to keep clear of. If you can, run {MARGIN:.0%} faster than it."
            )
        if any(abs(job.setup.service_rpm / each.rpm - 1) < MARGIN for each in found):
            message += (
                " The service speed is close to it: on these supports it will always shake more."
            )
        yield JobWarning(Code.RESONANCE, message)
    if any(run.run_down and run.curve for run in job.kept_runs):
        message = (
            "The run-downs show that part of the vibration is not unbalance: the shaft is bent, or "
            "the drive pulls on it. The job now goes by the run-downs, so let the rotor coast "
            "after each run. That part of the vibration will remain."
        )
        yield JobWarning(Code.OTHER_FORCE, message)
    widest = max(
        (run.curve for run in job.kept_runs if run.curve),
        key=lambda c: len(c.speeds_rpm),
        default=None,
    )
    if widest and job.uses_overlap and len(overlap) < min(_NARROW, len(widest.speeds_rpm) - 2):
        message = (
            f"The runs overlap only from {overlap[0]:.0f} to {overlap[-1]:.0f} rpm, so a bent "
            f"shaft is hard to tell from unbalance. Reach {widest.top_rpm:.0f} rpm in every run, "
            "and let it coast to half of that."
        )
        yield JobWarning(Code.LITTLE_OVERLAP, message)
    if (
        outlook
        and (bow := outlook.bow)
        and bow.probability > POLICY.worth_a_note
        and bow.share > BOW.sound
    ):
        message = (
            f"About {100 * bow.share:.0f} % of the vibration found at {overlap[-1]:.0f} rpm does "
            "not grow with speed as unbalance does. It is probably a bent shaft, or an offset in a "
            "sensor. It is left out of the weights and the verdict, and will remain: check the "
            "shaft with a dial gauge."
        )
        yield JobWarning(Code.BOW, message)
