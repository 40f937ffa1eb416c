"""What the parts of one search with rostered crews share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sisopt.model.programme import COST, DOWNTIME, RISK, Floats, Mask
from sisopt.model.results import DesignResult
from sisopt.model.search import Candidate
from sisopt.model.workforce import Workforce
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.search.figures import Designs
from sisopt_optimiser.search.rostered.crews import Crews
from sisopt_optimiser.search.rostered.space import Space
from sisopt_optimiser.search.task import SearchTask


@dataclass(frozen=True)
class Context(SearchTask):
    space: Space
    crews: Crews

    @property
    def workforce(self) -> Workforce:
        assert self.case.workforce is not None
        return self.case.workforce

    @property
    def is_cut_short(self) -> bool:
        """Whether any work was left undone for lack of time."""
        return self.clock.cut_short or not self.space.is_whole()

    def with_max_staff(self, max_staff: int | None) -> "Context":
        case = self.case.with_max_staff(max_staff)
        return replace(self, case=case, crews=Crews(case, self.backends))

    def evaluate(self, designs: Designs) -> list[DesignResult]:
        """Give designs their figures just as `evaluate` does."""
        return evaluate_designs(
            self.case,
            [self.space.design(row) for row in designs.tolist()],
            self.backends,
            method=self.options.method,
            searched=True,
            rosters=self.crews.rosters,
        )

    def show_front(self, designs: Designs, figures: Floats, rostered: Floats) -> None:
        """The best cost comes from `rostered` designs alone, as the others have only a bound."""
        risk = "best_accident_probability" if self.is_published else "best_pfd_avg"
        rows = {risk: self._pfds(designs, figures), "best_downtime_hours": figures[DOWNTIME]}
        columns = {name: row.tolist() for name, row in rows.items()}
        columns["best_lifecycle_cost"] = rostered[COST].tolist()
        self.reporter.show_front(figures.shape[1], **columns)

    def publish(self, designs: Designs, figures: Floats, rostered: Mask, feasible: Mask) -> None:
        """`figures` include the workforce, or its bound where a design is not yet `rostered`."""

        def candidates() -> Iterator[Candidate]:
            standard = self.space.figures(designs) if self.is_published else figures
            pfds = self._pfds(designs, standard)
            for index in np.flatnonzero(np.isfinite(figures[COST])).tolist():
                yield Candidate(
                    self.space.design(designs[index].tolist()),
                    pfd_avg=min(1.0, pfds[index]),
                    downtime_hours=figures[DOWNTIME, index],
                    lifecycle_cost=figures[COST, index],
                    cost_is_bound=not rostered[index],
                    feasible=bool(feasible[index]),
                    accident_probability=figures[RISK, index] if self.is_published else None,
                    expected_loss=figures[RISK, index]
                    if self.case.minimises_expected_loss
                    else None,
                )

        self.reporter.publish(candidates())

    def _pfds(self, designs: Designs, figures: Floats) -> Floats:
        if self.case.minimises_expected_loss:
            return self.space.mean_pfds(designs)
        return np.asarray(figures[RISK])
