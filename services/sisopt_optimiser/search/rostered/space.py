"""Every joint option of every voting set, with the figures that the services give it."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sisopt.model.case import Case
from sisopt.model.design import Design
from sisopt.model.design_space import shared_intervals
from sisopt.model.plant import mean_pfd_weights
from sisopt.model.programme import (
    COST,
    DOWNTIME,
    FIRST_FUNCTION,
    PROCUREMENT,
    RISK,
    STAFF,
    Floats,
    Integers,
    Mask,
)
from sisopt_optimiser.backends import Backends, StopPlan
from sisopt_optimiser.evaluation.joint_options import VotingSets
from sisopt_optimiser.search.figures import Designs, term_members
from sisopt_optimiser.search.offers import tolerant_offers
from sisopt_optimiser.search.rostered import crew_loads
from sisopt_optimiser.search.rostered.tables import Regime, option_tables, table_height


class Space:
    """Options are numbered through all sets. A timing is a test and an overhaul interval.

    Options whose fault tolerance is too low for the target are left out, unless none is better.
    Their figures are fetched in the background, so that work can start on the first regimes.
    """

    def __init__(
        self,
        case: Case,
        backends: Backends,
        deadline: float | None,
        on_table: Callable[[], None],
    ) -> None:
        self.case = case
        self._backends = backends
        self._list_timings()
        sets = VotingSets(case)
        self._terms = np.array([each.toarray() for each in term_members(case, sets)])
        self.members = self._terms.sum(axis=0) > 0
        """By function and voting set: whether the one is made of the other."""
        longest = [self.regimes[-1].test_hours] * len(case.subsystems)
        self.offers = tolerant_offers(case, longest, backends)
        offered = [offer.choices for offer in self.offers]
        self.choices = list(itertools.chain(*offered))
        ends = np.cumsum([len(each) for each in offered])
        self.options = np.split(np.arange(ends[-1]), ends[:-1])
        """By voting set."""
        self.set_of = np.repeat(np.arange(len(offered)), [len(each) for each in offered])
        self.is_parallel = np.array(
            [any(c.policy.stops_plant for c in each) for each in self.choices]
        )
        self.loads = np.array(
            [np.sum(list(map(crew_loads.row_of, each)), axis=0) for each in self.choices]
        )
        self._price_timings()
        self._tables = np.full(
            (len(self.regimes), table_height(case, sets), len(self.choices)), np.nan
        )
        self._loaded = 0
        self._incoming = option_tables(case, sets, self.choices, self.regimes, backends, deadline)
        self._on_table = on_table

    def regimes_in_time(self) -> Iterator[int]:
        """Each regime, once it has its figures. Those not ready by the deadline are left out."""
        for regime in range(len(self.regimes)):
            if regime == self._loaded:
                table = next(self._incoming, None)
                if table is None:
                    return
                self._tables[regime] = table
                self._loaded += 1
                self._on_table()
            yield regime

    def is_whole(self) -> bool:
        return len(list(self.regimes_in_time())) == len(self.regimes)

    def close(self) -> None:
        self._incoming.close()

    def option_figures(self, regime: Integers | int, options: Integers) -> Floats:
        """What each option adds to a design. NaN where its tests do not fit in the interval."""
        own = self._tables[regime, :, options].T
        sets, count = self.set_of[options], len(self._terms)
        measures = own[[RISK, *range(STAFF, STAFF + count - 1)]]
        by_function = (self._terms[:, :, sets] * measures[:, None]).sum(axis=0)
        figures = np.vstack([own[:STAFF], np.zeros(len(options)), by_function])
        risk_cost = (self._cost_per_pfd[:, sets] * measures).sum(axis=0)
        if self.case.minimises_expected_loss:
            bypassed = own[-2 * count : -count]
            risk_cost += (self._cost_per_bypass[:, sets] * bypassed).sum(axis=0)
            figures[RISK] = risk_cost
        else:
            figures[RISK] = (self._weights[:, sets] * measures).sum(axis=0)
        figures[COST] += self.prices.cost_per_downtime_hour * own[DOWNTIME] + risk_cost
        return figures

    def timing_figures(self, timings: Integers, any_parallel: Mask | bool) -> Floats:
        """What a design has whatever its options, the workforce apart."""
        figures = np.zeros((FIRST_FUNCTION + len(self.members), len(timings)))
        figures[DOWNTIME] = self._stop_hours[timings, np.asarray(any_parallel, dtype=int)]
        figures[PROCUREMENT] = self.prices.startup_cost
        downtime_cost = self.prices.cost_per_downtime_hour * figures[DOWNTIME]
        figures[COST] = self.prices.startup_cost + self._overhaul_costs[timings] + downtime_cost
        return figures

    def figures(self, designs: Designs) -> Floats:
        """Whole designs' figures by the standard method, the workforce apart."""
        timings, *options = designs.T.astype(np.int64)
        figures = self.timing_figures(timings, self.any_parallel(designs))
        for chosen in options:
            figures += self.option_figures(self.regime_of[timings], chosen)
        return figures

    def mean_pfds(self, designs: Designs) -> Floats:
        """Only for a case with high demand. In any other they are the designs' RISK."""
        regimes, total = self.regime_of[designs[:, 0]], np.zeros(len(designs))
        for weights, chosen in zip(self._weights.T, designs.T[1:], strict=True):
            total += self._tables[regimes, -len(weights) :, chosen] @ weights
        return total

    def any_parallel(self, designs: Designs) -> Mask:
        return np.asarray(self.is_parallel[designs[:, 1:]].any(axis=1))

    def design_loads(self, designs: Designs) -> Integers:
        total = np.zeros((len(designs), crew_loads.WIDTH), dtype=np.int64)
        for chosen in designs.T[1:]:
            total += self.loads[chosen]
        return total

    def design(self, row: Sequence[int]) -> Design:
        hours = self.test_hours.item(row[0])
        chosen = {c.subsystem: c.every(hours) for option in row[1:] for c in self.choices[option]}
        return Design(
            "",
            tuple(chosen[each] for each in self.case.subsystems),
            self.overhaul_hours.item(row[0]),
        )

    def _list_timings(self) -> None:
        overhaul_matters = any(each.renewed_at_overhaul for each in self.case.subsystems)
        self.regimes: list[Regime] = []
        overhauls: list[float] = []
        for hours in shared_intervals(self.case):
            first = len(overhauls)
            overhauls += self.case.overhaul_intervals(hours)
            step = 1 if overhaul_matters else len(overhauls) - first
            starts = range(first, len(overhauls), step)
            self.regimes += (
                Regime(hours, overhauls[start], range(start, start + step)) for start in starts
            )
        sizes = [len(regime.timings) for regime in self.regimes]
        self.regime_of = np.repeat(np.arange(len(sizes)), sizes)
        self.test_hours = np.repeat([regime.test_hours for regime in self.regimes], sizes)
        self.overhaul_hours = np.array(overhauls)

    def _price_timings(self) -> None:
        overhauls = self.overhaul_hours.tolist()
        self.prices = self._backends.price_parts(self.case, (), overhauls)
        self._overhaul_costs = np.array(self.prices.overhaul_costs)
        prices = np.array(self.prices.cost_per_pfd)
        weights = np.array(mean_pfd_weights(self.case.functions))
        demand_rates = [each.demand_rate_per_hour for each in self.case.functions]
        self._cost_per_pfd, self._cost_per_bypass, self._weights = (
            (self._terms * by_function[:, None]).sum(axis=1)
            for by_function in (prices, prices * demand_rates, weights)
        )
        plans = [
            StopPlan(stop, overhaul)
            for test, overhaul in zip(self.test_hours.tolist(), overhauls, strict=True)
            for stop in (None, test)
        ]
        self._stop_hours = np.reshape(
            self._backends.evaluate_plant_stops(self.case, plans), (-1, 2)
        )
