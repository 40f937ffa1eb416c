"""The look that all views of designs share. Cells are `Text`, so users' words are never markup."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

GOOD = "green"
BAD = "bold red"
QUIET = "dim"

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
) -> None:
    """Print groups of rows; `align` has an "l" or "r" for each column. No cell is cut short."""
    table = Table(
        box=box.SIMPLE_HEAD if console.is_terminal and headings else None,
        show_header=bool(headings),
        show_edge=False,
        pad_edge=False,
        padding=(0, 1 if console.is_terminal and headings else 2, 0, 0),
        border_style=QUIET,
    )
    for position, side in enumerate(align):
        heading = _text(headings[position]) if headings else ""
        table.add_column(heading, justify="right" if side == "r" else "left", overflow="fold")
    for section in sections:
        rows = list(section)
        if rows and table.rows:
            table.add_row()
        for row in rows:
            table.add_row(*map(_text, row))
    # Rendered line by line, so that a file or pipe gets no trailing blanks.
    options = console.options.update_width(console.width - indent)
    lines = []
    for segments in console.render_lines(table, options, pad=False):
        line = Text.assemble(" " * indent, *((part.text, part.style or "") for part in segments))
        line.rstrip()
        lines.append(line)
    console.print(Text("\n").join(lines), soft_wrap=True)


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


def _text(cell: Cell) -> Text:
    return cell if isinstance(cell, Text) else Text(cell)
