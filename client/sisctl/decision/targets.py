"""Whether a design does what its case asks."""

from sisopt.v1.reliability_pb2 import FunctionReliability
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import OVER_LIMIT_WORDS, THIN_MARGIN_WORDS


def meets_targets(design: DesignResult) -> bool:
    """True unless a function misses its `target_sil` or `max_pfd`."""
    return not any(map(misses_target, design.functions))


def misses_target(function: FunctionReliability) -> bool:
    return function.HasField("meets_target") and not function.meets_target


def thin_margin_notes(design: DesignResult) -> list[str]:
    return [note for note in design.notes if THIN_MARGIN_WORDS in note]


def exceeded_limit_notes(design: DesignResult) -> list[str]:
    return [note for note in design.notes if OVER_LIMIT_WORDS in note]
