"""Every judgement of what to do, given what is known, with the origin of each figure.

Costs are in runs: one run, with the fitting before it, costs 1. A threshold on a probability
follows from the costs on either side of it.
"""

from dataclasses import dataclass, field
from typing import Any


def _value(value: float, origin: str) -> Any:
    return field(default=value, metadata={"origin": origin})


@dataclass(frozen=True)
class Policy:
    confidence: float = _value(0.95, "Of a pass: the usual coverage of an uncertainty.")
    false_pass_cost: float = _value(50, "The rotor comes back, and the work is done again.")
    rough_run_cost: float = _value(100, "A weight may fly off, or a bearing be harmed.")
    wrong_blame_cost: float = _value(10, "A wrong repair late in a job spoils all of its runs.")
    missed_mistake_cost: float = _value(3, "The trims chase the mistake for about so many runs.")
    worth_a_note: float = _value(0.8, "A fault is named when it is four times as likely as not.")
    most_runs: int = _value(10, "In two planes, about twice what a job usually takes.")
    most_runs_without_phase: int = _value(13, "The first five runs, and two trims of four.")

    too_rough: float = _value(2.5, "Times as found. A weight fitted opposite gives 2.")
    never: float = _value(3.0, "Times as found: a machine in zone B would then be in zone D.")
    harmless_m_s: float = _value(0.0028, "Rms: zone B of ISO 10816-3 on a rigid support.")
    step_up: float = _value(4.0, "Times the heaviest weight spun, while its effect is unclear.")
    usual_trial: float = _value(0.07, "Of the rotor's weight. The trade uses 5 to 10 %.")
    largest_first_trial: float = _value(0.2, "Of the rotor's weight, on a rough rotor.")
    heavy_trial: float = _value(0.6, "Of the rotor's weight: three times that.")
    good_change: float = _value(0.5, "What a trial aims to change. The trade asks for 30 %.")
    least_change: float = _value(0.08, "A trial that changes less is lost in ordinary scatter.")
    trial_noise: float = _value(0.25, "The most noise in a trial's effect that one trim makes up.")
    significance: float = _value(
        0.15, "Darlow's factor: Goodman's sound planes have 0.20, and Darlow's bad ones 0.10."
    )
    worth_a_trim: float = _value(0.25, "Of the limit. Less is not what stands in a pass's way.")
    real_gain: float = _value(0.8, "The most of the unbalance that a trim may leave.")
    hopeless: float = _value(0.15, "Starts that a loose part spoils: three times what may fail.")

    test_weight: float = _value(2.0, "Times the limit: plain to see, and within `never` of it.")
    blind_risk: float = _value(
        0.001, "Not 2 %: friction and deafness are modelled crudely, so their evidence reads low."
    )
    vouching: float = _value(0.1, "A Bayes factor. Ten to one is strong evidence (Jeffreys).")
    disagreement: float = _value(8.0, "Runs that disagree make a changed rig this much likelier.")
    recent_h: float = _value(12.0, "A rig that was proved in this shift still counts as proved.")

    @property
    def beyond_doubt(self) -> float:
        """A pass that is less probable than this is worth one more run."""
        return 1 - 1 / self.false_pass_cost

    @property
    def risk(self) -> float:
        """The largest probability of a rough run that is taken to save a run."""
        return 1 / self.rough_run_cost

    @property
    def blame(self) -> float:
        """A mistake that is more probable than this is believed."""
        return 1 - 1 / self.wrong_blame_cost

    @property
    def suspicion(self) -> float:
        """A mistake that is more probable than this is worth a run to test."""
        return 1 / self.missed_mistake_cost


POLICY = Policy()
