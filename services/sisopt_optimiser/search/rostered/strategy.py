"""Runs the searches in turn, each within its limit of work."""

import enum
from typing import NamedTuple

from sisopt.model.search import Phase, SearchKind
from sisopt_optimiser.search import pareto
from sisopt_optimiser.search.figures import Designs, Goal
from sisopt_optimiser.search.rostered.archive import Archive
from sisopt_optimiser.search.rostered.beam_search import beam_search, variants
from sisopt_optimiser.search.rostered.context import Context
from sisopt_optimiser.search.rostered.exact import Merge, UnfinishedError

AUTO_WORK = 200_000_000
EXACT_WORK = 4_000_000_000
"""Steps that the exact search may take, as `Merge` counts them."""
BEAM_ROSTERS = 100
NSGA2_ROSTERS = 600
AUTO_ROSTERS = 2000
EXACT_ROSTERS = 20_000
"""Rosters that may be solved, counted by `Crews.effort`."""
_MAX_SEEDS = 1000
_BEAM_TIME_SHARE = 0.55
_ROSTERS_TIME_SHARE = 0.88


class Ending(enum.Enum):
    COMPLETE = enum.auto()
    """The archive holds, or beats, every design that could be feasible."""
    TOO_LARGE = enum.auto()
    """The exact search reached its limit of work or memory."""
    UNPROVEN = enum.auto()


class Outcome(NamedTuple):
    archive: Archive
    search: SearchKind
    ending: Ending


def search(context: Context, goal: Goal, kind: SearchKind) -> Outcome:
    """Fill an archive, and solve the rosters of its front."""
    archive = Archive(context, goal)
    is_genetic = context.is_published or kind == SearchKind.NSGA2
    context.reporter.enter(Phase.SEARCH)
    if not context.is_published:
        _add(archive, beam_search(context, goal))
        archive.publish(archive.hoped_front())
    ending = Ending.UNPROVEN
    if not is_genetic:
        is_asked_for = kind == SearchKind.EXACT
        ending = _search_exactly(archive, EXACT_WORK if is_asked_for else AUTO_WORK)
        if is_asked_for or ending is not Ending.TOO_LARGE:
            most = EXACT_ROSTERS if is_asked_for else AUTO_ROSTERS
            _finish(archive, ending, most if ending is Ending.COMPLETE else NSGA2_ROSTERS)
            return Outcome(archive, SearchKind.EXACT, ending)
    _search_genetically(archive)
    _finish(archive, ending, NSGA2_ROSTERS)
    return Outcome(archive, SearchKind.NSGA2, ending)


def _search_exactly(archive: Archive, work_limit: int) -> Ending:
    context = archive.context
    archive.settle(BEAM_ROSTERS, _BEAM_TIME_SHARE)
    try:
        Merge(archive, work_limit).run()
    except UnfinishedError as error:
        return Ending.UNPROVEN if error.is_out_of_time else Ending.TOO_LARGE
    return Ending.COMPLETE if context.space.is_whole() else Ending.UNPROVEN


def _search_genetically(archive: Archive) -> None:
    from sisopt_optimiser.search.rostered.genetic import evolve

    archive.context.reporter.update(search=SearchKind.NSGA2)
    hoped = archive.hoped_front()
    spread = pareto.thinned(archive.figures(hoped)[list(archive.goal.objectives)], _MAX_SEEDS)
    evolve(archive, archive.designs[hoped[spread]])


def _finish(archive: Archive, ending: Ending, roster_effort: float) -> None:
    archive.settle(roster_effort, _ROSTERS_TIME_SHARE)
    if ending is not Ending.COMPLETE and not archive.context.is_published:
        # Other devices and separations need no new roster, so they fill out the front cheaply.
        _add(archive, variants(archive.context, archive.goal, archive.designs[archive.front()]))


def _add(archive: Archive, designs: Designs) -> None:
    space = archive.context.space
    hours, loads = space.test_hours[designs[:, 0]], space.design_loads(designs)
    archive.add(designs, space.figures(designs), archive.context.crews.demand_ids(hours, loads))
