"""The specification as Markdown, with GitHub's tables."""

import re

from sisctl.reports.content import Report
from sisctl.reports.specification.blocks import (
    Block,
    Contents,
    Grid,
    Heading,
    Numbered,
    Tone,
    Words,
)
from sisctl.reports.specification.outline import outline

# Inline syntax, then what GitHub's dialect turns into a link: e-mail, "http://" and "www.".
_INLINE_MARKUP = re.compile(
    r"[\\`*\[\]<>&|~#$]|(?<![^\W_])_|_(?![^\W_])|@|:(?=//)|(?<=www)\.", re.I
)
_STARTS_A_LIST = re.compile(r"^(?:[0-9]+(?=[.)])|(?=[-+]))")


def specification_markdown(report: Report) -> bytes:
    document = outline(report)
    parts = [f"# {document.title}: {_escaped(document.subtitle)}", *map(_block, document.blocks)]
    return ("\n\n".join(filter(None, parts)) + "\n").encode()


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'#' * (block.level + 1)} {_escaped(block.text)}"
        case Contents():
            # A Markdown viewer makes its own outline, and each spells anchors differently.
            return ""
        case Words():
            return _STARTS_A_LIST.sub(r"\g<0>\\", _words(block))
        case Numbered():
            lead = _escaped(f"{block.number} {block.topic}".strip())
            return f"- **{lead}.** {_words(block.words)}"
        case Grid():
            rows = [
                [_escaped(each) for each in block.headings] or ["Item", "Value"],
                ["---"] * len(block.widths),
                *([_words(cell) for cell in row] for row in block.rows),
            ]
            return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _words(words: Words) -> str:
    text = _escaped(words.text)
    if text and words.tone in (Tone.LABEL, Tone.MISSED):
        text = f"**{text}**"
    stop = "" if not words.remark or words.text.endswith(".") else "."
    return f"{text}{stop} *{_escaped(words.remark)}*" if words.remark else text


def _escaped(text: str) -> str:
    """On one line of the file, so that the user's lines can start no block of their own."""
    return "<br>".join(_INLINE_MARKUP.sub(r"\\\g<0>", text.strip()).splitlines())
