"""Asks the reliability and costing services for each option's figures in each regime."""

import itertools
import time
from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from sisopt.case.choices import policy_fits
from sisopt.v1 import case_pb2
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.models import CaseModels
from sisopt_optimiser.search.figures import (
    COST,
    DOWNTIME,
    PROCUREMENT,
    RISK,
    STAFF,
    TRIPS,
    Floats,
    Integers,
    Mask,
)

_OPTIONS_AT_ONCE = 5000


class Regime(NamedTuple):
    """Timings that give every option the same figures: one TI, and one OP if that matters."""

    test_hours: float
    overhaul_hours: float
    """That of its first timing."""
    timings: range


def option_tables(
    models: CaseModels,
    options: Sequence[case_pb2.SubsystemChoice],
    regimes: Sequence[Regime],
    backends: Backends,
    deadline: float | None,
) -> Generator[Floats, None, None]:
    """Each regime's table, by figure and option. Past the deadline, only the first is awaited.

    RISK is the subsystem's own PFDavg, and COST that of its equipment alone. An option whose tests
    do not fit in the interval has NaN.
    """
    scope = backends.scoped()
    fetcher = _Fetcher(models, options, regimes, scope)
    size = max(1, _OPTIONS_AT_ONCE // len(options))
    numbers = range(len(regimes))
    lots = [numbers[:1], *(numbers[start : start + size] for start in numbers[1::size])]
    # Two lots at once keep the reliability service busy while this process builds requests.
    threads = ThreadPoolExecutor(2)
    fetched = [threads.submit(fetcher.tables, lot) for lot in lots]
    previous = np.empty((STAFF, 0))
    try:
        for lot in lots:
            timeout = deadline - time.monotonic() if deadline and lot.start else None
            for number, table in zip(lot, fetched.pop(0).result(timeout), strict=True):
                if fetcher.repeats_interval(number):
                    table[:, ~fetcher.is_renewed] = previous[:, ~fetcher.is_renewed]
                previous = table
                yield table
    except TimeoutError:
        return
    finally:
        scope.cancel()
        threads.shutdown(cancel_futures=True)


class _Fetcher:
    def __init__(
        self,
        models: CaseModels,
        options: Sequence[case_pb2.SubsystemChoice],
        regimes: Sequence[Regime],
        backends: Backends,
    ) -> None:
        self._models = models
        self._options = options
        self._regimes = regimes
        self._backends = backends
        self._subsystems = [models.subsystems[option.name] for option in options]
        self.is_renewed = np.array([each.renewed_at_overhaul for each in self._subsystems])
        self._model_twins = self._twins(lambda *x: models.subsystem_model(*x).SerializeToString())
        self._equipment_twins = self._twins(lambda *x: models.equipment(*x).SerializeToString())
        self._timing_twins = _first_equals(
            (o.name, o.architecture.channels, o.policy) for o in options
        )

    def repeats_interval(self, regime: int) -> bool:
        """If so, only what is renewed at each overhaul differs from the regime before."""
        return (
            regime > 0 and self._regimes[regime].test_hours == self._regimes[regime - 1].test_hours
        )

    def tables(self, lot: range) -> Floats:
        rows, options = np.nonzero([self._wanted(regime) for regime in lot])
        tables = np.full((len(lot), STAFF, len(self._options)), np.nan)
        models = self._models

        asked, places = self._distinct(lot.start + rows, self._model_twins[options])
        groups = list(itertools.starmap(models.subsystem_model, asked))
        results = self._backends.evaluate_subsystems(models.case, groups)
        tables[rows, RISK, options] = np.array([each.pfd_avg for each in results])[places]
        tables[rows, DOWNTIME, options] = np.array([each.downtime_hours for each in results])[
            places
        ]
        trips = np.array([each.spurious_trips_per_year for each in results])
        tables[rows, TRIPS, options] = trips[places]

        asked, places = self._distinct(lot.start + rows, self._equipment_twins[options])
        equipment = list(itertools.starmap(models.equipment, asked))
        prices = self._backends.price_parts(models.cost_basis(), equipment, []).equipment
        procurement = np.array([price.procurement for price in prices])[places]
        operations = np.array([price.operations for price in prices])[places]
        tables[rows, PROCUREMENT, options] = procurement
        tables[rows, COST, options] = procurement + operations
        return tables

    def _wanted(self, regime: int) -> Mask:
        hours = self._regimes[regime].test_hours
        fits = np.zeros(len(self._options), dtype=bool)
        for index in np.unique(self._timing_twins).tolist():
            option = self._options[index]
            channels = option.architecture.channels
            fits[index] = policy_fits(self._subsystems[index], channels, option.policy, hours)
        fits = fits[self._timing_twins]
        return fits & self.is_renewed if self.repeats_interval(regime) else fits

    def _twins(self, encode: Callable[[case_pb2.SubsystemChoice, float, float], bytes]) -> Integers:
        """For each option, the first that a service cannot tell from it in any regime."""
        hours = self._regimes[-1].test_hours
        encoded = (encode(option, hours, hours) for option in self._options)
        return _first_equals(zip(encoded, self.is_renewed.tolist(), strict=True))

    def _distinct(
        self, regimes: Integers, options: Integers
    ) -> tuple[list[tuple[case_pb2.SubsystemChoice, float, float]], Integers]:
        """Each distinct option with its TI and OP, and where each of `options` is among them."""
        count = len(self._options)
        keys, places = np.unique(regimes * count + options, return_inverse=True)
        asked = [
            (self._options[key % count], *self._regimes[key // count][:2]) for key in keys.tolist()
        ]
        return asked, places


def _first_equals(keys: Iterable[Hashable]) -> Integers:
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(key, index) for index, key in enumerate(keys)])
