"""Everything that a report says, gathered once for any format to write."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sisctl.views.standings import Standing, standings
from sisopt.model.advice import FEW_FUNCTIONS, Advice, AdviceRequest, Pick
from sisopt.model.case import Case, Method
from sisopt.model.results import DesignResult
from sisopt.model.search import Job

EVERYTHING = AdviceRequest(
    include_margins=True, include_comparisons=True, include_requirements=True, include_details=True
)


@dataclass(frozen=True)
class Report:
    case: Case
    case_hash: str
    method: Method
    designs: Sequence[DesignResult]
    """A job's front, or an evaluated case's designs."""
    advice: Advice
    """With `EVERYTHING`."""
    chosen_by_user: bool
    job: Job | None = None

    @cached_property
    def detailed(self) -> list[Pick]:
        """The chosen design and then the rest of the shortlist, with their curves and rosters."""
        chosen = self.advice.chosen
        return [chosen, *(pick for pick in self.advice.shortlist if pick != chosen)]

    @property
    def chosen(self) -> DesignResult:
        return self.advice.chosen.design

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.case, self.chosen)

    @property
    def is_plant(self) -> bool:
        """Whether it has too many functions to set each out for each design."""
        return len(self.case.functions) > FEW_FUNCTIONS

    @property
    def title(self) -> str:
        return self.case.name or "Safety instrumented system"
