"""What has changed, in the terminal: the effect on the functions first, and then its causes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from sisctl.changes.comparison import START_WEEK, Comparison, FunctionChange, Side, is_same
from sisctl.views.design_words import known_text
from sisctl.views.layout import BAD, GOOD, QUIET, Cell, print_heading, print_paragraph, print_table
from sisctl.views.standings import Standing
from sisopt.model.findings import Code
from sisopt.model.results import DesignResult
from sisopt.wording import amount_text, counted, factor_text, listed, measures_heading, number_text

_ROWS = 40
_NAMED = 4
_LONGEST_VALUE = 100
_ABSENT = "–"


def print_changes(console: Console, comparison: Comparison, *, full: bool) -> None:
    print_paragraph(console, _described(comparison.old), lead="From  ")
    print_paragraph(console, _described(comparison.new), lead="To    ")
    console.print()
    for sentence in _verdict(comparison):
        print_paragraph(console, sentence)
    for sentence in _cautions(comparison):
        print_paragraph(console, sentence, QUIET)

    def show(
        title: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]], align: str
    ) -> None:
        if not rows:
            return
        print_heading(console, title)
        print_table(
            console, headings, [rows if full else rows[:_ROWS]], align=align, as_records=True
        )
        if not full and len(rows) > _ROWS:
            print_paragraph(console, f"And {len(rows) - _ROWS:,} more, which --full lists.", QUIET)

    headings, rows = _function_table([each for each in comparison.functions if each.is_changed])
    show("Functions", headings, rows, "l" * len(headings))
    inputs = [
        [each.key, *(_value(text, each.path, full) for text in each.readable())]
        for each in comparison.inputs
    ]
    show("Changes to the case", ("Key", "From", "To"), inputs, "lll")
    # A calendar may move every start week, which must not bury the rest.
    choices = [
        [c.subsystem or "plant", c.aspect, c.before or _ABSENT, c.after or _ABSENT]
        for c in sorted(comparison.choices, key=lambda change: change.aspect == START_WEEK)
    ]
    show("Changes to the design", ("Subsystem", "Choice", "From", "To"), choices, "llll")
    show("The whole plant", ("", "From", "To", "Change"), list(_totals(comparison)), "lrrr")


def _described(side: Side) -> str:
    return f"{side.source}, design {side.result.name}" if side.result else side.source


def _verdict(comparison: Comparison) -> Iterator[Cell]:
    functions = comparison.functions
    if comparison.is_empty:
        yield "The cases and the designs are the same." if functions else "The cases are the same."
    for names, words, style in (
        ([f.name for f in functions if f.now_misses], "Target now missed", BAD),
        ([f.name for f in functions if _still_misses(f)], "Target still missed", BAD),
        ([f.name for f in functions if f.now_meets], "Target now met", GOOD),
        ([f.name for f in functions if not f.after], "Removed", BAD),
        ([f.name for f in functions if not f.before], "Added", ""),
    ):
        if names:
            yield Text(f"{words}: {listed(names, _NAMED)}.", style)
    yield from (Text(each, BAD) for each in _exceeded_limits(comparison))
    if functions and not comparison.is_empty:
        yield _tally([each for each in functions if each.before and each.after])


def _still_misses(change: FunctionChange) -> bool:
    return bool(change.after and change.after.result.misses_target) and not change.now_misses


def _exceeded_limits(comparison: Comparison) -> list[str]:
    """Those that are newly exceeded come first."""
    old, new = comparison.old.result, comparison.new.result
    if not (old and new):
        return []
    before = {each.subject for each in old.findings if each.code == Code.LIMIT_EXCEEDED}
    sentences = [
        f"Limit {'still' if each.subject in before else 'now'} exceeded: {each.message}"
        for each in sorted(new.findings, key=lambda each: each.subject in before)
        if each.code == Code.LIMIT_EXCEEDED
    ]
    if (more := len(sentences) - _NAMED) > 1:
        sentences[_NAMED:] = [f"{more:,} more limits are exceeded."]
    return sentences


def _tally(functions: list[FunctionChange]) -> str:
    counts = Counter(map(_direction, functions))
    if not functions:
        return "They have no function in common."
    if len(functions) == 1:
        return f"{functions[0].name} is {_direction(functions[0])}."
    if len(counts) == 1:
        return f"All {len(functions):,} functions in both are {_direction(functions[0])}."
    parts = [f"{n:,} {'is' if n == 1 else 'are'} {words}" for words, n in counts.items()]
    return f"Of {counted(len(functions), 'function')} in both, {listed(parts)}."


def _direction(change: FunctionChange) -> str:
    old, new = change.before, change.after
    assert old is not None and new is not None
    if old.result.measure_name != new.result.measure_name:
        return f"now judged by {new.result.measure_name}"
    if is_same(old.achieved, new.achieved):
        return "as likely to fail as before"
    return f"{'more' if new.achieved > old.achieved else 'less'} likely to fail"


def _cautions(comparison: Comparison) -> Iterator[str]:
    old, new = comparison.old, comparison.new
    for side in (old, new):
        if side.result is None:
            yield f"{side.source} has no design, so no figures are compared."
    if old.method != new.method:
        yield f"Cost and downtime come from different methods: {old.method} and {new.method}."
    if any(
        each.is_changed and each.before and each.after and not each.causes
        for each in comparison.functions
    ):
        versions = [
            f"{each.source} by sisopt {each.version}" for each in (old, new) if each.version
        ]
        if versions:
            yield (
                "Some figures differ where no input does. A job keeps the figures that it was "
                f"given: {listed(versions)}."
            )


def _function_table(changes: list[FunctionChange]) -> tuple[list[str], list[list[Cell]]]:
    """With those columns only in which something differs."""
    measure = measures_heading(row.result for c in changes for row in (c.before, c.after) if row)
    figures: dict[str, Callable[[Standing], str]] = {
        "Target": lambda row: row.target_text,
        measure: lambda row: row.achieved_text,
        "SIL": lambda row: str(row.result.sil or "none"),
        "Margin": lambda row: row.margin_text,
        "Confidence": lambda row: row.confidence_text,
        "Trips a year": lambda row: known_text(row.result.spurious_trips_per_year, number_text),
    }
    columns = {name: [_pair(each, text) for each in changes] for name, text in figures.items()}
    shown = [
        name
        for name, cells in columns.items()
        if name == measure
        or any("→" in cell for cell in cells)
        or (name == "Margin" and any(cells))
        or (name == "Confidence" and any(map(_lacks_confidence, changes)))
    ]
    rows: list[list[Cell]] = [
        [
            Text(each.name, BAD if each.after and each.after.result.misses_target else ""),
            _change_text(each),
            *(columns[name][index] for name in shown),
            listed(each.causes, _NAMED - 1),
        ]
        for index, each in enumerate(changes)
    ]
    return ["Function", "Change", *shown, "Changed in it"], rows


def _lacks_confidence(change: FunctionChange) -> bool:
    rows = filter(None, (change.before, change.after))
    return any(row.function.lacks_confidence(row.result.confidence) for row in rows)


def _pair(change: FunctionChange, text: Callable[[Standing], str]) -> str:
    texts = [text(row) for row in (change.before, change.after) if row]
    return texts[0] if len(set(texts)) == 1 else " → ".join(each or _ABSENT for each in texts)


def _change_text(change: FunctionChange) -> str:
    if not (change.before and change.after):
        return "added" if change.after else "removed"
    return "" if change.factor is None else _ratio_text(change.factor)


def _ratio_text(factor: float) -> str:
    if is_same(factor, 1):
        return ""
    if factor >= 2:
        return f"×{number_text(factor)}"
    if 0 < factor < 0.1:
        # As a percentage it could round to -100%, as if nothing were left.
        return f"÷{factor_text(1 / factor)}"
    return f"{'+' if factor > 1 else '-'}{number_text(abs(factor - 1) * 100, 2)}%"


def _totals(comparison: Comparison) -> Iterator[list[str]]:
    old, new = comparison.old, comparison.new
    if not (old.result and new.result):
        return
    is_one_currency = old.case.currency == new.case.currency
    currency = f" ({new.case.currency})" if new.case.currency and is_one_currency else ""
    figures: dict[str, tuple[Callable[[DesignResult], float | None], Callable[[float], str]]] = {
        f"Lifecycle cost{currency}": (lambda d: d.lifecycle_cost, amount_text),
        "  of which expected loss": (lambda d: d.costs and d.costs.risk, amount_text),
        "Downtime (h)": (lambda d: d.downtime_hours, number_text),
        "Spurious trips a year": (lambda d: d.spurious_trips_per_year, number_text),
        "Work (h a year)": (lambda d: d.work_hours_per_year, number_text),
        "Staff": (lambda d: d.staff, amount_text),
    }
    for name, (figure, text) in figures.items():
        before, after = figure(old.result), figure(new.result)
        if not is_same(before, after):
            is_comparable = is_one_currency or not name.startswith(("Lifecycle", " "))
            change = _ratio_text(after / before) if before and after and is_comparable else ""
            yield [
                name,
                known_text(before, text) or _ABSENT,
                known_text(after, text) or _ABSENT,
                change,
            ]


def _value(text: str | None, path: tuple[str, ...], full: bool) -> str:
    if text is None:
        return _ABSENT
    if path[:-1] == ("designs",) and not full:
        return "a whole design"
    is_entry = text.startswith("{") and len(text) > _LONGEST_VALUE
    return text[: _LONGEST_VALUE - 1] + "…" if is_entry and not full else text
