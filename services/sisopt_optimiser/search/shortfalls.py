"""Why no design is feasible: which requirement binds, and how near a design can come."""

import dataclasses
import decimal
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from sisopt.case.names import architecture_name
from sisopt.sil import pfd_limit
from sisopt.v1 import case_pb2, results_pb2
from sisopt.wording import limit_text, listed, pfd_text
from sisopt_optimiser.search import strategy
from sisopt_optimiser.search.context import Context
from sisopt_optimiser.search.figures import (
    CAPS,
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    PROCUREMENT,
    RISK,
    ROUNDING,
    STAFF,
    TRIPS,
    Designs,
    Goal,
    figures_of,
)

_CAP_WORDS = {
    COST: "lifecycle cost",
    PROCUREMENT: "procurement cost",
    DOWNTIME: "downtime",
    TRIPS: "spurious trip rate",
}
_NAMES_IN_A_SENTENCE = 6


def out_of_reach(context: Context, goal: Goal) -> results_pb2.Infeasibility | None:
    """What the safest designs still miss, if anything. It takes no search."""
    shortfalls = list(_tolerance_shortfalls(context))
    if context.is_published and not shortfalls:
        return None
    limits = np.array(goal.limits[FIRST_FUNCTION:])[:, None]
    designs, columns = [], []
    for design in _safest_designs(context):
        designs.append(design)
        columns.append(context.space.figures(design)[FIRST_FUNCTION:])
        if not shortfalls and (columns[-1] < limits * (1 - ROUNDING)).all():
            return None
    if not designs:
        return results_pb2.Infeasibility(shortfalls=[*shortfalls, _untestable()])
    pfds = np.hstack(columns)
    (nearest,) = context.evaluate(designs[(pfds / limits).max(axis=0).argmin()])
    if not context.is_published:
        for index, function in enumerate(nearest.functions):
            if function.pfd_avg > goal.limits[FIRST_FUNCTION + index]:
                best = min(function.pfd_avg, pfds[index].min())
                shortfalls.append(_pfd_shortfall(context, index, function.pfd_avg, best))
    return _infeasibility(nearest, shortfalls) if shortfalls else None


def binding_limits(context: Context, goal: Goal) -> results_pb2.Infeasibility:
    """Search again with limits lifted, to find those that stand in the way."""
    caps = [figure for figure in CAPS if figure in goal.limited]
    uncapped = goal.without(*caps)
    bests = {cap: _best(context, goal.without(cap).minimising(cap)) for cap in caps}
    others = " and the other limits" if len(caps) > 1 else ""
    if len(caps) > 1 and not any(bests.values()):
        bests, others = {cap: _best(context, uncapped.minimising(cap)) for cap in caps}, ""
    if reached := {cap: best for cap, best in bests.items() if best}:
        return _cap_infeasibility(context, goal, reached, others)
    if context.is_published:
        unlimited = uncapped.without(FIRST_FUNCTION).minimising(RISK)
        best = _best(context, unlimited)
        if best and best.design.accident_probability > goal.limits[FIRST_FUNCTION]:
            indicator = best.design.accident_probability
            return _infeasibility(best.design, [_pfd_shortfall(context, 0, indicator, indicator)])
    return _unstaffable(context, uncapped)


@dataclasses.dataclass(frozen=True)
class _Best:
    design: results_pb2.DesignResult
    is_proven: bool


def _best(context: Context, goal: Goal) -> _Best | None:
    quiet = dataclasses.replace(context, reporter=context.reporter.without_designs())
    archive, _, ending = strategy.search(quiet, goal, results_pb2.SEARCH_KIND_AUTO)
    front = archive.front()
    if not len(front):
        return None
    is_proven = ending is strategy.Ending.COMPLETE and not archive.unsettled()
    return _Best(context.evaluate(archive.designs[front[:1]])[0], is_proven)


def _cap_infeasibility(
    context: Context, goal: Goal, bests: dict[int, _Best], others: str
) -> results_pb2.Infeasibility:
    def excess(best: _Best) -> float:
        return float(goal.excess(np.array([figures_of(best.design)]).T)[0])

    nearest = min(bests.values(), key=excess).design
    shortfalls = []
    for cap, best in bests.items():
        value, limit = figures_of(best.design)[cap], goal.limits[cap]
        if value > limit:
            found = "that meets" if best.is_proven else "found that meets"
            sentence = (
                f"The lowest {_CAP_WORDS[cap]} of a design {found} the SIL targets{others} is "
                f"{_amount(context.case, cap, _rounded_up(value))}; the limit is "
                f"{_amount(context.case, cap, limit)}."
            )
            shortfalls.append(_shortfall(f"limits.{CAPS[cap]}", sentence, limit, value))
    if not shortfalls:
        for cap, value in enumerate(figures_of(nearest)[:STAFF]):
            if value > (limit := goal.limits[cap]):
                sentence = (
                    f"Each limit can be met alone, but not all at once: the nearest design's "
                    f"{_CAP_WORDS[cap]} is {_amount(context.case, cap, _rounded_up(value))}; "
                    f"the limit is {_amount(context.case, cap, limit)}."
                )
                shortfalls.append(_shortfall(f"limits.{CAPS[cap]}", sentence, limit, value))
    return _infeasibility(nearest, shortfalls)


def _unstaffable(context: Context, goal: Goal) -> results_pb2.Infeasibility:
    limit = context.case.workforce.rules.max_staff
    leanest = _leanest(context, goal.minimising(COST)) if limit else None
    if leanest and leanest.staff > limit:
        sentence = (
            f"No design that meets the SIL targets could be staffed with {limit} people. The "
            f"smallest staff found for one is {leanest.staff}."
        )
        shortfall = _shortfall("workforce.rules.max_staff", sentence, limit, leanest.staff)
        return _infeasibility(leanest, [shortfall])
    designs = np.vstack(list(_safest_designs(context)))
    (nearest,) = context.evaluate(designs[[goal.excess(context.space.figures(designs)).argmin()]])
    reason = next(iter(context.crews.reasons.values()), "").rstrip(".")
    if nearest.HasField("staff") or not reason:
        return _infeasibility(nearest, [])
    sentence = f"No design that meets the SIL targets could be staffed. For one of them: {reason}."
    return _infeasibility(nearest, [results_pb2.Shortfall(field="workforce", description=sentence)])


def _leanest(context: Context, goal: Goal) -> results_pb2.DesignResult | None:
    """Bisect on max_staff, since the cheapest roster need not be the one with fewest people."""
    best = _best(context.with_max_staff(None), goal)
    too_few = context.case.workforce.rules.max_staff
    while best and best.design.staff > too_few + 1 and not context.clock.must_stop(1):
        middle = (too_few + best.design.staff) // 2
        if leaner := _best(context.with_max_staff(middle), goal):
            best = leaner
        else:
            too_few = middle
    return best.design if best else None


def _safest_designs(context: Context) -> Iterator[Designs]:
    """For each regime, the design with the lowest PFDavg in every function at once."""
    space = context.space
    everything = np.arange(len(space.choices))
    for regime in space.regimes_in_time():
        figures = space.option_figures(regime, everything)
        order = np.lexsort((figures[COST], figures[RISK], space.subsystem_of))
        safest = order[[options[0] for options in space.options]]
        if not np.isnan(figures[RISK, safest]).any():
            yield np.array([[space.regimes[regime].timings[-1], *safest]], dtype=np.int32)


def _tolerance_shortfalls(context: Context) -> Iterator[results_pb2.Shortfall]:
    case, space = context.case, context.space
    for index, (function, members) in enumerate(zip(case.functions, space.members, strict=True)):
        weak = [i for i in np.flatnonzero(members) if space.tolerated_sil[i] < function.target_sil]
        if weak:
            best = min(space.tolerated_sil[i] for i in weak)
            choices = [space.choices[space.options[i][-1]] for i in weak]
            names = [f"{each.name} ({architecture_name(each.architecture)})" for each in choices]
            sentence = (
                f"{function.name} cannot reach SIL {function.target_sil}: the hardware fault "
                f"tolerance of {listed(names, _NAMES_IN_A_SENTENCE)} allows only SIL {best}, and "
                "no architecture on offer allows more."
            )
            yield _shortfall(f"functions[{index}].target_sil", sentence, function.target_sil, best)


def _untestable() -> results_pb2.Shortfall:
    return results_pb2.Shortfall(
        field="maintenance", description="No test interval searched fits every subsystem's tests."
    )


def _pfd_shortfall(
    context: Context, index: int, nearest: float, best: float
) -> results_pb2.Shortfall:
    function = context.case.functions[index]
    limit = pfd_limit(function)
    by_band = limit == pfd_limit(case_pb2.SafetyFunction(target_sil=function.target_sil))
    field, target = (
        ("target_sil", f"SIL {function.target_sil}") if by_band else ("max_pfd", "its max_pfd")
    )
    quantity = "indicator" if context.is_published else "PFDavg"
    is_whole = not context.is_published and context.space.is_whole()
    sentence = f"{function.name} needs its {quantity} below {limit_text(limit)} for {target}. "
    if best < limit:
        sentence += (
            "It can reach that, but not at intervals that suit the other functions; the nearest "
            f"design has {pfd_text(nearest, limit)}."
        )
        best = nearest
    else:
        lowest = "that any design reaches" if is_whole else "found"
        sentence += f"The lowest {lowest} is {pfd_text(best, limit)}."
    return _shortfall(f"functions[{index}].{field}", sentence, float(limit_text(limit)), best)


def _rounded_up(value: float) -> float:
    """To four digits or whole units, so that a limit copied from the sentence can be met."""
    exact = Decimal(repr(value))
    digits = max(4, exact.adjusted() + 1)
    return float(decimal.Context(digits, decimal.ROUND_CEILING).plus(exact))


def _amount(case: case_pb2.Case, figure: int, value: float) -> str:
    unit = {DOWNTIME: "h", TRIPS: "a year"}.get(figure, case.currency)
    return f"{Decimal(repr(value)).normalize():,f} {unit}".rstrip()


def _shortfall(field: str, sentence: str, required: float, best: float) -> results_pb2.Shortfall:
    return results_pb2.Shortfall(field=field, description=sentence, required=required, best=best)


def _infeasibility(
    nearest: results_pb2.DesignResult, shortfalls: list[results_pb2.Shortfall]
) -> results_pb2.Infeasibility:
    nearest.name = "nearest"
    return results_pb2.Infeasibility(nearest=nearest, shortfalls=shortfalls)
