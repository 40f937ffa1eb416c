"""Gathers the advice on a job's front, or on a case's own designs."""

from collections.abc import Sequence
from dataclasses import replace

from sisopt.model.advice import FEW_FUNCTIONS, Advice, AdviceRequest, Comparison, Pick, Place
from sisopt.model.case import Case, Method
from sisopt.model.findings import Code
from sisopt.model.results import DesignResult
from sisopt.model.search import SearchResult
from sisopt.validation.fields import check_known, quoted
from sisopt.validation.violations import Checks, InvalidInputError, Violation
from sisopt.wording import input_text, listed, money_text
from sisopt_optimiser.advice import shortlist, steps
from sisopt_optimiser.advice.decisions import tallies
from sisopt_optimiser.advice.margins import margins
from sisopt_optimiser.advice.requirements import requirements
from sisopt_optimiser.advice.review import review_intervals
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.designs import evaluate_designs, with_curves

_MOST_LISTED = 8
"""Of a case's own designs."""
_MOST_CURVES = 200
"""Of one design's functions. Each takes about 40 ms."""


def advise_on_front(
    case: Case, method: Method, result: SearchResult, wanted: AdviceRequest, backends: Backends
) -> Advice:
    front = _among(result.designs, wanted.among)
    winners = shortlist.places(case, front)
    found = {design.name: design for design in front}
    today, name = case.todays_design, wanted.design
    needed = [
        design
        for design in case.designs
        if wanted.include_comparisons or design is today or design.name == name not in found
    ]
    evaluated = evaluate_designs(case, needed, backends, method=method, include_rosters=True)
    own = {design.name: design for design in evaluated}
    by_place = {place.value: design for place, design in winners.items()}
    chosen = (by_place | own | found).get(name) if name else winners[Place.RECOMMENDED]
    if chosen is None:
        others = listed([*by_place, *(each.name for each in case.designs[:3])], conjunction="or")
        cause = f"{quoted(name)} is not among the designs; give a name such as {front[0].name}"
        raise InvalidInputError([Violation("design", f"{cause}, or else {others}")])

    picks = shortlist.shortlist(case, winners)
    compared = map(_without_roster, evaluated) if wanted.include_comparisons else ()
    reason = _reason(case, chosen, front) if chosen is winners[Place.RECOMMENDED] else ""
    if reason and len(front) < len(result.designs):
        reason = f"Among the {len(front):,} designs selected: {reason}"
    advice = Advice(
        next((pick for pick in picks if pick.design is chosen), Pick(chosen)),
        reason,
        picks,
        len(front),
        safer=steps.safer_step(chosen, front),
        less_downtime=steps.uptime_step(chosen, front),
        cheapest=steps.cheapest_step(chosen, front),
        tallies=tallies(case, front),
        comparisons=tuple(steps.compare(design, front) for design in compared),
    )
    rosters = {roster.crew_demand: roster for roster in result.rosters}

    def rostered(pick: Pick) -> Pick:
        roster = pick.design.roster or rosters.get(pick.design.crew_demand)
        return pick._replace(design=replace(pick.design, roster=roster))

    advice = advice._replace(chosen=rostered(advice.chosen), shortlist=(*map(rostered, picks),))
    baseline = own[today.name] if today else None
    return _completed(case, advice, baseline, wanted, backends, is_today=chosen is baseline)


def advise_on_case(case: Case, method: Method, wanted: AdviceRequest, backends: Backends) -> Advice:
    checks, names = Checks(), [design.name for design in case.designs]
    checks.require(not wanted.among, "among", "is for a job's front, not for a case")
    if wanted.design not in ("", Place.RECOMMENDED):
        check_known(checks, "design", wanted.design, names, "design")
    checks.raise_if_any()
    designs = evaluate_designs(case, case.designs, backends, method=method, include_rosters=True)
    own = dict(zip(names, designs, strict=True))
    preferred = shortlist.recommended(case, designs)
    proposal = case.sole_proposal.name if case.sole_proposal else ""
    chosen = own.get(wanted.design or proposal, preferred)
    reason = _reason(case, chosen, designs) if chosen is preferred else ""
    if proposal and not wanted.design and not reason:
        reason = f"{proposal} is the one design that the case lists beside today's plan."
    shown = [chosen, *(each for each in designs if each is not chosen)][:_MOST_LISTED]
    advice = Advice(
        Pick(chosen),
        reason,
        tuple(map(Pick, shown)),
        len(designs),
        comparisons=tuple(Comparison(_without_roster(design)) for design in designs),
    )
    today = case.todays_design
    baseline = own[today.name] if today else None
    return _completed(case, advice, baseline, wanted, backends, is_today=chosen is baseline)


def _completed(
    case: Case,
    advice: Advice,
    today: DesignResult | None,
    wanted: AdviceRequest,
    backends: Backends,
    *,
    is_today: bool,
) -> Advice:
    """Add what follows from the chosen design. The picks come with their rosters."""
    chosen = advice.chosen.design

    def as_wanted(pick: Pick) -> Pick:
        is_set_out = pick == advice.chosen or len(case.functions) <= FEW_FUNCTIONS
        if wanted.include_details and is_set_out:
            return pick._replace(design=with_curves(case, pick.design, backends, _MOST_CURVES))
        return pick._replace(design=_without_roster(pick.design))

    picks = tuple(map(as_wanted, advice.shortlist))
    twins = (new for old, new in zip(advice.shortlist, picks, strict=True) if old == advice.chosen)
    baseline = _without_roster(today) if today else None
    return advice._replace(
        chosen=next(twins, None) or as_wanted(advice.chosen),
        shortlist=picks,
        margins=margins(case, chosen, backends) if wanted.include_margins else (),
        requirements=requirements(case, chosen) if wanted.include_requirements else (),
        review=None if is_today else review_intervals(case, chosen, baseline, backends),
    )


def _among(front: Sequence[DesignResult], names: Sequence[str]) -> Sequence[DesignResult]:
    wanted = set(names)
    if unknown := wanted - {design.name for design in front}:
        cause = f"the job has no {quoted(min(unknown))}; its designs are D1 to D{len(front)}"
        raise InvalidInputError([Violation("among", cause)])
    return [design for design in front if design.name in wanted] or front


def _without_roster(design: DesignResult) -> DesignResult:
    return replace(design, roster=None)


def _reason(case: Case, chosen: DesignResult, designs: Sequence[DesignResult]) -> str:
    """Why it is the default design, and what it pays for safety beyond the cheapest."""
    name, factor = chosen.name, case.limits.disproportion
    if len(designs) == 1:
        return ""
    if not chosen.meets_targets or not chosen.costs:
        lack = "has a cost" if chosen.meets_targets else "meets every target"
        return f"No design {lack}, so {name} is taken for its low PFDavg."
    passing = [each for each in designs if each.meets_targets]
    allowed = shortlist.within_limits(passing)
    demands = "every target"
    if len(allowed) < len(passing):
        is_above = allowed[0].messages(Code.LIMIT_EXCEEDED)
        demands += " and every limit that some design meets" if is_above else " and limit"
    cheapest = min(allowed, key=lambda each: each.objectives)
    if cheapest is chosen or not cheapest.costs:
        return f"{name} is the cheapest design that meets {demands}, expected loss included."
    saved = cheapest.costs.risk - chosen.costs.risk
    extra = chosen.costs.total - cheapest.costs.total + saved
    rule = (
        f"{name} is the best compromise of cost, safety and downtime."
        if case.revision == 1
        else f"{name} is recommended, as safety may cost {input_text(factor)} times the loss saved."
    )
    gain = f"to save {money_text(saved, case.currency)} of" if saved > 0 else "and saves no"
    return (
        f"{rule} It spends {money_text(extra, case.currency)} more than {cheapest.name}, the "
        f"cheapest that meets {demands}, {gain} expected loss."
    )
