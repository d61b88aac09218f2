"""All that follows from a job's facts: its solution, warnings, answer and verdict."""

from functools import cached_property
from typing import Any, Self

from truespin.balance import Ledger, Solution
from truespin.codes import Code
from truespin.errors import InputError, MeasurementError
from truespin.jobs.flow import proving, reach, warnings as concerns
from truespin.jobs.flow.coasting import coasting_warnings
from truespin.jobs.flow.correction import Answer, answer_of
from truespin.jobs.flow.decision import with_ending
from truespin.jobs.flow.ledger import ledger_of, point_units, solution_of
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.remedies import with_remedies
from truespin.jobs.flow.trials import needed_run
from truespin.jobs.flow.verdict import Outcome, outcome_of
from truespin.jobs.flow.warnings import JobWarning
from truespin.jobs.model.records import JobRecord


class Assessment(JobRecord):
    """Each result is worked out once, when it is first asked for."""

    @cached_property
    def ledger(self) -> Ledger:
        """The kept runs, with weights in grams at each plane's radius."""
        return ledger_of(self)

    @cached_property
    def _solved(self) -> Solution | str | None:
        """The solution, or why there is none although no run is missing."""
        if needed_run(self, self.ledger):
            return None
        try:
            return solution_of(self, self.ledger)
        except (InputError, MeasurementError) as error:
            return str(error)

    @property
    def solution(self) -> Solution | None:
        return self._solved if isinstance(self._solved, Solution) else None

    @cached_property
    def outlook(self) -> Outlook | None:
        solution = self.solution
        return Outlook(self, solution, solution.rig) if solution and solution.rig else None

    @cached_property
    def findings(self) -> tuple[JobWarning, ...]:
        """What is wrong with the set-up and the runs, the serious ones first."""
        found = [*concerns.setup_warnings(self)]
        found += [*concerns.run_warnings(self), *concerns.speed_warnings(self)]
        if self.outlook:
            found += with_remedies(self, self.outlook)
        elif isinstance(self._solved, str):
            found.append(concerns.failure_warning(self, self._solved))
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
    def outcome(self) -> Outcome | None:
        """None unless the rotor has been measured with the very weights that it now carries."""
        if self.outlook is None:
            return None
        outcome = outcome_of(self, self.outlook, [w.code for w in self.findings if w.serious])
        return outcome and with_ending(self, outcome, self.outlook, self.answer)

    @cached_property
    def proof_findings(self) -> tuple[proving.ProofResult, ...]:
        return proving.findings(self) if self.solution else ()

    @property
    def points(self) -> tuple[str, ...]:
        """The names of the measuring points, once a run or a calibration has given them."""
        return tuple(point_units(self)) or (self.calibration.points if self.calibration else ())

    def changed(self, **fields: Any) -> Self:
        job = super().changed(**fields)
        _ = job.ledger  # refuses readings that cannot be compared, before they are stored
        return job
