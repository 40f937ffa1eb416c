"""All the advice about one front, gathered once for any view to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from sisctl.decision.decisions import Vote, votes
from sisctl.decision.margins import Margin, margins
from sisctl.decision.shortlist import Pick, best_compromise, objectives, shortlist
from sisctl.decision.steps import Comparison, Step, compare, safer_step, step, uptime_step
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult


class Evaluate(Protocol):
    """Gives the figures of a case's designs, as the optimiser's EvaluateDesigns does."""

    def __call__(
        self,
        case: case_pb2.Case,
        *,
        method: case_pb2.Method.ValueType,
        reliability_only: bool,
    ) -> Sequence[DesignResult]: ...


@dataclass(frozen=True)
class Recommendation:
    chosen: DesignResult
    labels: tuple[str, ...]
    """The chosen design's places on the shortlist, if it has any."""
    shortlist: list[Pick]
    design_count: int
    votes: list[Vote]
    margins: list[Margin]
    """Of the chosen design, one for each function."""
    safer: Step | None
    """None where no design is safer; likewise the next two."""
    less_downtime: Step | None
    cheapest: Step | None


def recommend(
    case: case_pb2.Case,
    front: Sequence[DesignResult],
    evaluate: Evaluate,
    chosen: DesignResult | None = None,
) -> Recommendation:
    """Advise on a front of at least one design. `chosen` is by default its best compromise."""
    chosen = chosen or best_compromise(front)
    picks = shortlist(front)
    cheapest = min(front, key=objectives)
    saves = not chosen.HasField("lifecycle_cost") or cheapest.lifecycle_cost < chosen.lifecycle_cost
    return Recommendation(
        chosen=chosen,
        labels=next((pick.labels for pick in picks if pick.design.name == chosen.name), ()),
        shortlist=picks,
        design_count=len(front),
        votes=votes(case, front),
        margins=design_margins(case, chosen, evaluate),
        safer=safer_step(chosen, front),
        less_downtime=uptime_step(chosen, front),
        cheapest=step(chosen, cheapest) if saves else None,
    )


def own_comparisons(
    case: case_pb2.Case, front: Sequence[DesignResult], evaluate: Evaluate
) -> list[Comparison]:
    """Each of the case's own designs beside the front, by the method that the front used."""
    published = front[0].HasField("accident_probability")
    method = case_pb2.METHOD_PUBLISHED if published else case_pb2.METHOD_STANDARD
    own = evaluate(case, method=method, reliability_only=False) if case.designs else []
    return [compare(design, front) for design in own]


def design_margins(case: case_pb2.Case, design: DesignResult, evaluate: Evaluate) -> list[Margin]:
    """The margins of any evaluated design, with or without a front."""
    return margins(
        case,
        design,
        lambda altered: evaluate(altered, method=case_pb2.METHOD_STANDARD, reliability_only=True),
    )
