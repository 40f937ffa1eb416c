"""Safety functions and their block diagrams, from message to model and back."""

from collections.abc import Iterable, Iterator, Mapping

from sisopt.model.equipment import Separation
from sisopt.model.plant import SafetyFunction
from sisopt.model.sil import DemandMode
from sisopt.model.structure import Block, Series, Vote
from sisopt.model.units import HOURS_PER_YEAR, ROUNDING
from sisopt.v1 import case_pb2
from sisopt.wire.codec import read, write
from sisopt.wire.enums import MODES


def is_high_rate(function: case_pb2.SafetyFunction) -> bool:
    """More than one demand a year, which IEC 61508-4, 3.5.16 calls high demand."""
    return function.demand_rate_per_hour * HOURS_PER_YEAR > 1 + ROUNDING


def mode_of(function: case_pb2.SafetyFunction) -> DemandMode:
    by_rate = DemandMode.HIGH_DEMAND if is_high_rate(function) else DemandMode.LOW_DEMAND
    return DemandMode(MODES.get(function.mode, by_rate))


def subsystem_names(function: case_pb2.SafetyFunction) -> list[str]:
    return [*function.subsystems, *names_in(function.blocks)]


def names_in(blocks: Iterable[case_pb2.Block]) -> Iterator[str]:
    return (block.subsystem for block in all_blocks(blocks) if block.subsystem)


def all_blocks(blocks: Iterable[case_pb2.Block]) -> Iterator[case_pb2.Block]:
    for block in blocks:
        yield block
        yield from all_blocks(block.members)


def voting_sets(functions: Iterable[case_pb2.SafetyFunction]) -> dict[str, int]:
    """By subsystem, a number from 1 that it shares with all that votes link it to."""
    sets: dict[str, set[str]] = {}
    for block in all_blocks(block for function in functions for block in function.blocks):
        if block.HasField("vote"):
            linked = set[str]().union(*(sets.get(name, {name}) for name in names_in([block])))
            sets |= dict.fromkeys(linked, linked)
    numbers: dict[int, int] = {}
    return {name: numbers.setdefault(id(sets[name]), len(numbers) + 1) for name in sorted(sets)}


def read_function(
    message: case_pb2.SafetyFunction, separations: Mapping[str, Separation] | None = None
) -> SafetyFunction:
    """Without `separations` its structure is left empty, for callers that have no use for it."""
    members: tuple[Block, ...] = ()
    if separations is not None:
        members = (*message.subsystems, *(_read_block(b, separations) for b in message.blocks))
    return read(SafetyFunction, message, structure=Series(members), mode=mode_of(message))


def function_message(function: SafetyFunction) -> case_pb2.SafetyFunction:
    """A low-demand function in series has only the fields that it had in the first release."""
    blocks = [_block_message(each) for each in function.blocks if function.votes]
    return write(
        case_pb2.SafetyFunction,
        function,
        subsystems=() if blocks else function.subsystems,
        blocks=blocks,
        **({} if function.mode.uses_pfh else {"mode": None}),
    )


def _read_block(message: case_pb2.Block, separations: Mapping[str, Separation]) -> Block:
    if message.subsystem:
        return message.subsystem
    members = tuple(_read_block(each, separations) for each in message.members)
    if not message.HasField("vote"):
        return Series(members)
    return Vote(members, message.vote.required, separation=separations.get(message.separation))


def _block_message(block: Block) -> case_pb2.Block:
    if isinstance(block, str):
        return case_pb2.Block(subsystem=block)
    message = case_pb2.Block(members=map(_block_message, block.members))
    if isinstance(block, Vote):
        message.vote.CopyFrom(write(case_pb2.Architecture, block.architecture))
        message.separation = block.separation.name if block.separation else ""
    return message
