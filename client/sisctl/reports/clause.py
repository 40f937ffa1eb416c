"""One requirement."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Clause:
    topic: str
    text: str
    """One or two sentences with "shall"."""
    remark: str = ""
    """What a reader must know beside it, such as that its figure was assumed."""
    missed: bool = False
    """True if the design itself does not meet it."""
