"""Two designs side by side: their choices, and each function's figures."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sisctl.changes.inputs import InputChange
from sisctl.views.design_words import policy_text
from sisctl.views.standings import Standing, standings
from sisopt.model.advice import Aspect
from sisopt.model.case import Case, Method
from sisopt.model.design import Choice
from sisopt.model.results import DesignResult
from sisopt.model.structure import votes
from sisopt.wording import duration_text

START_WEEK = "start week"
_SAME = 1e-9
"""A relative difference below this is rounding error."""
_OF_ALL_FUNCTIONS = (("fault_tolerance",), ("lifecycle", "duration"))


class Side(NamedTuple):
    source: str
    """A file's name, or "job" and its id."""
    case: Case
    case_hash: str
    result: DesignResult | None
    """None for a case or a job without designs."""
    version: str = ""
    """Of the sisopt that gave a job its figures."""
    method: Method = Method.STANDARD


class DesignChange(NamedTuple):
    subsystem: str
    """Empty for the overhaul interval."""
    aspect: str
    before: str | None
    after: str | None


class FunctionChange(NamedTuple):
    name: str
    before: Standing | None
    after: Standing | None
    causes: tuple[str, ...]
    """What has changed among the things that it depends on."""

    @property
    def factor(self) -> float | None:
        """Above 1, it fails more often than before. A PFDavg is never compared with a PFH."""
        old, new = self.before, self.after
        if old and new and old.achieved and old.result.measure_name == new.result.measure_name:
            return new.achieved / old.achieved
        return None

    @property
    def now_misses(self) -> bool:
        return _misses(self.after) and not _misses(self.before)

    @property
    def now_meets(self) -> bool:
        return _misses(self.before) and bool(self.after and self.after.result.meets_target)

    @property
    def is_changed(self) -> bool:
        if not (self.before and self.after):
            return True
        old, new = self.before.result, self.after.result
        return not (
            (old.mode, old.sil, old.meets_target) == (new.mode, new.sil, new.meets_target)
            and self.before.target_text == self.after.target_text
            and is_same(self.before.achieved, self.after.achieved)
            and is_same(old.spurious_trips_per_year, new.spurious_trips_per_year)
            and is_same(old.confidence, new.confidence)
        )


@dataclass(frozen=True)
class Comparison:
    old: Side
    new: Side
    inputs: list[InputChange]

    @cached_property
    def choices(self) -> list[DesignChange]:
        if not (self.old.result and self.new.result):
            return []
        return list(_design_changes(self.old.result, self.new.result))

    @cached_property
    def functions(self) -> list[FunctionChange]:
        """Worst first: those that now miss, those that are gone, then by their change."""
        if not (self.old.result and self.new.result):
            return []
        before = {row.function.name: row for row in standings(self.old.case, self.old.result)}
        after = {row.function.name: row for row in standings(self.new.case, self.new.result)}
        changes = [
            FunctionChange(name, old, new, self._causes(name, old, new))
            for name in after | before
            for old, new in [(before.get(name), after.get(name))]
        ]
        return sorted(changes, key=lambda c: (not c.now_misses, bool(c.after), -(c.factor or 1)))

    @property
    def is_empty(self) -> bool:
        return not (self.inputs or self.choices or any(f.is_changed for f in self.functions))

    @cached_property
    def _changed(self) -> dict[str, set[str]]:
        """By the section of the case, the names of its entries that differ."""
        changed: dict[str, set[str]] = defaultdict(set)
        for change in self.inputs:
            changed[change.path[0]].update(change.path[1:2])
        changed["subsystems"].update(c.subsystem for c in self.choices if c.aspect != START_WEEK)
        return changed

    def _causes(self, name: str, old: Standing | None, new: Standing | None) -> tuple[str, ...]:
        if not (old and new and self.old.result and self.new.result):
            return ()
        changed = self._changed
        choices = [
            result.design.by_subsystem[subsystem]
            for row, result in ((old, self.old.result), (new, self.new.result))
            for subsystem in row.function.subsystems
        ]
        causes = ["its own keys"] * (name in changed["functions"])
        causes += [each.name for each in choices if each.name in changed["subsystems"]]
        devices = [part for each in choices for part in (each.device, *each.device.parts)]
        between = [v.separation.name for v in votes(new.function.structure) if v.separation]
        for section, names in (
            ("devices", [each.name for each in devices]),
            ("separations", [*(each.separation_name for each in choices), *between]),
        ):
            causes += [f"{section[:-1]} {each}" for each in names if each in changed[section]]
        if "" in changed["subsystems"] and any(c.subsystem.renewed_at_overhaul for c in choices):
            causes.append(Aspect.OVERHAUL_INTERVAL.value)
        if "confidence" in changed and any(each.history for each in devices):
            causes.append("confidence")
        if (
            "min_confidence" in changed
            and old.function.min_confidence != new.function.min_confidence
        ):
            causes.append("min_confidence")
        return (*dict.fromkeys(causes), *self._general_causes)

    @cached_property
    def _general_causes(self) -> list[str]:
        return [each.key for each in self.inputs if each.path in _OF_ALL_FUNCTIONS]


def is_same(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=_SAME)


def _misses(row: Standing | None) -> bool:
    return row is not None and row.result.misses_target


def _design_changes(old: DesignResult, new: DesignResult) -> Iterator[DesignChange]:
    before, after = old.design.by_subsystem, new.design.by_subsystem
    for name in after | before:
        was, now = _aspects(before.get(name)), _aspects(after.get(name))
        if was and now and before[name].policy is after[name].policy:
            # It is worded differently for a single channel.
            was[Aspect.POLICY] = now[Aspect.POLICY]
        for aspect in now | was:
            # The paper's calendar has no start weeks to compare with.
            is_comparable = aspect != START_WEEK or (aspect in was and aspect in now)
            if was.get(aspect) != now.get(aspect) and is_comparable:
                yield DesignChange(name, aspect, was.get(aspect), now.get(aspect))
    if old.overhaul_interval_hours != new.overhaul_interval_hours:
        hours = (duration_text(each.overhaul_interval_hours) for each in (old, new))
        yield DesignChange("", Aspect.OVERHAUL_INTERVAL.value, *hours)


def _aspects(choice: Choice | None) -> dict[str, str]:
    if choice is None:
        return {}
    is_built = not choice.subsystem.certified
    aspects = {
        Aspect.DEVICE.value: choice.device.name * is_built,
        Aspect.ARCHITECTURE.value: str(choice.architecture) * is_built,
        Aspect.SEPARATION.value: choice.separation_name,
        Aspect.POLICY.value: policy_text(choice),
        Aspect.TEST_INTERVAL.value: duration_text(choice.test_interval_hours),
        START_WEEK: str(choice.start_week or ""),
    }
    return {aspect: text for aspect, text in aspects.items() if text}
