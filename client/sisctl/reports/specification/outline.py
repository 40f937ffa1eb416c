"""What the specification says, in order. The optimiser has worded the requirements themselves."""

from collections.abc import Iterator, Mapping, Sequence

from sisctl.reports.content import Report
from sisctl.reports.overview_tables import review_table
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.specification.blocks import (
    Block,
    Contents,
    Grid,
    Heading,
    Numbered,
    Outline,
    Tone,
    Words,
)
from sisctl.reports.summary import CAVEAT, summary
from sisctl.reports.tables import Number, cell_text
from sisctl.views.design_words import exceeded_limits
from sisctl.views.review import legend, review_sentences
from sisopt.model.advice import Requirement, RequirementSection, SectionKind
from sisopt.model.findings import Severity
from sisopt.wording import counted, input_text, listed

TITLE = "Safety requirements specification"
_BESIDE_A_FUNCTION = ("Role", "Tags", "Equipment", "Response time", "Proof test")
"""The topics of a subsystem that its functions' data sheets repeat."""
_NAMED = 6
_MOST_SHEETS_LISTED = 50
"""More would bury the later chapters in the contents. “Functions” leads to each sheet anyway."""
_WIDEST_CELL = 30
_UPRIGHT_LINE, _WIDE_LINE = 105, 165
"""Characters of table text across a page that stands upright, and one that lies on its side."""
_SECOND_HAND = (
    "IEC 61511-1 clause 10.3.2 asks for these, and the case does not state them. The list is "
    "second-hand: it follows published summaries of the clause, not the standard's own text, so "
    "check it against your copy. sisopt sees whether an item is filled in, not whether it is right."
)

Sections = Sequence[RequirementSection]


def outline(report: Report) -> Outline:
    heading = report.case.specification
    by_kind = {
        kind: [each for each in report.advice.requirements if each.kind is kind]
        for kind in SectionKind
    }
    functions, subsystems = by_kind[SectionKind.FUNCTION], by_kind[SectionKind.SUBSYSTEM]
    blanks = [clause for each in by_kind[SectionKind.BLANKS] for clause in each.clauses]
    blocks = [
        *_front_page(report, functions, len(blanks)),
        Contents(2 if len(functions) <= _MOST_SHEETS_LISTED else 1),
        *_overview(functions),
        *_common(by_kind[SectionKind.COMMON]),
        *_data_sheets(report, functions, subsystems),
        Heading(1, "Subsystems and devices", new_page=True, is_wide=True),
        *(
            block
            for title, grid in schedules(report).items()
            for block in (Heading(2, title), grid)
        ),
        *_blanks(blanks),
        *_basis(report),
    ]
    revision = heading.revision and f"revision {heading.revision}"
    identity = ", ".join(filter(None, (heading.number, revision, report.title)))
    return Outline(TITLE, report.title, " ".join(identity.split()), blocks)


def _front_page(report: Report, functions: Sections, blanks: int) -> Iterator[Block]:
    heading = report.case.specification
    job = f" of job {report.job.id}" if report.job else ""
    yield _facts(
        {
            "Document number": _or_blank(heading.number),
            "Revision": _or_blank(heading.revision),
            "Date": _or_blank(heading.date),
            "Design": Words(f"{report.chosen.name}{job}"),
            "Case hash (SHA-256)": Words(report.case_hash),
        }
    )
    yield Heading(1, "Status")
    failing = [each.subject for each in functions if _missed(each)]
    unchecked = [each.subject for each in functions if _unchecked(each)]
    if failing:
        yield Words(
            f"NOT MET: this design misses a requirement of {listed(failing, _NAMED)}.",
            tone=Tone.MISSED,
        )
    elif not any(each.has_target for each in report.case.functions):
        yield Words("The case gives no function a target, so no integrity is verified.")
    else:
        yield Words("This design meets every target on the data sheets that could be checked.")
    if exceeded := exceeded_limits(report.chosen):
        yield Words(" ".join(exceeded), tone=Tone.MISSED)
    if unchecked:
        yield Words(f"Not every limit of {listed(unchecked, _NAMED)} could be checked.")
    if any(each.severity is Severity.WARNING for each in report.chosen.findings):
        yield Words("The calculation raised warnings. Read them under “Basis” before you sign.")
    if blanks:
        items = counted(blanks, "item")
        yield Words(f"The specification is not complete: “Still blank” lists {items}.")
    yield Words(CAVEAT)
    yield Heading(1, "Approval")
    signers = {
        "Prepared by": heading.prepared_by,
        "Checked by": heading.checked_by,
        "Approved by": heading.approved_by,
    }
    rows = [[_label(role), Words(name), Words(""), Words("")] for role, name in signers.items()]
    yield Grid(("Role", "Name", "Signature", "Date"), (3, 5, 6, 3), rows, is_for_signatures=True)


def _overview(functions: Sections) -> Iterator[Block]:
    yield Heading(1, "Functions", new_page=True)
    rows = []
    for each in sorted(functions, key=lambda each: not _missed(each)):
        integrity = _by_topic(each)["Integrity"]
        blanks = sum(clause.blank for clause in each.clauses)
        unchecked = listed(_unchecked(each))
        verdict = Words(
            "No target" if integrity.unchecked else "Met", unchecked and f"Not checked: {unchecked}"
        )
        if missed := _missed(each):
            verdict = Words(f"NOT MET: {listed(missed)}", tone=Tone.MISSED)
        required = Words(integrity.text, integrity.remark)
        name = Words(each.subject, tone=Tone.LABEL, link=_sheet_title(each))
        rows.append([Words(each.number), name, required, verdict, Words(str(blanks))])
    yield Grid(("Sheet", "Function", "Integrity", "Verdict", "Blanks"), (1.5, 4.5, 9, 3, 1.5), rows)


def _common(sections: Sections) -> Iterator[Block]:
    yield Heading(1, "Common requirements")
    yield Words("They hold for every function. “Subsystems and devices” has the stated values.")
    for section in sections:
        yield Heading(2, f"{section.number} {section.title}")
        yield from (Numbered(each.number, each.topic, _words(each)) for each in section.clauses)


def _data_sheets(report: Report, functions: Sections, subsystems: Sections) -> Iterator[Block]:
    yield Heading(1, "Data sheets", new_page=True)
    by_name = {each.subject: each for each in subsystems}
    for index, (function, sheet) in enumerate(zip(report.case.functions, functions, strict=True)):
        yield Heading(2, _sheet_title(sheet), new_page=index > 0)
        rows = [[Words(each.number), _label(each.topic), _words(each)] for each in sheet.clauses]
        yield Grid(("No.", "Topic", "Requirement"), (1.7, 4.3, 12), rows)
        own = [by_name[name] for name in dict.fromkeys(function.subsystems)]
        yield _side_by_side("Subsystem", own, _BESIDE_A_FUNCTION, _UPRIGHT_LINE)


def _sheet_title(sheet: RequirementSection) -> str:
    return f"{sheet.number} {sheet.subject}"


def schedules(report: Report) -> dict[str, Grid]:
    """By title: the values that the common requirements refer to."""
    return {
        f"{kind.capitalize()}s": _schedule(kind.capitalize(), sheets)
        for kind in (SectionKind.SUBSYSTEM, SectionKind.DEVICE)
        if (sheets := [each for each in report.advice.requirements if each.kind is kind])
    }


def _schedule(noun: str, sheets: Sections) -> Grid:
    topics: list[str] = []
    for order in dict.fromkeys(tuple(c.topic for c in each.clauses) for each in sheets):
        for before, topic in zip((None, *order), order, strict=False):
            if topic not in topics:
                topics.insert(topics.index(before) + 1 if before else 0, topic)
    return _side_by_side(noun, sheets, topics, _WIDE_LINE)


def _side_by_side(noun: str, sheets: Sections, topics: Sequence[str], line: int) -> Grid:
    """A row for each sheet, and a column for each of the topics that any of them has."""
    lines = [_by_topic(each) for each in sheets]
    shown = [topic for topic in topics if any(topic in each for each in lines)]
    rows = [
        [
            Words(sheet.number),
            _label(sheet.subject),
            *(_words(own[topic]) if topic in own else Words("–") for topic in shown),
        ]
        for sheet, own in zip(sheets, lines, strict=True)
    ]
    headings = ("No.", noun, *shown)
    return Grid(headings, _widths(headings, rows, line), rows)


def _widths(headings: Sequence[str], rows: Sequence[Sequence[Words]], line: int) -> list[float]:
    """In characters: room for a column's longest word, and more where its cells are long."""
    least, further = [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        texts = [heading, *(cell.text for cell in cells)]
        longest_word = max(len(word) for text in texts for word in text.split())
        least.append(3 + min(_WIDEST_CELL, longest_word))
        further.append(max(0, min(_WIDEST_CELL, max(map(len, texts[1:] or texts))) - longest_word))
    # What the longest words leave of a line goes to the columns with long cells.
    share = min(1, max(0, line - sum(least)) / max(1, sum(further)))
    return [width + share * more for width, more in zip(least, further, strict=True)]


def _blanks(blanks: list[Requirement]) -> Iterator[Block]:
    yield Heading(1, "Still blank", new_page=True)
    if not blanks:
        yield Words(_SECOND_HAND.replace("these, and the case does not state them", "nothing more"))
        return
    yield Words(_SECOND_HAND)
    rows = [[Words(e.number), _label(e.topic), Words(e.text, e.remark)] for e in blanks]
    yield Grid(("No.", "Topic", "What to state"), (1.5, 4.5, 12), rows)


def _basis(report: Report) -> Iterator[Block]:
    words = summary(report)
    yield Heading(1, "Basis")
    yield Heading(2, "The design")
    yield Words(words.headline, tone=Tone.LABEL)
    yield from map(Words, words.paragraphs)
    yield from _intervals(report)
    yield Heading(2, "Assumptions")
    yield from (Numbered(f"A{n}", "", Words(each)) for n, each in enumerate(assumptions(report), 1))
    yield Heading(2, "This run")
    yield _facts(
        {
            str(name): Words(input_text(value.value) if isinstance(value, Number) else str(value))
            for name, value in run_table(report).rows
        }
    )


def _intervals(report: Report) -> Iterator[Block]:
    if (review := report.advice.review) is None:
        return
    yield Heading(2, "Test intervals beside today's")
    yield Words(" ".join(review_sentences(report.case, report.chosen, review)))
    table = review_table(report)
    rows = [[Words(cell_text(cell) or "–") for cell in row] for row in table.rows]
    yield Grid(table.headings, _widths(table.headings, rows, _UPRIGHT_LINE), rows)
    yield Words(legend(review))


def _facts(facts: Mapping[str, Words]) -> Grid:
    return Grid((), (1, 3.2), [[_label(name), words] for name, words in facts.items()])


def _by_topic(sheet: RequirementSection) -> dict[str, Requirement]:
    """The first of a topic wins, since the user's free fields come last and may have any name."""
    return {clause.topic: clause for clause in reversed(sheet.clauses)}


def _missed(sheet: RequirementSection) -> list[str]:
    return [clause.topic.lower() for clause in sheet.clauses if clause.missed]


def _unchecked(sheet: RequirementSection) -> list[str]:
    return [clause.topic.lower() for clause in sheet.clauses if clause.unchecked]


def _words(clause: Requirement) -> Words:
    tone = Tone.MISSED if clause.missed else Tone.BLANK if clause.blank else Tone.PLAIN
    return Words(clause.text, clause.remark, tone)


def _label(text: str) -> Words:
    return Words(text, tone=Tone.LABEL)


def _or_blank(text: str) -> Words:
    return Words(text) if text else Words("Not stated", tone=Tone.BLANK)
