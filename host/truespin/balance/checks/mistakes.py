"""The findings that name a user's mistake, each with the repairs that would put it right."""

from collections.abc import Callable

from truespin.balance.fit.mistakes import Mistake, with_weights
from truespin.balance.ledger import Ledger
from truespin.balance.messages import answer_text
from truespin.balance.policy import POLICY
from truespin.balance.solution import Finding, Repair, Solution
from truespin.codes import Code
from truespin.vectors import Angles
from truespin.words import sentence_case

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


def mistake_findings(
    ledger: Ledger, mistakes: list[Mistake], resolve: Callable[[Ledger], Solution], angles: Angles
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
                f"{answer_text(solution, sense)}."
            )
            summary = sentence_case(each.description)
            repairs.append(Repair(summary, repaired, solution, each.flips, each.probability))
        sentences.append(_ADVICE[code])
        if by_chance and not findings:
            sentences.append(_CONFIRM)
        findings.append(Finding(code, " ".join(sentences), tuple(repairs)))
    return findings
