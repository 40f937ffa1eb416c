"""Random designs, and small random changes to designs."""

import numpy as np

from sisopt.model.programme import Integers
from sisopt_optimiser.search.figures import Designs
from sisopt_optimiser.search.rostered.space import Space

_TIMING_CHANGE_RATE = 0.15


class Genes:
    """A voting set's option is one gene, so that crossover keeps together what works together."""

    def __init__(self, space: Space) -> None:
        self._first_option = np.array([options[0] for options in space.options])
        self._option_count = np.array([len(options) for options in space.options])
        # A subsystem's device, architecture, separation and policy can each change alone.
        self._traits = [
            (joint[0].name, *(trait for c in joint for trait in (c.device.name, *c[2:5])))
            for joint in space.choices
        ]
        self._trait_counts = np.array([len(self._traits[first]) for first in self._first_option])
        self._option_of = {traits: option for option, traits in enumerate(self._traits)}
        timings = space.regimes[max(space.regimes_in_time())].timings.stop
        _, self._first_timing, self._timing_count = np.unique(
            space.test_hours[:timings], return_index=True, return_counts=True
        )

    def random(self, count: int, rng: np.random.Generator) -> Designs:
        timings = self._timings(rng.integers(len(self._first_timing), size=count), rng)
        offsets = rng.integers(self._option_count, size=(count, len(self._option_count)))
        return np.column_stack([timings, self._first_option + offsets]).astype(np.int32)

    def mutated(self, designs: Designs, rng: np.random.Generator) -> Designs:
        """Change about one trait of each design, and now and then its timing."""
        mutants = designs.copy()
        rows, subsystems = np.nonzero(rng.random(designs[:, 1:].shape) < 1 / designs.shape[1])
        donors = self._first_option[subsystems] + rng.integers(self._option_count[subsystems])
        traits = rng.integers(1, self._trait_counts[subsystems] + 1)
        for row, column, donor, trait in zip(rows, subsystems + 1, donors, traits, strict=True):
            own, other = self._traits[mutants[row, column]], self._traits[donor]
            changed = (*own[:trait], other[trait], *own[trait + 1 :]) if trait < len(own) else other
            mutants[row, column] = self._option_of.get(changed, donor)

        rows = np.flatnonzero(rng.random(len(designs)) < _TIMING_CHANGE_RATE)
        intervals = np.searchsorted(self._first_timing, designs[rows, 0], side="right") - 1
        intervals += np.rint(rng.laplace(0, 1 + len(self._first_timing) / 30, len(rows))).astype(
            int
        )
        mutants[rows, 0] = self._timings(intervals.clip(0, len(self._first_timing) - 1), rng)
        return mutants

    def _timings(self, intervals: Integers, rng: np.random.Generator) -> Integers:
        """Half take the longest overhaul interval, which is usually the best."""
        counts = self._timing_count[intervals]
        multiples = np.where(rng.random(len(counts)) < 0.5, counts - 1, rng.integers(counts))
        timings: Integers = self._first_timing[intervals] + multiples
        return timings
