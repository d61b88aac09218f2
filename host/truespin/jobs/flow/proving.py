"""Proving the rig on a finished rotor: which test weight comes next, and what the runs showed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from truespin.errors import InputError
from truespin.jobs.flow.ledger import unbalances_read
from truespin.jobs.flow.verdict import Outcome
from truespin.jobs.methods.adding import Adding
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import Proof, RigTest
from truespin.jobs.model.weights import Weight, same_weights, unbalances, without
from truespin.jobs.wording import Wording
from truespin.standards import proving, unbalance_for_force
from truespin.vectors import angle_deg

_SIX_POINT_TRIAL = 2.0  # times what the plane may keep
_MOST_TIMES_FOUND = 2.0
_FEWEST_PLACES = 5
_NAMES = {
    RigTest.POSITIONS: "Twelve-position test",
    RigTest.REDUCTION: "Reduction ratio",
    RigTest.SIX_POINT: "Six-point check",
}


@dataclass(frozen=True)
class Turn:
    """One run of a test. With no `weight`, it is the correction for the run before."""

    test: RigTest
    plane: int
    weight: Weight | None


@dataclass(frozen=True)
class ProofResult:
    test: str
    plane: str
    passed: bool
    summary: str
    figures: dict[str, float]


def why_not_prove(job: JobRecord) -> str:
    if not all(run.has_phase for run in job.kept_runs) or len(job.speeds_rpm) > 1:
        return "The tests need a tach, and a job at one speed. Use another job."
    if any(method_in(job.setup, index).moves for index in job.planes_in_use):
        return "The tests need a loose test weight. Use a plain disc in place of the wheel."
    return ""


def new_proof(
    job: JobRecord, outcome: Outcome | None, tests: Sequence[RigTest], claim_kg_m: float | None
) -> Proof:
    if outcome is None:
        raise InputError("A rig is proved on a finished rotor. Take this job to its verdict first.")
    if reason := why_not_prove(job):
        raise InputError(reason)
    # The test mass must not make the rotor much rougher than it has already run.
    safe_kg_m = _MOST_TIMES_FOUND * max(map(abs, outcome.found_kg_m)) / proving.TIMES_THE_CLAIM
    # Nor may it pull with more than the rotor's own weight.
    pull_kg_m = unbalance_for_force(
        job.setup.rotor_mass_kg,
        max(job.speeds_rpm, default=job.setup.service_rpm),
        share_of_weight=1,
    )
    safe_kg_m = min(safe_kg_m, pull_kg_m / proving.TIMES_THE_CLAIM)
    claim_kg_m = claim_kg_m or min(*job.permitted_kg_m, max(safe_kg_m, min(job.permitted_kg_m) / 4))
    chosen = tuple(test for test in RigTest if test in tests or not tests)
    return Proof(tests=chosen, base=job.on_rotor, claim_kg_m=claim_kg_m)


def _round(job: JobRecord, index: int, size_kg_m: float, count: int) -> list[Weight]:
    """One weight at even places, or at the holes that are nearest to them."""
    setup, plane = job.setup, job.setup.planes[index]
    if len(plane.allowed_deg) < _FEWEST_PLACES:
        setup = setup.changed(
            planes=[p.changed(positions_deg=(), forbidden=()) for p in setup.planes]
        )
    adding = Adding(setup, index)
    weights = (adding.trial(size_kg_m / plane.radius_m, 360 * k / count) for k in range(count))
    return list(dict.fromkeys(weights))


def turns(job: JobRecord, proof: Proof) -> Iterator[Turn]:
    test_kg_m = proving.TIMES_THE_CLAIM * proof.claim_kg_m
    for index, permitted_kg_m in zip(job.planes_in_use, job.permitted_kg_m, strict=True):
        twelve, six = (
            _round(job, index, test_kg_m, 12),
            _round(job, index, _SIX_POINT_TRIAL * permitted_kg_m, 6),
        )
        weights: dict[RigTest, list[Weight | None]] = {
            RigTest.POSITIONS: [*twelve],
            RigTest.REDUCTION: [twelve[1], None],
            RigTest.SIX_POINT: [*six, six[0]],
        }
        yield from (Turn(test, index, each) for test in proof.tests for each in weights[test])


def next_turn(job: JobRecord, proof: Proof) -> tuple[str, tuple[Weight, ...]] | None:
    """The title of the run that is due, and all that must be on the rotor for it."""
    every, done = [*turns(job, proof)], len(proof.runs)
    if done >= len(every):
        return None
    turn = every[done]
    alike = [
        k for k, each in enumerate(every) if (each.test, each.plane) == (turn.test, turn.plane)
    ]
    where = f" in {job.setup.planes[turn.plane].name}" if job.setup.planes[1:] else ""
    title = f"{_NAMES[turn.test]}{where}, {alike.index(done) + 1} of {len(alike)}"
    if turn.weight:
        return title, (*proof.base, turn.weight)
    last, plane = proof.runs[-1], job.setup.planes[turn.plane]
    read_kg = complex(unbalances_read(job, [last])[0, turn.plane]) / plane.radius_m
    adding = Adding(job.setup, turn.plane)
    if len(plane.allowed_deg) in (1, 2):
        return title, (
            *last.weights,
            adding.trial(abs(read_kg) or 1e-9, angle_deg(-read_kg), anywhere=True),
        )
    return title, last.weights + adding.correct(-read_kg or 1e-9, ())


def findings(job: JobRecord) -> tuple[ProofResult, ...]:
    """None until the proof is complete, or if the rotor's weights have changed since."""
    proof = job.proof
    if proof is None or not proof.done or not same_weights(proof.base, job.on_rotor):
        return ()
    every, words, found = [*turns(job, proof)], Wording(job.setup), []
    if len(every) != len(proof.runs):
        return ()
    read = unbalances_read(job, proof.runs)
    for index, permitted in zip(job.planes_in_use, job.permitted_kg_m, strict=True):
        name, gains = job.setup.planes[index].name, []
        for test in proof.tests:
            rows = [k for k, turn in enumerate(every) if (turn.test, turn.plane) == (test, index)]
            readings = read[rows, index].tolist()
            added = (without(proof.runs[k].weights, proof.base) for k in rows)
            tried = [unbalances(each, len(job.setup.planes))[index] or 1e-15 for each in added]
            judge = {
                RigTest.POSITIONS: _positions,
                RigTest.REDUCTION: _reduction,
                RigTest.SIX_POINT: _six_point,
            }
            passed, summary, figures = judge[test](words, readings, tried, permitted)
            found.append(ProofResult(_NAMES[test], name, passed, summary, figures))
            gains += [figures["gain"]] if "gain" in figures else []
        if len(gains) == 2:
            found.append(_proportion(name, gains[1] / (gains[0] or 1e-12)))
    return tuple(found)


_Judged = tuple[bool, str, dict[str, float]]


def _positions(words: Wording, readings: list[complex], tried: list[complex], _: float) -> _Judged:
    result = proving.twelve_positions(readings, tried)
    summary = (
        f"{len(readings)} readings lie from {result.low:.2f} to {result.high:.2f} of their mean, "
        f"and may lie {proving.SPREAD:.2f} either side. The rig shows unbalance down to "
        f"{words.unbalance(result.smallest, digits=2)}."
    )
    if not result.passed:
        summary += " Trim the rotor closer, or look for a loose part."
    return result.passed, summary, {"smallest_g_mm": 1e6 * result.smallest, "gain": result.gain}


def _reduction(_: Wording, readings: list[complex], __: list[complex], ___: float) -> _Judged:
    ratio = proving.reduction_ratio(*readings)
    least = 100 * proving.LEAST_REDUCTION
    summary = f"One correction removed {100 * ratio:.0f} %, and should remove {least:.0f} %."
    return ratio >= proving.LEAST_REDUCTION, summary, {"ratio": ratio}


def _six_point(
    words: Wording, readings: list[complex], tried: list[complex], permitted: float
) -> _Judged:
    result = proving.six_point(readings, tried)
    left, limit = (words.unbalance(each, digits=2) for each in (result.residual, permitted))
    summary = f"The rotor has {left} left, and may have {limit}."
    if not result.go_round:
        summary += (
            f" The usual formula gives {words.unbalance(result.by_formula, digits=2)}, but does "
            "not hold: the unbalance is larger than the trial weight."
        )
    if result.scatter > proving.REPEATS_WITHIN:
        summary += (
            f" The readings repeat only within {100 * result.scatter:.0f} %: look for a loose part."
        )
    figures = {
        "residual_g_mm": 1e6 * result.residual,
        "formula_g_mm": 1e6 * result.by_formula,
        "gain": result.gain,
    }
    return result.passes(permitted), summary, figures


def _proportion(plane: str, ratio: float) -> ProofResult:
    passed = abs(ratio - 1) <= proving.IN_PROPORTION
    summary = f"For its size, the small weight read {ratio:.2f} times what the large one did."
    if not passed:
        summary += " The rig is not linear: look for play, a slack bolt or soft feet."
    return ProofResult("Proportion", plane, passed, summary, {"ratio": ratio})


def verdict_of(found: Sequence[ProofResult]) -> str:
    failed = dict.fromkeys(each.test.lower() for each in found if not each.passed)
    return (
        f"The rig failed its proof: {', '.join(failed)}." if failed else "The rig passed its proof."
    )
