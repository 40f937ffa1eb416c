"""Results as Markdown."""

from collections.abc import Iterable, Sequence

MISSED = "missed"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def verdict(holds: bool) -> str:
    return "met" if holds else MISSED
