"""A plant too large to list, as counts and extremes. A misread figure is usually an extreme."""

import collections
from collections.abc import Callable, Iterable, Iterator

from sisopt.model.units import HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.validation.fields import architecture_name
from sisopt.wire.enums import ROLES
from sisopt.wording import counted, duration_text, limit_text, listed, percent_text

_MOST_KINDS_LISTED = 8


def function_overview(case: case_pb2.Case) -> list[str]:
    functions = case.functions
    targets = (f"SIL {each.target_sil}" if each.target_sil else "no SIL" for each in functions)
    demands = {each.name: each.demand_rate_per_hour * HOURS_PER_YEAR for each in functions}
    limits = {each.name: each.max_pfd for each in functions if each.HasField("max_pfd")}
    hazards = {each.name: each.hazard_cost for each in functions if each.HasField("hazard_cost")}
    return [
        f"{counted(len(functions), 'function')}: {_tally(targets)}",
        *_extremes("demands a year", demands, "{:.4g}".format),
        *_extremes("PFDavg below", limits, limit_text),
        *_extremes("hazard cost", hazards, "{:,.15g}".format),
    ]


def subsystem_overview(case: case_pb2.Case) -> list[str]:
    subsystems = case.subsystems
    built = {each.name: each.installed for each in subsystems if each.HasField("installed")}
    votings = (architecture_name(each.architecture) for each in built.values())
    intervals = {name: e.test_interval_hours for name, e in built.items() if e.test_interval_hours}
    repairs = {e.name: e.repair_time_hours for e in subsystems if e.HasField("repair_time_hours")}
    missions = {e.name: e.mission_time_hours for e in subsystems if e.mission_time_hours}
    strokes = {e.name: e.partial_test.coverage for e in subsystems if e.HasField("partial_test")}
    return [
        f"{counted(len(subsystems), 'subsystem')}: {_tally(ROLES[e.role] for e in subsystems)}",
        *([f"{len(built):,} installed: {_tally(votings)}"] if built else []),
        *_extremes("tested today every", intervals, duration_text),
        *_extremes("repair time", repairs, duration_text),
        *_extremes("mission time", missions, duration_text),
        *_extremes("partial tests reveal", strokes, percent_text),
    ]


def _tally(kinds: Iterable[str]) -> str:
    counts = sorted(collections.Counter(kinds).items())
    return listed([f"{count:,} × {kind}" for kind, count in counts], _MOST_KINDS_LISTED)


def _extremes(title: str, by_name: dict[str, float], text: Callable[[float], str]) -> Iterator[str]:
    if not by_name:
        return
    least, most = (pick(by_name, key=by_name.__getitem__) for pick in (min, max))
    span = text(by_name[least])
    if by_name[least] != by_name[most]:
        span += f" ({least}) to {text(by_name[most])} ({most})"
    yield f"{title} {span}, in {len(by_name):,}"
