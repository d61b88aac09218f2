"""The solver repairs each plane's total. This finds the pieces as they must have been fitted."""

import cmath
import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from truespin.balance import Repair
from truespin.jobs.flow.ledger import KG_PER_G, grams
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.setup import Setup
from truespin.jobs.model.weights import Weight, same_weights, without
from truespin.jobs.restating import counting_the_other_way
from truespin.vectors import angle_deg

_Weights = tuple[Weight, ...]


def _mistakes(setup: Setup) -> Iterator[Callable[[Weight], Weight]]:
    yield lambda weight: weight
    yield lambda weight: weight.changed(angle_deg=-weight.angle_deg)
    yield lambda weight: weight.changed(angle_deg=weight.angle_deg + 180)
    for plane in range(len(setup.planes)):
        yield partial(_opposite_in, plane)
    for one, other in itertools.combinations(range(len(setup.planes)), 2):
        yield partial(_swapped, setup, {one: other, other: one})


def _opposite_in(plane: int, weight: Weight) -> Weight:
    return weight.changed(angle_deg=weight.angle_deg + 180) if weight.plane == plane else weight


def _swapped(setup: Setup, swap: dict[int, int], weight: Weight) -> Weight:
    plane = swap.get(weight.plane, weight.plane)
    scale = setup.planes[plane].radius_m / setup.planes[weight.plane].radius_m
    return weight.changed(plane=plane, radius_m=weight.radius_m * scale)


def _as_one_weight(setup: Setup, totals_g: Sequence[complex]) -> _Weights:
    return tuple(
        Weight(
            plane=index,
            mass_kg=abs(total) * KG_PER_G,
            angle_deg=angle_deg(total),
            radius_m=setup.planes[index].radius_m,
        )
        for index, total in enumerate(totals_g)
        if abs(total) > 1e-9
    )


def _repaired_weights(
    setup: Setup, recorded: Sequence[_Weights], totals_g: Sequence[Sequence[complex]]
) -> list[_Weights]:
    """For each run, pieces that add up to the repaired totals.

    The recorded pieces are kept, moved or joined by those of an earlier run where that explains
    the totals, so that later instructions name weights that the user can find on the rotor.
    """
    repaired: list[_Weights] = []
    really: dict[Weight, Weight] = {}
    for pieces, totals in zip(recorded, totals_g, strict=True):
        old = tuple(really[piece] for piece in pieces if piece in really)
        new = tuple(piece for piece in pieces if piece not in really)
        for mistake, left_on in itertools.product(_mistakes(setup), [(), *dict.fromkeys(repaired)]):
            moved = tuple(map(mistake, new))
            candidate = old + without(left_on, old) + moved
            pairs = zip(grams(candidate, setup), totals, strict=True)
            if all(cmath.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9) for a, b in pairs):
                really.update(zip(new, moved, strict=True))
                repaired.append(candidate)
                break
        else:
            repaired.append(_as_one_weight(setup, totals))
    return repaired


def repaired_job(job: JobRecord, repair: Repair, *, turns_back: bool = False) -> JobRecord:
    totals = [run.weights for run in repair.ledger.runs]
    kept = job.kept_runs
    really = _repaired_weights(job.setup, [run.weights for run in kept], totals)
    changed = {run.number: run.changed(weights=w) for run, w in zip(kept, really, strict=True)}
    setup = counting_the_other_way(job.setup) if repair.flips_angles else job.setup
    # What was fitted since the last run was worked out from the wrong ledger, but it is there.
    since = without(job.on_rotor, kept[-1].weights)
    if repair.flips_angles:
        since = tuple(weight.changed(angle_deg=-weight.angle_deg) for weight in since)
    unmeasured = not same_weights(job.on_rotor, kept[-1].weights)
    still_on = really[-1]
    if unmeasured and without(kept[-1].weights, job.on_rotor):
        still_on = tuple(w for w in really[-1] if w.removed or w in job.on_rotor)
    return job.changed(
        setup=setup.changed(clockwise=not setup.clockwise) if turns_back else setup,
        runs=tuple(changed.get(run.number, run) for run in job.runs),
        on_rotor=still_on + since,
        plan=None,
    )
