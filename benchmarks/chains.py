"""sisopt against exact Markov chains of the hardware, as tables for docs/verification.md."""

import functools
import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.tables import MISSED, table, verdict
from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from tests.reliability import loop_evidence
from tests.reliability.references.hardware import Between
from tests.reliability.references.random_groups import (
    TREES,
    harsh_vote,
    plant_like_groups,
    random_vote,
)

GROUPS, VOTES_OF_A_SHAPE, HARSH_VOTES = 300, 20, 300
LOWEST, NOTABLE = 0.999, 1.02
FIGURES = "PFDavg", "pfh", "pfh_iec"

Groups = Sequence[VotingGroup]


def _quick_repairs(groups: Groups) -> Groups:
    return [g._replace(repair_time=g.repair_time / 1000) for g in groups]


def _no_bypasses(groups: Groups) -> Groups:
    return [g._replace(test_time=0) for g in groups]


def _no_staggering(groups: Groups) -> Groups:
    return [g._replace(policy=Policy.SEQUENTIAL) if g.policy.spreads_tests else g for g in groups]


def _one_interval(groups: Groups) -> Groups:
    return [g._replace(test_interval=min(each.test_interval for each in groups)) for g in groups]


def _like_coverages(groups: Groups) -> Groups:
    names = "proof_test_coverage", "mission_time", "partial_coverage", "partial_interval"
    return [g._replace(**{name: getattr(groups[0], name) for name in names}) for g in groups]


def _rarer_failures(groups: Groups) -> Groups:
    return [g._replace(du_rate=g.du_rate / 100, dd_rate=g.dd_rate / 100) for g in groups]


CAUSES: dict[str, Callable[[Groups], Groups]] = {
    "Repair": _quick_repairs,
    "Bypasses": _no_bypasses,
    "Staggered member": _no_staggering,
    "Unlike intervals": _one_interval,
    "Unlike coverages": _like_coverages,
    "Frequent failures": _rarer_failures,
}
"""Each with the change that takes it away."""


class Hardware(NamedTuple):
    """One group, or the members of a vote."""

    groups: Groups
    tree: Between | None = None

    def ratios(self) -> Sequence[float]:
        if self.tree is None:
            return tuple(loop_evidence.group_against_chain(self.groups[0]))
        return tuple(loop_evidence.vote_against_chain(self.groups, self.tree))

    def without(self, *causes: str) -> "Hardware":
        groups = functools.reduce(lambda some, cause: CAUSES[cause](some), causes, self.groups)
        return self._replace(groups=groups)

    def main_cause(self) -> str | None:
        """That whose removal lowers the excess most. None if it outlasts the removal of all."""
        causes = list(CAUSES) if self.tree else ["Repair"]
        left = {cause: max(self.without(cause).ratios()) for cause in causes}
        is_explained = min(left.values()) < NOTABLE or max(self.without(*causes).ratios()) < NOTABLE
        return min(left, key=left.__getitem__) if is_explained else None


def groups() -> str:
    found = plant_like_groups(GROUPS, seed=0)
    kinds = {p.value: [Hardware([g]) for g in found if g.policy is p] for p in Policy}
    return _compared("Policy", kinds)


def votes() -> str:
    seeds = range(VOTES_OF_A_SHAPE)
    kinds = {shape: [Hardware(*random_vote(shape, seed)) for seed in seeds] for shape in TREES}
    return _compared("Vote", kinds)


def harsh_votes() -> str:
    cases = [Hardware(*harsh_vote(seed)) for seed in range(HARSH_VOTES)]
    return _compared("Votes", {"Harsh": cases})


def votes_as_groups() -> str:
    rows = []
    for beta in 0, 0.02, 0.1:
        ratios = np.array(list(loop_evidence.votes_against_groups(beta)))
        spans = (f"{each.min():.4f} to {each.max():.4f}" for each in ratios.T)
        rows.append((f"{beta:.0%}", len(ratios), *spans, verdict(ratios.min() > 1 - 1e-5)))
    return table(["β", "Cases", *FIGURES, "Result"], rows)


def _compared(heading: str, kinds: dict[str, list[Hardware]]) -> str:
    rows, above = [], defaultdict(list)
    for kind, cases in kinds.items():
        found = [case.ratios() for case in cases]
        columns = [sorted(each[n] for each in found if n < len(each)) for n in range(len(FIGURES))]
        spans = (f"{c[0]:.4f} / {statistics.median(c):.3f} / {c[-1]:.3f}" for c in columns)
        notable = [
            (case, own) for case, own in zip(cases, found, strict=True) if max(own) > NOTABLE
        ]
        holds = min(map(min, found)) >= LOWEST
        rows.append((kind, len(cases), *spans, len(notable), verdict(holds)))
        for case, own in notable:
            above[case.main_cause()].append((max(own), FIGURES[own.index(max(own))], kind, case))
    summary = table([heading, "Cases", *FIGURES, f"Above {NOTABLE}", "Result"], rows)
    if not above:
        return summary
    causes = []
    for cause, some in sorted(above.items(), key=lambda each: -len(each[1])):
        ratio, figure, kind, case = max(some, key=lambda each: each[0])
        where = f"{kind}: " * (len(kinds) > 1) + "; ".join(map(_described, case.groups))
        causes.append((cause or MISSED, len(some), f"{ratio:.3f}, {figure}", where))
    return f"{summary}\n\n" + table([f"Above {NOTABLE} by", "Cases", "Highest", "Where"], causes)


def _described(group: VotingGroup) -> str:
    if group.channels == 1:
        return f"TI {group.test_interval:.0f} h"
    return (
        f"{group.required}oo{group.channels}, TI {group.test_interval:.0f} h, "
        f"λDU {group.du_rate:.0e}, λDD {group.dd_rate:.0e}, repair {group.repair_time:.0f} h"
    )
