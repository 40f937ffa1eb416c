"""NSGA-II by pymoo. It ranks by bounds on the workforce, and archives every design it meets."""

from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover

from sisopt.model.programme import COST, RISK, WORKFORCE, Floats
from sisopt.model.search import Phase
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Designs
from sisopt_optimiser.search.request import DEFAULT_POPULATION
from sisopt_optimiser.search.rostered.archive import Archive
from sisopt_optimiser.search.rostered.genes import Genes
from sisopt_optimiser.search.rostered.published import published_figures, with_forced_overhauls

MAX_EVALUATIONS = 150_000
PATIENCE = 25
"""Generations over which the front must improve."""
LEAST_GAIN = 2e-4
"""The share by which its hypervolume must grow."""
_TIME_SHARE = 0.6
_UNUSABLE = 1e6
_REMUTATIONS = 3

Config.warnings["not_compiled"] = False


def evolve(archive: Archive, seeds: Designs) -> None:
    """Breed from the best of `seeds`, and random designs, until the front stops improving."""
    context = archive.context
    context.reporter.enter(Phase.SEARCH)
    size = context.options.population or DEFAULT_POPULATION
    genes = Genes(context.space)
    problem = _Designs(archive)
    rng = np.random.default_rng(context.options.seed)
    algorithm = NSGA2(
        pop_size=size,
        sampling=np.vstack([seeds, genes.random(size, rng)]),
        crossover=UniformCrossover(),
        mutation=_Mutation(genes, problem.met, rng),
        eliminate_duplicates=False,
    )
    algorithm.setup(problem, seed=context.options.seed, termination=NoTermination())
    objectives = list(archive.goal.objectives)
    front, violation = np.empty((3, 0)), np.inf
    for generation in range(MAX_EVALUATIONS // size):
        if generation and context.clock.must_stop(_TIME_SHARE):
            return
        algorithm.next()
        if generation % PATIENCE:
            continue
        hoped = archive.hoped_front()
        figures = archive.figures(hoped)
        context.show_front(archive.designs[hoped], figures, archive.figures(archive.front()))
        earlier_front, front = front, figures[objectives]
        earlier_violation, violation = violation, algorithm.pop.get("CV").min()
        if not (violation < earlier_violation or _has_improved(earlier_front, front)):
            return


def _has_improved(earlier: Floats, front: Floats) -> bool:
    if not front.size or not earlier.size:
        return bool(front.size)
    both = pareto.scaled(np.hstack([earlier, front])).T
    before, after = (
        moocore.hypervolume(each, ref=[1.1] * 3) for each in np.split(both, [earlier.shape[1]])
    )
    return bool(after > before * (1 + LEAST_GAIN))


class _Designs(Problem):  # type: ignore[misc]
    def __init__(self, archive: Archive) -> None:
        super().__init__(n_var=archive.designs.shape[1], n_obj=3, n_ieq_constr=1, vtype=int)
        self._archive = archive
        self.met: set[bytes] = set()

    def _evaluate(self, x: Any, out: dict[str, Floats], *_: Any, **__: Any) -> None:
        """A design that was met before counts as unusable, which keeps the population varied."""
        archive, context = self._archive, self._archive.context
        space, crews = context.space, context.crews
        designs = np.asarray(x, dtype=np.int32)
        if context.is_published:
            designs = with_forced_overhauls(space, designs)
        new = {row.tobytes(): i for i, row in enumerate(designs) if row.tobytes() not in self.met}
        self.met.update(new)
        out["F"], out["G"] = np.zeros((len(designs), 3)), np.full((len(designs), 1), _UNUSABLE)
        rows = np.array(list(new.values()), dtype=np.int64)
        figures = space.figures(designs[rows])
        fits = ~np.isnan(figures[RISK])
        rows, designs, figures = rows[fits], designs[rows[fits]], figures[:, fits]
        if not len(rows):
            return
        if context.is_published:
            figures = published_figures(context, designs)
        demand_ids = crews.demand_ids(space.test_hours[designs[:, 0]], space.design_loads(designs))
        archive.add(designs, figures, demand_ids)

        workforce = crews.expected(demand_ids)
        staffed = workforce[0] < np.inf
        figures[WORKFORCE] += np.where(staffed, workforce, 0)
        out["F"][rows] = figures[list(archive.goal.objectives)].T
        out["G"][rows, 0] = archive.goal.excess(figures)
        # Of two designs that cannot be staffed, the one that needs fewer crews is nearer.
        out["G"][rows[~staffed], 0] += [
            np.log1p(sum(crews.demands[p])) for p in demand_ids[~staffed]
        ]
        figures[COST, ~staffed] = np.inf
        context.publish(designs, figures, crews.is_solved(demand_ids), archive.goal.allows(figures))
        context.reporter.tick(len(designs))


class _Mutation(Mutation):  # type: ignore[misc]
    def __init__(self, genes: Genes, met: set[bytes], rng: np.random.Generator) -> None:
        super().__init__()
        self._genes = genes
        self._met = met
        self._rng = rng

    def _do(self, _: Problem, x: Any, *__: Any, **___: Any) -> Designs:
        designs = self._genes.mutated(np.asarray(x, dtype=np.int32), self._rng)
        for _try in range(_REMUTATIONS):
            stale = np.array([row.tobytes() in self._met for row in designs])
            designs[stale] = self._genes.mutated(designs[stale], self._rng)
        return designs
