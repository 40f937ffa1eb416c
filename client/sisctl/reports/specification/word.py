"""The specification as a Word file, on A4. Styles set its look, so a company can apply its own."""

import copy
import datetime
import functools
import hashlib
import io
import itertools
import re
from collections.abc import Iterator, Sequence

import docx
from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.section import Section
from docx.shared import Length, Mm, Pt, RGBColor, Twips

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

_PAPER, _MARGIN, _INDENT = (Mm(210), Mm(297)), Mm(18), Mm(12)
_INK, _QUIET, _RED, _AMBER = "1F3A5F", "555555", "B00020", "8A5A00"
_HEADING_FILL, _MISSED_FILL = "E4EAF1", "FDE8E8"
_SIGNATURE_HEIGHT = Mm(14)
_RUN_STYLES = {Tone.LABEL: "Strong", Tone.MISSED: "NotMet", Tone.BLANK: "Blank", Tone.PLAIN: ""}
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_PROPERTY = 255
_CONTENTS_HINT = "Each line is a link. For page numbers, right-click the list and update it."
_BORDERS = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="B8C2CC"/>'
    for side in ("top", "left", "bottom", "right", "insideH", "insideV")
)
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="Specification">
  <w:name w:val="Specification"/>
  <w:tblPr>
    <w:tblBorders>{_BORDERS}</w:tblBorders>
    <w:tblCellMar>
      <w:top w:w="35" w:type="dxa"/><w:left w:w="70" w:type="dxa"/>
      <w:bottom w:w="35" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
</w:style>"""


def specification_word(report: Report) -> bytes:
    content, document = outline(report), docx.Document()
    _set_styles(document)
    _set_page(document.sections[0], content.identity)
    properties = document.core_properties
    properties.title = _legal(f"{content.title}: {content.subtitle}")[:_LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = "sisopt"
    properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    body = _Body(document, [each for each in content.blocks if isinstance(each, Heading)])
    body.add(_paragraph("Title", _run(content.title)))
    body.add(_paragraph("Subtitle", _run(content.subtitle)))
    for block in content.blocks:
        body.write(block)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


class _Body:
    """Appends elements itself: python-docx searches the whole document for each table and style."""

    def __init__(self, document: Document, headings: Sequence[Heading]) -> None:
        self._headings, self._bookmark_ids = headings, itertools.count()
        self._section = document.sections[0]
        self._end: BaseOxmlElement = document.element.body.sectPr

    def add(self, element: BaseOxmlElement) -> None:
        self._end.addprevious(element)

    def write(self, block: Block) -> None:
        match block:
            case Heading():
                is_turned = block.level == 1 and self._turn_page(block.is_wide)
                heading = _paragraph(f"Heading{block.level}", *self._bookmarked(block.text))
                if block.new_page and not is_turned:
                    heading[0].append(_element("pageBreakBefore"))
                self.add(heading)
            case Contents():
                self.add(_contents(self._headings, block.deepest_level))
            case Words():
                self.add(_paragraph("Normal", *_runs(block, " ")))
            case Numbered():
                lead = _run(f"{block.number}\t{block.topic and block.topic + '. '}", "Strong")
                self.add(_paragraph("Requirement", lead, *_runs(block.words, " ")))
            case Grid():
                self.add(_table(block, Length(_text_width(self._section)).twips))
                self.add(_paragraph("TableText"))

    def _bookmarked(self, heading: str) -> Iterator[BaseOxmlElement]:
        number = next(self._bookmark_ids)
        yield _element("bookmarkStart", id=number, name=_bookmark(heading))
        yield _run(heading)
        yield _element("bookmarkEnd", id=number)

    def _turn_page(self, is_wide: bool) -> bool:
        """End the section so far, if the next chapter's pages lie the other way."""
        section = self._section
        if is_wide == (section.orientation == WD_ORIENT.LANDSCAPE):
            return False
        self._end.getprevious()[0].append(copy.deepcopy(self._end))
        section.orientation = WD_ORIENT.LANDSCAPE if is_wide else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = section.page_height, section.page_width
        return True


def _contents(headings: Sequence[Heading], deepest_level: int) -> BaseOxmlElement:
    """A table of contents that is filled in already, since Word would ask before it filled one.

    Pages depend on the reader's program and fonts, so only an update there adds their numbers.
    """
    entries = [
        _paragraph(f"TOC{each.level}", _link(each.text, _run(each.text)))
        for each in headings
        if each.level <= deepest_level
    ]
    instruction = _element("instrText")
    instruction.text = rf'TOC \o "1-{deepest_level}" \h \z'
    begin, separate, end = (
        _element("r", _element("fldChar", fldCharType=kind))
        for kind in ("begin", "separate", "end")
    )
    entries[0][1:1] = [begin, _element("r", instruction), separate]
    # Inside the field, so that an update removes it.
    hint = _paragraph("TableText", _run(f"\n{_CONTENTS_HINT}"), end)
    gallery = _element("docPartGallery", val="Table of Contents")
    return _element(
        "sdt",
        _element("sdtPr", _element("docPartObj", gallery, _element("docPartUnique"))),
        _element("sdtContent", _paragraph("TOCHeading", _run("Contents")), *entries, hint),
    )


def _bookmark(heading: str) -> str:
    """Word allows 40 letters and digits, and hides a name that starts with an underscore."""
    return f"_Ref{hashlib.sha256(_legal(heading).encode()).hexdigest()[:16]}"


def _link(heading: str, run: BaseOxmlElement) -> BaseOxmlElement:
    return _element("hyperlink", run, anchor=_bookmark(heading))


def _table(grid: Grid, width_twips: int) -> BaseOxmlElement:
    widths = [round(width_twips * each / sum(grid.widths)) for each in grid.widths]
    properties = _element(
        "tblPr",
        _element("tblStyle", val="Specification"),
        _element("tblW", w=sum(widths), type="dxa"),
        _element("tblLayout", type="fixed"),
    )
    table = _element(
        "tbl", properties, _element("tblGrid", *(_element("gridCol", w=w) for w in widths))
    )
    if grid.headings:
        labels = (Words(each, tone=Tone.LABEL) for each in grid.headings)
        cells = (_cell(*each, _HEADING_FILL) for each in zip(labels, widths, strict=True))
        table.append(_element("tr", _element("trPr", _element("tblHeader")), *cells))
    for row in grid.rows:
        layout = _element("trPr", _element("cantSplit"))
        if grid.is_for_signatures:
            layout.append(_element("trHeight", val=_SIGNATURE_HEIGHT.twips))
        table.append(_element("tr", layout, *map(_cell, row, widths)))
    return table


def _cell(words: Words, width_twips: int, fill: str = "") -> BaseOxmlElement:
    layout = _element("tcPr", _element("tcW", w=width_twips, type="dxa"))
    if fill := _MISSED_FILL if words.tone is Tone.MISSED else fill:
        layout.append(_element("shd", val="clear", color="auto", fill=fill))
    return _element("tc", layout, _paragraph("TableText", *_runs(words, "\n")))


def _runs(words: Words, gap: str) -> list[BaseOxmlElement]:
    run = _run(words.text, _RUN_STYLES[words.tone])
    runs = [_link(words.link, run) if words.link else run]
    if words.remark:
        runs.append(_run(gap + words.remark, "NotMet" if words.tone is Tone.MISSED else "Remark"))
    return runs


def _run(text: str, style: str = "") -> BaseOxmlElement:
    run = _element("r", _element("rPr", _element("rStyle", val=style))) if style else _element("r")
    for piece in filter(None, re.split(r"([\n\t])", _legal(text))):
        if piece in ("\n", "\t"):
            run.append(_element("br" if piece == "\n" else "tab"))
        else:
            run.append(letters := _element("t"))
            letters.text = piece
            letters.set(qn("xml:space"), "preserve")
    return run


def _paragraph(style: str, *runs: BaseOxmlElement) -> BaseOxmlElement:
    return _element("p", _element("pPr", _element("pStyle", val=style)), *runs)


def _element(tag: str, *children: BaseOxmlElement, **attributes: object) -> BaseOxmlElement:
    element = copy.copy(_prototype(tag, **attributes))
    element.extend(children)
    return element


@functools.lru_cache(maxsize=1024)
def _prototype(tag: str, **attributes: object) -> BaseOxmlElement:
    """Copying one is several times quicker than making it, and a plant needs half a million."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})


def _legal(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _text_width(section: Section) -> int:
    return (section.page_width or 0) - 2 * _MARGIN


def _set_page(section: Section, identity: str) -> None:
    section.page_width, section.page_height = _PAPER
    section.left_margin = section.right_margin = section.bottom_margin = _MARGIN
    section.top_margin = Mm(22)
    section.header_distance = section.footer_distance = Mm(10)
    section.header.paragraphs[0].text = _legal(identity)
    footer = section.footer.paragraphs[0]
    for words, field in (("Page ", "PAGE"), (" of ", "NUMPAGES")):
        number = _element("fldSimple", _run("1"), instr=field)
        footer.add_run(words).element.addnext(number)


def _set_styles(document: Document) -> None:
    styles = document.styles
    styles.element.append(parse_xml(_TABLE_STYLE))
    for name in ("Table Text", "Requirement"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for level in (1, 2):
        entry = styles.add_style(f"toc {level}", WD_STYLE_TYPE.PARAGRAPH, builtin=True)
        entry.style_id, entry.base_style = f"TOC{level}", styles["Normal"]
        entry.paragraph_format.left_indent = Mm(6 * (level - 1))
        entry.paragraph_format.tab_stops.add_tab_stop(
            Length(_PAPER[0] - 2 * _MARGIN), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
        )
    styles["TOC Heading"].paragraph_format.page_break_before = True
    for name, points, colour, before, after in (
        ("Normal", 10, "000000", 0, 6),
        ("Title", 24, _INK, 60, 8),
        ("Subtitle", 16, _QUIET, 0, 24),
        ("Heading 1", 15, _INK, 16, 6),
        ("Heading 2", 12, _INK, 10, 4),
        ("TOC Heading", 15, _INK, 16, 6),
        ("toc 1", 10, _INK, 6, 2),
        ("toc 2", 10, "000000", 0, 1),
        ("Table Text", 8.5, "000000", 0, 0),
        ("Requirement", 10, "000000", 0, 4),
        ("Header", 8, _QUIET, 0, 0),
        ("Footer", 8, _QUIET, 0, 0),
    ):
        font, layout = styles[name].font, styles[name].paragraph_format
        # The template's own fonts come from its theme, which would win over a font's name.
        styles[name].element.get_or_add_rPr()._remove_rFonts()
        font.name, font.size, font.italic = "Arial", Pt(points), False
        font.color.rgb = RGBColor.from_string(colour)
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.05
    hanging = styles["Requirement"].paragraph_format
    hanging.left_indent, hanging.first_line_indent = _INDENT, Twips(-_INDENT.twips)
    hanging.tab_stops.add_tab_stop(_INDENT, WD_TAB_ALIGNMENT.LEFT)
    for name, colour in (("Remark", _QUIET), ("Not Met", _RED), ("Blank", _AMBER)):
        font = styles.add_style(name, WD_STYLE_TYPE.CHARACTER).font
        font.color.rgb = RGBColor.from_string(colour)
        font.bold, font.italic = colour == _RED, colour != _RED
