"""Checks of a function's block diagram: its subsystems, and the votes between them."""

from collections.abc import Collection, Mapping

from sisopt.v1 import case_pb2
from sisopt.validation import limits, parts
from sisopt.validation.fields import architecture_name, check_known, check_unique, quoted
from sisopt.validation.violations import Checks
from sisopt.wire.functions import names_in


def check_structure(
    checks: Checks,
    function: case_pb2.SafetyFunction,
    subsystems: Collection[str],
    separations: Mapping[str, case_pb2.Separation],
    certified: Collection[str] = (),
) -> None:
    """`checks` is at the function's path. `certified` names subsystems that cannot vote."""
    if function.blocks:
        cause = "has no use beside blocks; list these there"
        checks.require(not function.subsystems, "subsystems", cause)
        if checks.count("blocks", function.blocks, limits.MAX_SUBSYSTEMS):
            diagram = _Diagram(subsystems, separations, certified)
            for index, block in enumerate(function.blocks):
                diagram.check(checks.at("blocks", index), block, 1, is_voting=False)
        return
    checks.require(bool(function.subsystems), "subsystems", "needs at least one subsystem")
    if checks.count("subsystems", function.subsystems, limits.MAX_SUBSYSTEMS):
        check_unique(checks, "subsystems", function.subsystems)
        for index, name in enumerate(function.subsystems):
            if name not in subsystems:
                check_known(checks.at("subsystems", index), "", name, subsystems, "subsystem")


class _Diagram:
    def __init__(
        self,
        subsystems: Collection[str],
        separations: Mapping[str, case_pb2.Separation],
        certified: Collection[str],
    ) -> None:
        self._subsystems = subsystems
        self._separations = separations
        self._certified = certified
        self._seen: set[str] = set()

    def check(self, checks: Checks, block: case_pb2.Block, level: int, *, is_voting: bool) -> None:
        is_vote = block.HasField("vote")
        if block.subsystem:
            cause = "is either a subsystem, or a series or vote of members"
            checks.require(len(block.ListFields()) == 1, "", cause)
            self._check_subsystem(checks, block.subsystem, is_voting=is_voting)
        elif not block.members:
            checks.fail("members" if is_vote else "", "needs at least one subsystem")
        elif level > limits.MAX_NESTING:
            checks.fail("", f"lies more than {limits.MAX_NESTING} levels deep in votes and series")
        else:
            if is_vote:
                self._check_vote(checks, block)
            else:
                checks.require(not block.separation, "separation", "belongs to a vote")
            for index, member in enumerate(block.members[: limits.MAX_SUBSYSTEMS]):
                at_member = checks.at("members", index)
                self.check(at_member, member, level + 1, is_voting=is_voting or is_vote)
            checks.count("members", block.members, limits.MAX_SUBSYSTEMS)

    def _check_subsystem(self, checks: Checks, name: str, *, is_voting: bool) -> None:
        check_known(checks, "", name, self._subsystems, "subsystem")
        checks.require(
            name not in self._seen,
            "",
            f"repeats {quoted(name)}; a subsystem may appear once in a function, so put what "
            "several members share in series with their vote",
        )
        self._seen.add(name)
        checks.require(
            not (is_voting and name in self._certified),
            "",
            f"{quoted(name)} is known only by its certificate, which gives no PFD(t), so it cannot "
            "be a member of a vote; give it a device",
        )

    def _check_vote(self, checks: Checks, block: case_pb2.Block) -> None:
        vote, name = block.vote, architecture_name(block.vote)
        if not parts.check_architecture(checks.at("vote"), vote):
            return
        cause = "1oo2D is modelled only between the like channels of one subsystem"
        checks.require(not vote.diagnostic, "vote", cause)
        checks.require(
            vote.channels == len(block.members),
            "vote",
            f"{name} needs {vote.channels} members, not {len(block.members)}; the subsystems of "
            "one member go in a list of their own, as in [a, [b, c]]",
        )
        most = limits.MAX_SUBSYSTEMS_IN_A_VOTE
        count = len(list(names_in([block])))
        checks.require(count <= most, "members", f"holds {count} subsystems; at most {most}")
        if not block.separation:
            cause = f"is required for {name}, since it gives the β between the members"
            checks.require(vote.required == vote.channels, "separation", cause)
        elif check_known(checks, "separation", block.separation, self._separations, "separation"):
            parts.check_beta_factor(checks, "separation", self._separations[block.separation], vote)
