"""What the parts of one search share."""

from dataclasses import dataclass, replace

from sisopt.v1 import case_pb2, results_pb2
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation import evaluate_designs
from sisopt_optimiser.search.crews import Crews
from sisopt_optimiser.search.figures import Designs
from sisopt_optimiser.search.progress import Clock, Reporter
from sisopt_optimiser.search.space import Space


@dataclass(frozen=True)
class Context:
    case: case_pb2.Case
    options: results_pb2.SearchOptions
    backends: Backends
    space: Space
    crews: Crews
    clock: Clock
    reporter: Reporter

    @property
    def is_published(self) -> bool:
        return self.options.method == case_pb2.METHOD_PUBLISHED

    @property
    def is_cut_short(self) -> bool:
        """Whether any work was left undone for lack of time."""
        return self.clock.cut_short or not self.space.is_whole()

    def with_max_staff(self, max_staff: int | None) -> "Context":
        case = case_pb2.Case()
        case.CopyFrom(self.case)
        case.workforce.rules.ClearField("max_staff")
        case.workforce.rules.MergeFrom(case_pb2.WorkRules(max_staff=max_staff))
        return replace(self, case=case, crews=Crews(case, self.backends))

    def evaluate(self, designs: Designs) -> list[results_pb2.DesignResult]:
        """Give designs their figures just as `evaluate` does."""
        return evaluate_designs(
            self.case,
            [self.space.design(row) for row in designs.tolist()],
            self.backends,
            method=self.options.method,
            rosters=self.crews.rosters,
        )
