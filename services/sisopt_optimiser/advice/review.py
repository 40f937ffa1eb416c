"""Which tests can be stretched: a design's intervals beside today's, and what limits each."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sisopt.model.advice import IntervalChange, IntervalLimit, IntervalReview, LongerStops
from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.design_space import (
    is_allowed,
    is_within_stretch,
    keeps_stop_rule,
    listed_intervals,
)
from sisopt.model.plant import SafetyFunction, Subsystem
from sisopt.model.results import DesignResult
from sisopt.model.schedule import is_multiple
from sisopt_optimiser.advice.retiming import must_be_shortened, shares_at_confidence
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.evaluation.designs import evaluate_designs
from sisopt_optimiser.evaluation.joint_options import JointOption, VotingSets
from sisopt_optimiser.evaluation.missing_inputs import MissingInputs
from sisopt_optimiser.evaluation.options import Option


def review_intervals(
    case: Case, chosen: DesignResult, today: DesignResult | None, backends: Backends
) -> IntervalReview | None:
    """`today` is `case.todays_design` with its figures. None if no interval of today is known."""
    pairs = list(_with_todays_choices(chosen.design, today))
    if not pairs:
        return None
    overhaul_today = (today or chosen).overhaul_interval_hours
    reviewer = _Reviewer(case, chosen, [Option.of(c, overhaul_today) for _, c in pairs], backends)
    rows = tuple(reviewer.change(new, Option.of(old, overhaul_today)) for new, old in pairs)
    longer_stops = _longer_stops(case, chosen, backends)
    if today is None:
        return IntervalReview(rows, longer_stops=longer_stops)
    needed = must_be_shortened(case, chosen, today, backends)
    rows = tuple(row._replace(must_be_shortened=row.subsystem in needed) for row in rows)
    money = risk = None
    if today.costs and chosen.costs:
        money = (today.costs.total - chosen.costs.total) / case.lifecycle.annuity
        risk = (chosen.costs.risk - today.costs.risk) / case.lifecycle.annuity
    hours = _saving(today.work_hours_per_year, chosen.work_hours_per_year)
    stops = today.planned_stops_per_year - chosen.planned_stops_per_year
    return IntervalReview(rows, today, hours, stops, money, risk, longer_stops)


def _longer_stops(case: Case, chosen: DesignResult, backends: Backends) -> LongerStops | None:
    """Stops save money only if all their tests move together, which no one row shows."""
    design = chosen.design
    parallel = [each for each in design.choices if each.policy.stops_plant]
    if not parallel or not all(case.chooses_own_interval(each.subsystem) for each in parallel):
        return None
    offered = {
        each.name: [
            h for h in listed_intervals(case, each.subsystem) if is_allowed(case, each.every(h))
        ]
        for each in parallel
    }
    stop = min(design.parallel_intervals_hours)
    for hours in sorted({each for some in offered.values() for each in some if each > stop}):
        fitting = {
            name: [h for h in some if is_multiple(h, hours)] for name, some in offered.items()
        }
        if all(fitting.values()) and keeps_stop_rule([hours], design.overhaul_interval_hours):
            break
    else:
        return None

    def moved(choice: Choice) -> Choice:
        some = fitting.get(choice.name, [choice.test_interval_hours])
        kept = [each for each in some if each <= choice.test_interval_hours]
        return choice._replace(test_interval_hours=max(kept, default=some[0]), start_week=None)

    trial = replace(design, choices=tuple(map(moved, design.choices)))
    (result,) = evaluate_designs(case, [trial], backends)
    saved = _saving(chosen.lifecycle_cost, result.lifecycle_cost)
    return LongerStops(
        min(trial.parallel_intervals_hours),
        tuple(each.name for each in result.functions if each.misses_target),
        saved and saved / case.lifecycle.annuity,
    )


def _with_todays_choices(
    chosen: Design, today: DesignResult | None
) -> Iterator[tuple[Choice, Choice]]:
    for choice in chosen.choices:
        if today:
            yield choice, today.design.by_subsystem[choice.name]
        elif (there := choice.subsystem.installed) and there.test_interval_hours:
            equipment = there.device, there.architecture, there.separation
            policy, hours = there.policy or choice.policy, there.test_interval_hours
            if (installed := Choice(choice.subsystem, *equipment, policy, hours)).tests_fit:
                yield choice, installed


class _Figures(NamedTuple):
    """Of one option with the rest of its voting set. Money is a present value, or NaN."""

    measures: dict[str, float]
    """What the set adds to each of its functions."""
    spending: float
    risk: float


class _Reviewer:
    """Tries each subsystem at longer intervals, with the others as the chosen design has them."""

    def __init__(
        self, case: Case, chosen: DesignResult, todays: list[Option], backends: Backends
    ) -> None:
        self._case = case
        self._design = chosen.design
        self._stops = Counter(
            each.test_interval_hours for each in self._design.choices if each.policy.stops_plant
        )
        self._results = {each.name: each for each in chosen.functions}
        tried = [each for choice in self._design.choices for each in self._longer(choice)]
        self._at_confidence = shares_at_confidence(case, self._design, tried, backends)
        options = [*todays, *map(self._option, [*self._design.choices, *tried])]
        devices = tuple({each.choice.device for each in options})
        is_priced = not MissingInputs(case).cost(devices)
        prices = backends.price_parts(case) if is_priced else None
        per_pfd = prices.cost_per_pfd if prices else [math.nan] * len(case.functions)
        self._cost_per_pfd = dict(zip(self._results, per_pfd, strict=True))
        sets = VotingSets(case)
        numbers = [sets.set_of[each.choice.name] for each in options]
        joints = [
            self._joint(each, sets.members[n]) for each, n in zip(options, numbers, strict=True)
        ]
        figures = sets.figures(joints, backends, priced=is_priced)
        downtime_cost = prices.cost_per_downtime_hour if prices else math.nan
        spending = (figures.spending + downtime_cost * figures.downtime_hours).tolist()
        measures, bypassed = figures.measures.T.tolist(), figures.bypassed.T.tolist()
        self._figures = {}
        for at, (option, number) in enumerate(zip(options, numbers, strict=True)):
            uses = [(case.functions[index], row) for index, row in sets.uses[number]]
            risk = sum(
                self._cost_per_pfd[f.name]
                * (measures[at][row] + f.demand_rate_per_hour * bypassed[at][row])
                for f, row in uses
            )
            added = {function.name: measures[at][row] for function, row in uses}
            self._figures[option] = _Figures(added, spending[at], risk)

    def change(self, choice: Choice, today: Option) -> IntervalChange:
        old, new = self._figures[today], self._figures[self._option(choice)]
        saved = _saving(old.spending + old.risk, new.spending + new.risk)
        limit, function = self._limit(choice)
        return IntervalChange(
            choice.name,
            today.choice.test_interval_hours,
            choice.test_interval_hours,
            limit,
            function.name,
            _saving(today.choice.work_hours_per_year, choice.work_hours_per_year),
            None if saved is None or math.isnan(saved) else saved / self._case.lifecycle.annuity,
            self._longest_passing(choice),
            "" if choice.policy is today.choice.policy else choice.policy.value,
        )

    def _longest_passing(self, choice: Choice) -> float | None:
        if any(self._results[f.name].misses_target for f in self._case.functions_of[choice.name]):
            return None
        passing = itertools.takewhile(lambda t: self._tightest(t)[0] < 1, self._longer(choice))
        return [choice, *passing][-1].test_interval_hours

    def _limit(self, choice: Choice) -> tuple[IntervalLimit, SafetyFunction]:
        """Why the interval is no longer. A missed target comes first, as no setting lifts it."""
        case, longer = self._case, self._longer(choice)
        is_own = case.chooses_own_interval(choice.subsystem)
        suited = [each for each in longer if is_own and self._falls_in_with_stops(each)]
        following, trial = (longer or [choice])[0], (suited or [choice])[0]
        used, function = self._tightest(following)
        if used >= 1:
            return IntervalLimit.TARGET, function
        if not longer:
            return IntervalLimit.LONGEST_OFFERED, function
        if not is_within_stretch(case, choice.subsystem, following.test_interval_hours):
            return IntervalLimit.MAX_STRETCH, function
        may_stretch = is_within_stretch(case, choice.subsystem, trial.test_interval_hours)
        if not suited or not may_stretch or self._tightest(trial)[0] >= 1:
            return IntervalLimit.PLANT_STOPS if is_own else IntervalLimit.SHARED, function
        now, then = (self._figures[self._option(each)] for each in (choice, trial))
        if case.limits.disproportion * (then.risk - now.risk) >= now.spending - then.spending:
            functions = case.functions_of[choice.name]
            return IntervalLimit.RISK, max(
                functions, key=lambda f: self._cost_per_pfd[f.name] * now.measures[f.name]
            )
        return IntervalLimit.NONE, function

    def _tightest(self, trial: Choice) -> tuple[float, SafetyFunction]:
        """The subsystem's function that would use the largest share of its limit."""
        now = self._figures[self._option(self._design.by_subsystem[trial.name])]
        then = self._figures[self._option(trial)]
        functions = self._case.functions_of[trial.name]
        rises = ((then.measures[f.name] - now.measures[f.name], f) for f in functions)
        shares = (((self._results[f.name].measure + rise) / f.limit, f) for rise, f in rises)
        timing = trial.name, trial.test_interval_hours
        unsure = ((self._at_confidence.get((*timing, f.name), 0.0), f) for f in functions)
        return max((*shares, *unsure), key=lambda pair: pair[0])

    def _longer(self, choice: Choice) -> list[Choice]:
        listed = listed_intervals(self._case, choice.subsystem)
        longer = (choice.every(hours) for hours in listed if hours > choice.test_interval_hours)
        return [each for each in longer if each.keeps_certificate]

    def _falls_in_with_stops(self, trial: Choice) -> bool:
        others = self._stops - Counter([self._design.by_subsystem[trial.name].test_interval_hours])
        stops = {*others, trial.test_interval_hours}
        is_running = not trial.policy.stops_plant
        return is_running or keeps_stop_rule(stops, self._design.overhaul_interval_hours)

    def _joint(self, option: Option, members: Sequence[Subsystem]) -> JointOption:
        chosen, name = self._design.by_subsystem, option.choice.name
        return tuple(option if s.name == name else self._option(chosen[s.name]) for s in members)

    def _option(self, choice: Choice) -> Option:
        return Option.of(choice, self._design.overhaul_interval_hours)


def _saving(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if math.isclose(before, after, rel_tol=1e-12) else before - after
