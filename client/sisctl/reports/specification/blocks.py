"""The parts of a document, whichever format it is written in."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple


class Tone(Enum):
    PLAIN = auto()
    LABEL = auto()
    MISSED = auto()
    BLANK = auto()


class Words(NamedTuple):
    """The text of a paragraph or a cell. It may have several lines."""

    text: str
    remark: str = ""
    tone: Tone = Tone.PLAIN
    link: str = ""
    """The heading that it leads to."""


class Heading(NamedTuple):
    level: int
    text: str
    new_page: bool = False
    is_wide: bool = False
    """Of a chapter whose pages lie in landscape."""


class Numbered(NamedTuple):
    number: str
    topic: str
    words: Words


class Grid(NamedTuple):
    headings: Sequence[str]
    """Empty for a list of facts, each beside its label."""
    widths: Sequence[float]
    """In proportion to each other."""
    rows: Sequence[Sequence[Words]]
    is_for_signatures: bool = False


class Contents(NamedTuple):
    """A page that lists the headings."""

    deepest_level: int


Block = Heading | Words | Numbered | Grid | Contents


class Outline(NamedTuple):
    title: str
    subtitle: str
    identity: str
    """Stands on every page."""
    blocks: list[Block]
