"""Asks the optimiser for what a report needs."""

from collections.abc import Sequence

from sisctl.decision.decisions import as_design, with_designs
from sisctl.decision.recommendation import design_margins, own_comparisons, recommend
from sisctl.decision.selection import find_design, own_designs_named
from sisctl.decision.shortlist import Pick, best_compromise, objectives
from sisctl.decision.targets import exceeded_limit_notes, meets_targets
from sisctl.errors import BadInputError, InfeasibleError
from sisctl.reports.content import Report
from sisopt.client import Client
from sisopt.jobs import has_ended, state_name
from sisopt.v1 import case_pb2, optimiser_pb2
from sisopt.v1.results_pb2 import DesignResult

MOST_DETAILED = 8
"""Designs of an evaluated case that get a section of their own."""


def report_of_job(client: Client, job_id: str, name: str | None) -> Report:
    """`name` is a design of the front, a place on its shortlist, or one of the case's own."""
    job = client.job(job_id)
    if job.state != optimiser_pb2.JOB_STATE_SUCCEEDED:
        hint = "" if has_ended(job) else f" `sisctl watch {job.id}` waits for it."
        raise BadInputError(f"Job {job.id} has no result; its state is {state_name(job)}.{hint}")
    case, front, method = client.case(job_id), client.designs(job_id), job.options.method
    if not front:
        raise InfeasibleError(f"Job {job.id} found no design. `sisctl show {job.id}` says why.")
    chosen = find_design(name, case, front, method, client.evaluate) if name else None
    advice = recommend(case, front, client.evaluate, chosen)
    picks = [
        Pick(advice.chosen, advice.labels),
        *(pick for pick in advice.shortlist if pick.design != advice.chosen),
    ]
    found = [pick.design for pick in picks if pick.design in front]
    in_full = _front_in_full(client, job_id, case, found)
    if advice.chosen not in found:
        in_full[:0] = _own_in_full(client, case, method, [advice.chosen])
    detailed = [Pick(design, pick.labels) for design, pick in zip(in_full, picks, strict=True)]
    own = own_comparisons(case, front, client.evaluate)
    return Report(case, method, front, detailed, advice.margins, bool(name), job, advice, own)


def report_of_case(
    client: Client, case: case_pb2.Case, method: case_pb2.Method.ValueType, name: str | None
) -> Report:
    if name:
        own_designs_named(case, [name])
    designs = client.evaluate(case, method=method)
    chosen = next(each for each in designs if each.name == name) if name else _preferred(designs)
    shown = [chosen, *(each for each in designs if each is not chosen)][:MOST_DETAILED]
    detailed = [Pick(design, ()) for design in _own_in_full(client, case, method, shown)]
    margins = design_margins(case, chosen, client.evaluate)
    return Report(case, method, designs, detailed, margins, bool(name))


def _preferred(designs: Sequence[DesignResult]) -> DesignResult:
    """The best compromise of the designs that do what the case asks; without one, the safest."""
    passing = [design for design in designs if meets_targets(design)]
    passing = [design for design in passing if not exceeded_limit_notes(design)] or passing
    if priced := [design for design in passing if design.HasField("lifecycle_cost")]:
        return best_compromise(priced)
    return min(passing or designs, key=lambda design: (design.pfd_avg, objectives(design)))


def _own_in_full(
    client: Client,
    case: case_pb2.Case,
    method: case_pb2.Method.ValueType,
    designs: Sequence[DesignResult],
) -> list[DesignResult]:
    """The case's own designs again, with curves and rosters."""
    names = [design.name for design in designs]
    results = client.evaluate(
        own_designs_named(case, names), method=method, include_curves=True, include_rosters=True
    )
    return sorted(results, key=lambda design: names.index(design.name))


def _front_in_full(
    client: Client, job_id: str, case: case_pb2.Case, designs: Sequence[DesignResult]
) -> list[DesignResult]:
    """A front's designs with curves, and with the stored rosters that their costs came from."""
    names = [design.name for design in designs]
    stored = client.designs(job_id, names=names, include_rosters=True)
    stored.sort(key=lambda design: names.index(design.name))
    again = with_designs(case, map(as_design, stored))
    curved = client.evaluate(again, reliability_only=True, include_curves=True)
    for design, source in zip(stored, curved, strict=True):
        for function, with_curve in zip(design.functions, source.functions, strict=True):
            function.curve.CopyFrom(with_curve.curve)
    return stored
