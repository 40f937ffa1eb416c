"""A function's subsystems and votes as the rows of a table, for the terminal and for reports."""

from collections.abc import Iterator
from typing import NamedTuple

from sisopt.model.plant import SafetyFunction
from sisopt.model.results import DesignResult, FunctionReliability, SubsystemResult
from sisopt.model.sil import DemandMode
from sisopt.model.structure import Vote
from sisopt.wording import sil_text


class BlockRow(NamedTuple):
    name: str
    separation: str
    measure: float
    """PFDavg, or PFH outside low demand. A member's is what it would have by itself."""
    share: float | None
    """Of the function's measure. None for a member of the vote above it."""
    common_cause_share: float
    tolerance: str
    trips_per_year: float | None


def block_rows(
    design: DesignResult, function: SafetyFunction, result: FunctionReliability
) -> Iterator[BlockRow]:
    shares, votes = design.subsystem_shares(function), iter(result.votes)
    for block in function.blocks:
        if not isinstance(block, Vote):
            yield _subsystem_row(design.by_subsystem[block], function.mode, shares[block])
            continue
        vote = next(votes)
        yield BlockRow(
            f"{block.architecture} of",
            block.separation.name if block.separation else "",
            vote.measure(function.mode),
            min(1.0, sum(shares[name] for name in vote.subsystems)),
            vote.common_cause_pfd_avg / vote.pfd_avg if vote.pfd_avg else 0,
            f"{vote.fault_tolerance}, {sil_text(vote.max_sil)}",
            vote.spurious_trips_per_year,
        )
        for name in vote.subsystems:
            yield _subsystem_row(design.by_subsystem[name], function.mode, None)


def _subsystem_row(subsystem: SubsystemResult, mode: DemandMode, share: float | None) -> BlockRow:
    choice, figures = subsystem
    tolerance = str(choice.architecture.fault_tolerance)
    if certified := choice.subsystem.certified:
        tolerance = f"certified, {sil_text(certified.sil)}"
    elif share is not None:
        tolerance += f", {sil_text(figures.tolerated_sil(mode))}"
    return BlockRow(
        choice.name,
        choice.separation_name,
        figures.measure(mode),
        share,
        figures.common_cause_pfd_avg / figures.pfd_avg if figures.pfd_avg else 0,
        tolerance,
        figures.spurious_trips_per_year,
    )
