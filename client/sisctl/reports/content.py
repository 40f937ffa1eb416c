"""Everything that a report says, gathered once for any format to write."""

from collections.abc import Sequence
from dataclasses import dataclass

from sisctl.decision.margins import Margin
from sisctl.decision.recommendation import Recommendation
from sisctl.decision.shortlist import Pick
from sisctl.decision.steps import Comparison
from sisopt.v1 import case_pb2, optimiser_pb2
from sisopt.v1.results_pb2 import DesignResult


@dataclass(frozen=True)
class Report:
    case: case_pb2.Case
    method: case_pb2.Method.ValueType
    designs: Sequence[DesignResult]
    """A job's front, or an evaluated case's designs."""
    detailed: list[Pick]
    """The chosen design and then the rest of the shortlist, with their curves and rosters."""
    margins: list[Margin]
    """Of the chosen design."""
    chosen_by_user: bool
    job: optimiser_pb2.Job | None = None
    advice: Recommendation | None = None
    """Only a job's front gives advice."""
    comparisons: Sequence[Comparison] = ()

    @property
    def chosen(self) -> DesignResult:
        return self.detailed[0].design

    @property
    def title(self) -> str:
        return self.case.name or "Safety instrumented system"
