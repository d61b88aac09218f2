"""A job's facts, with their ledger, its solution and what that means for the limits."""

from functools import cached_property
from typing import Any, Self

from truespin.balance import Ledger, Solution
from truespin.errors import InputError, MeasurementError
from truespin.jobs.flow.ledger import ledger_of, solution_of
from truespin.jobs.flow.outlook import Outlook
from truespin.jobs.flow.trials import needed_run
from truespin.jobs.model.records import JobRecord


class Solved(JobRecord):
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

    def changed(self, **fields: Any) -> Self:
        job = super().changed(**fields)
        _ = job.ledger  # refuses readings that cannot be compared, before they are stored
        return job
