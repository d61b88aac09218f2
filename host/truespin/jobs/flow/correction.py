"""The solver's exact weights, turned into pieces or holes that this rotor can take."""

from dataclasses import dataclass

import numpy as np

from truespin.jobs.flow.gate import safe_share
from truespin.jobs.flow.ledger import KG_PER_G, grams
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.roughness import times_worse
from truespin.jobs.flow.trials import since_last_check, weights_to_keep
from truespin.jobs.methods.registry import method_in
from truespin.jobs.model.records import JobRecord
from truespin.jobs.model.runs import RunKind
from truespin.jobs.model.weights import Weight, in_plane, same_weights, without

_NOTHING_KG = 1e-9


@dataclass(frozen=True)
class PlaneAnswer:
    """`exact_kg` is the ideal weight to add at the plane's radius, against rotation.

    `weights` is the nearest that can be fitted, and `left_kg_m` the unbalance that this should
    leave through rounding and limits alone: a prediction, which no verdict rests on.
    """

    plane: int
    exact_kg: complex
    u95_kg: float
    weights: tuple[Weight, ...]
    left_kg_m: complex
    permitted_kg_m: float


@dataclass(frozen=True)
class Answer:
    """What to add to the weights in `keep`, in each plane that is in use.

    `share` is under one if the runs are so unsure that only that much is safe to try.
    """

    is_trim: bool
    keep: tuple[Weight, ...]
    planes: tuple[PlaneAnswer, ...]
    share: float = 1.0

    @property
    def put_on(self) -> tuple[Weight, ...]:
        return tuple(weight for plane in self.planes for weight in plane.weights)


def answer_of(job: JobRecord, outlook: Outlook) -> Answer | None:
    """After a check run, a trim on top of what is there; before one, the whole correction.

    An amplitude does not show which way to trim, so that takes a round of trials of its own.
    """
    setup, solution = job.setup, outlook.solution
    last, recent = job.kept_runs[-1], since_last_check(job)
    if solution.has_phase:
        # Weights that did harm are not worth cancelling with more.
        is_trim = len(recent) == 1 and times_worse(job, last) <= 1
    elif len(recent) == 1:
        return None
    else:
        is_trim = bool(recent) and last.kind is not RunKind.INITIAL
    keep = recent[0].weights if is_trim else weights_to_keep(job)
    kept_g, last_g = np.array(grams(keep, setup)), np.array(grams(last.weights, setup))
    # Weights that stay on keep their misplacement, which the last run has measured.
    from_last = is_trim or (bool(keep) and same_weights(keep, last.weights))
    found = solution.trim if from_last else solution.corrections
    total_g = np.array([each.weight for each in found]) + (last_g if from_last else 0)
    wanted_g = total_g + outlook.magnet_g - kept_g
    wanted_g[list(job.unused_planes)] = 0
    share = safe_share(job, outlook, kept_g, wanted_g)
    planes = []
    moved: tuple[Weight, ...] = ()
    for index, permitted_kg_m in zip(job.planes_in_use, job.permitted_kg_m, strict=True):
        exact_kg = complex(wanted_g[index]) * KG_PER_G
        there = after = in_plane(keep, index)
        if abs(exact_kg) > _NOTHING_KG:
            after = method_in(setup, index).correct(share * exact_kg, there)
        weights, moved = without(after, there), moved + without(there, after)
        left_g = grams(after, setup)[index] - kept_g[index] - share * wanted_g[index]
        if any(each.at_limit for each in found):
            left_g += total_g[index] + outlook.left[index] + outlook.magnet_g[index] - last_g[index]
        left_kg_m = complex(left_g) * KG_PER_G * setup.planes[index].radius_m
        u95_kg = found[index].u95 * KG_PER_G
        planes.append(PlaneAnswer(index, exact_kg, u95_kg, weights, left_kg_m, permitted_kg_m))
    return Answer(is_trim, without(keep, moved), tuple(planes), share)
