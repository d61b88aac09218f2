"""What the posterior says is wrong with the rig, or with what the user wrote."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from truespin.balance.checks.speeds import MOVE_SPEED
from truespin.balance.fit.mistakes import Mistake, with_weights
from truespin.balance.ledger import Ledger
from truespin.balance.policy import POLICY
from truespin.balance.rig_report import RigReport
from truespin.balance.solution import DropRuns, Finding, Remedy, Repair, Solution
from truespin.codes import Code
from truespin.vectors import Angles
from truespin.words import sentence_case

Resolve = Callable[[Ledger], Solution]
_ADVICE = {
    Code.MIRRORED_ANGLES: "Check which way the rotor turns and which way you counted from "
    "the mark.",
    Code.WEIGHT_OPPOSITE: "Check which side of the rotor the weight is on, and that you added "
    "mass rather than removed it.",
    Code.PLANES_SWAPPED: "Check which plane is which.",
    Code.TRIAL_LEFT_ON: "Look for that weight on the rotor.",
    Code.WRONG_MASS: "Weigh it again, and check the decimal point.",
    Code.WEIGHT_MISSING: "Look whether it is still on the rotor.",
}
_CONFIRM = (
    "A loose part can give the same readings by chance. Before you drill or cut, put the rotor "
    "back as it was in the first run and run again. If that reading does not repeat within a few "
    "per cent, something has moved: fix it and start again. If it does, try the correction with a "
    "weight that you can take off."
)


def disagreements(
    ledger: Ledger, rig: RigReport, mistakes: list[Mistake], resolve: Resolve, angles: Angles
) -> list[Finding]:
    """A mistake is named only when it is much the likeliest explanation. Short of that the runs
    are inconsistent, and its repair is one of the remedies."""
    mistaken, posterior = sum(each.probability for each in mistakes), rig.posterior
    # After one redundant run, naming a mistake costs only a look at the rotor. Later there are
    # many more mistakes that might fit by chance, and more to lose by a wrong repair.
    early = posterior.regression.redundant_runs < 2
    if mistaken > (0.5 if early else POLICY.blame):
        return _named(ledger, mistakes, resolve, angles)
    suspect, faults = mistaken > (POLICY.suspicion if early else 0.5), [*_faults(rig)]
    if not suspect and rig.upset <= 0.5 and (faults or rig.very_rough <= 0.5):
        return faults

    message = (
        "The runs disagree by far more than a good rig's would. Either a part is loose and has "
        "moved, the set-up has changed, or a weight or a reading is not as written. Check the "
        "weights, bolts, bearings, sensors and tach mark. Then run twice with nothing changed: "
        "the readings should agree within a few per cent."
    )
    remedies: list[Remedy] = []
    worst = max(range(len(ledger.runs)), key=rig.spoilt)
    if rig.spoilt(worst) > POLICY.worth_a_note:
        name = f"'{ledger.runs[worst].name}'"
        without = replace(ledger, runs=ledger.runs[:worst] + ledger.runs[worst + 1 :])
        remedies.append(DropRuns(f"Leave out {name}", (worst,), without, resolve(without)))
        message = (
            f"The other runs agree with each other, but not with {name}. Check what was written "
            "for it, or leave it out."
        )
    if suspect:
        message += f" It may also be that {mistakes[0].description}."
        findings = _named(ledger, mistakes, resolve, angles)
        remedies += [remedy for finding in findings for remedy in finding.remedies]
    # Once a run has been repeated, the posterior knows what it can, and its verdict allows for it.
    weights = posterior.data.weights
    sets = (weights[list(group.runs)] for group in posterior.data.groups)
    repeated = any(len(np.unique(each, axis=0)) < len(each) for each in sets)
    serious = suspect or (rig.upset > 0.5 and not repeated)
    return [Finding(Code.INCONSISTENT_RUNS, message, tuple(remedies), serious), *faults]


def _named(
    ledger: Ledger, mistakes: list[Mistake], resolve: Resolve, angles: Angles
) -> list[Finding]:
    """One finding for each kind of mistake. Only a look at the rotor, or another run, can choose
    among them."""
    findings: list[Finding] = []
    # In one plane every point says the same, so a single shifted vector is all the evidence.
    by_chance = len(ledger.planes) == 1 or len(ledger.points) == 1
    for code in dict.fromkeys(each.code for each in mistakes):
        sentences = [] if findings else ["The runs disagree with each other."]
        if len(mistakes) > 1 and not findings:
            sentences.append(
                f"{len(mistakes)} different mistakes explain them about equally well, and the "
                "readings cannot choose: look at the rotor before you fit or drill anything."
            )
        repairs = []
        for number, each in enumerate(mistakes):
            if each.code != code:
                continue
            repaired = with_weights(ledger, each.weights)
            solution, sense = resolve(repaired), angles.other if each.flips else angles
            sure = each.probability > POLICY.confidence and not by_chance
            opening = "Or" if number else "It looks as if" if sure else "Perhaps"
            sentences.append(
                f"{opening} {each.description}; the correction for the bare rotor is then "
                f"{solution.in_words(sense)}."
            )
            summary = sentence_case(each.description)
            repairs.append(Repair(summary, repaired, solution, each.flips, each.probability))
        sentences.append(_ADVICE[code])
        if by_chance and not findings:
            sentences.append(_CONFIRM)
        findings.append(Finding(code, " ".join(sentences), tuple(repairs)))
    return findings


def _faults(rig: RigReport) -> Iterator[Finding]:
    if rig.posterior.ambiguous:
        yield Finding(
            Code.AMBIGUOUS_AMPLITUDES,
            "A quite different correction fits these amplitudes as well as this one. Add a run "
            "with the trial weight at an angle well away from those used so far.",
        )
    for name in rig.noisy:
        within = rig.repeats_within(channel=rig.channels[name])
        yield Finding(
            Code.NOISY_POINT,
            f"Point {name} repeats only within about {100 * within:.0f} %, so its readings count "
            "for less than the others. Check how its sensor is fixed, and its lead.",
        )
    # One redundant run cannot show that anything moves from start to start.
    if rig.loose > POLICY.worth_a_note and rig.posterior.regression.redundant_runs > 1:
        yield Finding(
            Code.LOOSE_PART,
            "Something seems to be loose: the unbalance moves from one start to the next, by about "
            f"{100 * rig.loose_share:.0f} % of what was found. No weight can cancel that. Check "
            "the hub, set screws, keys and blades, and look for dirt or water inside the rotor.",
        )
    if rig.drifting > POLICY.worth_a_note:
        yield Finding(
            Code.DRIFT,
            "The unbalance drifts from run to run, as if the rotor were still warming up. The "
            "answer is for the warm rotor. For a surer one, let it run warm before each reading.",
        )
    if rig.non_linear > POLICY.worth_a_note:
        yield Finding(
            Code.NON_LINEAR,
            "The vibration is not in proportion to the unbalance. That is allowed for, but it may "
            "take another trim. Rubber feet, play in a bearing or a slack bolt can cause it.",
        )
    if rig.resonant > 0.5:
        yield Finding(
            Code.RESONANCE,
            "The readings change quickly with the speed, so it seems to be close to a resonance. "
            + MOVE_SPEED,
        )
