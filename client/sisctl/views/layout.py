"""The look that all views of designs share. Cells are `Text`, so users' words are never markup."""

import itertools
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

GOOD = "green"
BAD = "bold red"
QUIET = "dim"
_GAP = "  "
_LONGEST_WORD = 24
"""A longer one is a name and not a figure, and may be broken."""

Cell = str | Text


def print_heading(console: Console, heading: str, detail: str = "") -> None:
    console.print()
    console.print(Text.assemble((heading, "bold"), (f"  {detail}" if detail else "", QUIET)))


def print_table(
    console: Console,
    headings: Sequence[Cell],
    sections: Iterable[Iterable[Sequence[Cell]]],
    *,
    align: str,
    indent: int = 0,
    as_records: bool = False,
) -> None:
    """Print groups of rows; `align` has an "l" or "r" for each column. No cell is cut short.

    Cells wrap between words. A table that still does not fit runs over, since a figure that is
    broken in two is misread. Records keep to one line each in a pipe, and on a screen give up
    their last column first.
    """
    head = [_text(each, "bold") for each in headings]
    groups = [[[*map(_text, row)] for row in section] for section in sections]
    rows = [row for group in groups for row in group]
    may_wrap = console.is_terminal or not as_records
    room = console.width - indent if may_wrap else sys.maxsize
    widths = _column_widths([head, *rows], len(align), room, last_first=as_records)

    def lines_of(row: Sequence[Text], *, at_foot: bool = False) -> Iterator[Text]:
        cells = [_wrapped(console, cell, width) for cell, width in zip(row, widths, strict=False)]
        height = max(map(len, cells), default=1)
        if at_foot:
            cells = [[Text()] * (height - len(cell)) + cell for cell in cells]
        for parts in itertools.zip_longest(*cells, fillvalue=Text()):
            line = Text(" " * indent)
            for part, width, side in zip(parts, widths, align, strict=False):
                blanks = " " * (width - part.cell_len)
                for piece in (blanks, part, _GAP) if side == "r" else (part, blanks, _GAP):
                    line.append(piece)
            line.rstrip()
            yield line

    lines = list(lines_of(head, at_foot=True)) if head else []
    if head and console.is_terminal:
        rule = "-" if console.options.ascii_only else "─"
        length = sum(widths) + len(_GAP) * (len(widths) - 1)
        lines.append(Text(" " * indent + rule * length, QUIET))
    for position, group in enumerate(filter(None, groups)):
        lines += [Text()] * bool(position)
        lines += (line for row in group for line in lines_of(row))
    for line in lines:
        console.print(line, soft_wrap=True)


def _column_widths(
    rows: Sequence[Sequence[Text]], columns: int, room: int, *, last_first: bool
) -> list[int]:
    """Narrow the widest columns until the table fits, but none below its longest word."""
    widths, least = [0] * columns, [0] * columns
    for row in rows:
        for column, cell in enumerate(row):
            words = (min(cell_len(word), _LONGEST_WORD) for word in cell.plain.split())
            least[column] = max([least[column], *words])
            widths[column] = max([widths[column], *map(cell_len, cell.plain.split("\n"))])
    for _ in range(sum(widths) + len(_GAP) * (columns - 1) - room):
        if not (wrappable := [c for c in range(columns) if widths[c] > least[c]]):
            break
        widths[wrappable[-1] if last_first else max(wrappable, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(console: Console, cell: Text, width: int) -> list[Text]:
    if cell.cell_len <= width and "\n" not in cell.plain:
        return [cell]
    lines = list(cell.wrap(console, max(width, 1), overflow="fold"))
    for line in lines:
        line.rstrip()
    return lines


def print_points(console: Console, points: Iterable[Cell], style: str = "") -> None:
    """Print sentences as a list with hanging indents."""
    for point in points:
        print_paragraph(console, point, style, lead="  - ")


def print_commands(console: Console, commands: Mapping[str, str]) -> None:
    """Commands to run next, by purpose. None is wrapped, so that each can be copied."""
    print_heading(console, "See more")
    width = max(map(len, commands))
    for purpose, command in commands.items():
        console.print(Text(f"  {purpose:<{width}}  {command}"), soft_wrap=True)


def print_paragraph(console: Console, words: Cell, style: str = "", lead: str = "") -> None:
    lines = Text.assemble(words, style=style).wrap(console, max(console.width - len(lead), 1))
    for position, line in enumerate(lines):
        line.rstrip()
        console.print(Text.assemble(" " * len(lead) if position else lead, line), soft_wrap=True)


def _text(cell: Cell, style: str = "") -> Text:
    return cell if isinstance(cell, Text) else Text(cell, style)
