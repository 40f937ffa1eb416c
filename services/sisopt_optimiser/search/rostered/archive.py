"""The designs that may belong to the front, and the rosters that decide which do."""

import math

import numpy as np

from sisopt.model.programme import COST, ROUNDING, WORKFORCE, Floats, Integers, Mask
from sisopt.model.search import Phase
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Designs, Goal, figures_of
from sisopt_optimiser.search.rostered.context import Context

_FIRST_ROSTERS = 2
_TRIES_PAST_THE_LIMIT = 5
_ROSTERS_AT_ONCE = 64


class Archive:
    """The designs met so far that could still be among the best.

    A design is dropped only if it breaks a limit, or is beaten by one with a roster, even when its
    own workforce is taken at its lower bound.
    """

    def __init__(self, context: Context, goal: Goal) -> None:
        self.context = context
        self.goal = goal
        self.designs: Designs = np.empty((0, 1 + len(context.space.options)), dtype=np.int32)
        self._figures: Floats = np.empty((len(goal.limits), 0))
        self._demand_ids: Integers = np.empty(0, dtype=np.int64)
        self._objectives = list(goal.objectives)
        self._verdicts: dict[bytes, bool] = {}
        self._staircase = pareto.Staircase(np.empty((3, 0)))
        self.roster_effort = 0.0
        """The work spent on rosters, as `Crews.effort` counts it."""

    def add(self, designs: Designs, figures: Floats, demand_ids: Integers) -> None:
        """Take designs with their figures, the workforce apart."""
        least = _with_workforce(figures, self.context.crews.least(demand_ids))
        kept = self.is_promising(least)
        self.designs = np.vstack([self.designs, designs[kept]])
        self._figures = np.hstack([self._figures, figures[:, kept]])
        self._demand_ids = np.concatenate([self._demand_ids, demand_ids[kept]])

    def is_promising(self, least: Floats) -> Mask:
        """Whether designs with these lower bounds could be feasible and improve on the front."""
        promising = self.goal.allows(least)
        allowed = np.flatnonzero(promising)
        promising[allowed] = ~self._staircase.covers(*(least[i, allowed] for i in self._objectives))
        return promising

    def figures(self, indices: Integers | slice = slice(None)) -> Floats:
        """Whole figures, with a bound in place of each roster that is not solved."""
        workforce = self.context.crews.expected(self._demand_ids[indices])
        return _with_workforce(self._figures[:, indices], workforce)

    def front(self) -> Integers:
        """Indices of the best feasible designs that have a roster, cheapest first."""
        return self._best(self.context.crews.is_solved(self._demand_ids))

    def hoped_front(self) -> Integers:
        """The front as it would be if each roster that is not solved met its bound."""
        return self._best(np.ones(len(self._demand_ids), dtype=bool))

    def unsettled(self) -> int:
        """How many designs wait for a roster that could put them on the front."""
        return int((~self.context.crews.is_solved(self._demand_ids[self.hoped_front()])).sum())

    def settle(self, effort: float, time_share: float) -> None:
        """Solve rosters until the front has no design without one, or effort or time runs out.

        Rosters go in rounds, and each round depends only on the rounds before it, so the order in
        which the workers answer makes no difference.
        """
        context, crews = self.context, self.context.crews
        stop_at = self.roster_effort + effort
        tries = _TRIES_PAST_THE_LIMIT
        while True:
            front = self.tidy()
            hoped = self.hoped_front()
            context.show_front(self.designs[hoped], self.figures(hoped), self.figures(front))
            waiting = hoped[~crews.is_solved(self._demand_ids[hoped])]
            if not len(waiting):
                return
            # A search that is out of time or effort must still return a design.
            is_first = not len(front) and tries > 0
            tries -= 1
            if not is_first and (
                self.roster_effort >= stop_at or context.clock.must_stop(time_share)
            ):
                return
            demand_ids = pareto.spread_out(
                self.figures(waiting)[self._objectives],
                self._demand_ids[waiting],
                self.figures(front)[self._objectives],
                _FIRST_ROSTERS if is_first else _ROSTERS_AT_ONCE,
            )
            spent = np.cumsum(crews.effort(demand_ids))
            count = max(_FIRST_ROSTERS, int((spent <= (stop_at - self.roster_effort) / 2).sum()))
            self.roster_effort += spent[:count][-1]
            self._solve(
                demand_ids[:count], None if is_first else context.clock.deadline(time_share)
            )

    def tidy(self) -> Integers:
        """Drop the designs that the rosters so far rule out, and give the front."""
        front = self.front()
        self._staircase = pareto.Staircase(self.figures(front)[self._objectives])
        kept = self.is_promising(self._least())
        kept[front] = True
        self.designs, self._figures = self.designs[kept], self._figures[:, kept]
        self._demand_ids = self._demand_ids[kept]
        return (np.cumsum(kept) - 1)[front]

    def cost_gap(self) -> tuple[float, int]:
        """The largest share by which a design here, with a perfect roster, undercuts the front.

        Also a count of those that would be better at any cost than all of the front, if a better
        roster made them feasible.
        """
        least = self._least()
        possible = self.goal.allows(least)
        for index in np.flatnonzero(possible & self._is_on_edge(self.figures())):
            # With a perfect roster already, the verdict on a design at a limit is final.
            is_final = least[COST, index] == self.figures(np.array([index]))[COST, 0]
            possible[index] = not is_final or self._verdicts.get(
                self.designs[index].tobytes(), True
            )
        rivals = least[self._objectives][:, possible]
        rivals = rivals[:, pareto.nondominated(rivals)]
        front = self.figures(self.front())[self._objectives]
        covers = pareto.cheapest_cover(front, rivals * (1 + ROUNDING))
        is_covered = covers < math.inf
        priced = is_covered & (covers > 0)
        gap = float((1 - rivals[2, priced] / covers[priced]).max(initial=0))
        return gap if gap > ROUNDING else 0.0, int((~is_covered).sum())

    def least_cost(self) -> float:
        """What no design here can undercut, even with a perfect roster."""
        least = self._least()
        return float(least[COST, self.goal.allows(least)].min()) * (1 - ROUNDING)

    def publish(self, indices: Integers) -> None:
        figures = self.figures(indices)
        rostered = self.context.crews.is_solved(self._demand_ids[indices])
        feasible = self.goal.allows(figures)
        self.context.publish(self.designs[indices], figures, rostered, feasible)

    def _least(self) -> Floats:
        return _with_workforce(self._figures, self.context.crews.least(self._demand_ids))

    def _best(self, among: Mask) -> Integers:
        figures = self.figures()
        feasible = among & self.goal.allows(figures)
        on_edge = np.flatnonzero(feasible & self._is_on_edge(figures))
        feasible[on_edge] = self._judged(on_edge)
        indices = np.flatnonzero(feasible)
        indices = indices[np.argsort(figures[COST, indices], kind="stable")]
        return indices[pareto.nondominated(figures[:, indices][sorted(set(self._objectives))])]

    def _is_on_edge(self, figures: Floats) -> Mask:
        return self.context.crews.is_solved(self._demand_ids) & ~self.goal.allows(
            figures, -ROUNDING
        )

    def _judged(self, indices: Integers) -> list[bool]:
        """Whether designs within rounding error of a limit keep to it, by the services' sums."""
        keys = [row.tobytes() for row in self.designs[indices]]
        new = {key: i for key, i in zip(keys, indices, strict=True) if key not in self._verdicts}
        if new:
            results = self.context.evaluate(self.designs[list(new.values())])
            verdicts = self.goal.allows(figures_of(results), 0)
            self._verdicts.update(zip(new, verdicts.tolist(), strict=True))
        return [self._verdicts[key] for key in keys]

    def _solve(self, demand_ids: Integers, deadline: float | None) -> None:
        reporter = self.context.reporter
        reporter.enter(Phase.ROSTERS)
        try:
            for _ in self.context.crews.solve(demand_ids.tolist(), deadline):
                reporter.update(rosters_solved=reporter.progress.rosters_solved + 1)
                reporter.tick()
        except TimeoutError:
            self.context.clock.cut_short = True


def _with_workforce(figures: Floats, workforce: Floats) -> Floats:
    whole = figures.copy()
    whole[WORKFORCE] += workforce
    return whole
