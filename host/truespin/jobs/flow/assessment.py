"""All that follows from a job's facts: its warnings, answer and verdict."""

from dataclasses import replace
from functools import cached_property

from truespin.codes import Code
from truespin.jobs.flow import proving, reach, warnings as concerns
from truespin.jobs.flow.chain import chain_warning
from truespin.jobs.flow.coasting import coasting_warnings
from truespin.jobs.flow.correction import Answer, answer_of
from truespin.jobs.flow.decision import Move, next_move, with_ending
from truespin.jobs.flow.ledger import point_units
from truespin.jobs.flow.remedies import with_remedies
from truespin.jobs.flow.run_downs import caveat
from truespin.jobs.flow.sensitivity import Sensitivity, sensitivity_of, with_sensitivity
from truespin.jobs.flow.solved import Solved
from truespin.jobs.flow.verdict import Outcome, outcome_of
from truespin.jobs.flow.warnings import JobWarning
from truespin.standards import Verdict


class Assessment(Solved):
    """Each result is worked out once, when it is first asked for."""

    @cached_property
    def findings(self) -> tuple[JobWarning, ...]:
        """What is wrong with the set-up and the runs, the serious ones first."""
        found = [*concerns.setup_warnings(self)]
        found += [*concerns.run_warnings(self), *concerns.speed_warnings(self)]
        of_solver = [*with_remedies(self, self.outlook)] if self.outlook else []
        if isinstance(self._solved, str):
            of_solver.append(concerns.failure_warning(self, self._solved))
        # A changed rig explains what the solver would put down to the weights.
        changed = chain_warning(self, disagree=any(each.serious for each in of_solver))
        found = [changed, *found] if changed else found + of_solver
        found += coasting_warnings(self, self.outlook)
        notes = [*reach.notices(self)]
        said = any(each.code == Code.OUT_OF_REACH for each in notes)
        notes += [n for n in self.tolerance.warnings if not (said and n.code == Code.LIGHT_ROTOR)]
        found += [JobWarning(each.code, each.message) for each in notes]
        return tuple(sorted(found, key=lambda warning: not warning.serious))

    @cached_property
    def answer(self) -> Answer | None:
        return answer_of(self, self.outlook) if self.outlook else None

    @cached_property
    def measured(self) -> Outcome | None:
        """The verdict if the rig is taken at its word."""
        if self.outlook is None:
            return None
        outcome = outcome_of(self, self.outlook, [w.code for w in self.findings if w.serious])
        return outcome and with_ending(self, outcome, self.outlook, self.answer)

    @cached_property
    def move(self) -> Move:
        if self.measured is None or self.outlook is None:
            return Move.STOP
        return next_move(self, self.measured, self.outlook, self.answer)

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        """None unless the job would otherwise end in a pass."""
        passes = self.measured is not None and self.measured.verdict is Verdict.PASS
        ends = passes and (self.move is Move.STOP or self.trim_wanted)
        return sensitivity_of(self, self.outlook) if ends and self.outlook else None

    @cached_property
    def outcome(self) -> Outcome | None:
        """None unless the rotor has been measured with the very weights that it now carries."""
        if self.measured is None or self.sensitivity is None:
            return self.measured
        return replace(with_sensitivity(self.measured, self.sensitivity), caveat=caveat(self))

    @cached_property
    def proof_findings(self) -> tuple[proving.ProofResult, ...]:
        return proving.findings(self) if self.solution else ()

    @property
    def points(self) -> tuple[str, ...]:
        """The names of the measuring points, once a run or a calibration has given them."""
        return tuple(point_units(self)) or (self.calibration.points if self.calibration else ())
