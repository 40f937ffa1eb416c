"""Which tests can be stretched: in words for any view, and as a table in the terminal."""

from collections.abc import Callable, Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import BAD, GOOD, QUIET, Cell, print_heading, print_paragraph, print_table
from sisopt.model.advice import Advice, IntervalChange, IntervalLimit, IntervalReview, Place
from sisopt.model.case import INSTALLED, Case
from sisopt.model.results import DesignResult
from sisopt.model.units import HOURS_PER_MONTH
from sisopt.wording import amount_text, counted, duration_text, listed, money_text, number_text

TITLE = "Which tests can be stretched"
_LIMITS = {
    IntervalLimit.TARGET: ("target", "that function would miss its target"),
    IntervalLimit.RISK: ("risk", "the loss expected from it would outweigh the saving"),
    IntervalLimit.MAX_STRETCH: ("max_stretch", "it would pass the case's max_stretch"),
    IntervalLimit.PLANT_STOPS: ("plant stops", "it would not fall in with the plant's stops"),
    IntervalLimit.LONGEST_OFFERED: ("longest offered", "the case offers none"),
    IntervalLimit.SHARED: ("shared interval", "all share one; see maintenance.per_subsystem"),
    IntervalLimit.NONE: ("nothing", "it would pay, but this design is chosen for other reasons"),
}


def limit_text(change: IntervalChange) -> str:
    """As in "overfill: target"."""
    word, _ = _LIMITS[change.limit]
    is_functions = change.limit in (IntervalLimit.TARGET, IntervalLimit.RISK)
    return f"{word} of {change.function}" if is_functions else word


def review_sentences(case: Case, chosen: DesignResult, review: IntervalReview) -> Iterator[str]:
    """What changes, what that saves in a year, and what today's plan misses."""
    rows = review.subsystems
    longer = sum(each.chosen_hours > each.today_hours for each in rows)
    shorter = sum(each.chosen_hours < each.today_hours for each in rows)
    yield (
        f"Of {counted(len(rows), 'subsystem')}, {chosen.name} tests {longer or 'none'} less often "
        f"and {shorter or 'none'} more often than today."
    )
    if could := sum(r.chosen_hours <= r.today_hours < (r.longest_passing_hours or 0) for r in rows):
        yield f"By their targets alone, {could} more could be stretched, each by itself."
    if review.today is None:
        yield "For totals, give every subsystem an installed test_interval and policy."
        return
    figures: tuple[tuple[float | None, Callable[[float], str]], ...] = (
        (review.work_hours_saved_per_year, lambda hours: f"{_short(hours)} crew hours"),
        (
            review.stops_saved_per_year,
            lambda stops: f"{_short(stops)} plant stop{'s' * (stops != 1)}",
        ),
        (review.money_saved_per_year, lambda money: money_text(money, case.currency)),
    )
    saved = [text(value) for value, text in figures if value and value > 1e-9]
    added = [text(-value) for value, text in figures if value and value < -1e-9]
    if effects := [
        f"{v} {listed(parts)}" for v, parts in (("saves", saved), ("adds", added)) if parts
    ]:
        yield f"A year, it {', and '.join(effects)}."
    if risk := review.risk_added_per_year:
        change = f"{money_text(abs(risk), case.currency)} {'more' if risk > 0 else 'less'}"
        yield f"The money counts lost production, and {change} expected loss from accidents."
    if missed := [each.name for each in review.today.functions if each.misses_target]:
        yield f"Today's plan misses the target of {listed(missed, 6)}."
    if review.today.name != INSTALLED:
        yield f"Today's plan is taken to be the design {review.today.name}."


def legend(review: IntervalReview) -> str:
    used = {each.limit for each in review.subsystems}
    reasons = [f"{word}, {meaning}" for limit, (word, meaning) in _LIMITS.items() if limit in used]
    return (
        "Each row tries one subsystem with the others as chosen, so the intervals that the targets "
        "allow cannot all be taken at once. Limited by says what stands against a longer one: "
        f"{'; '.join(reasons)}. A row's money is after the expected loss that it adds, and leaves "
        "out plant stops."
    )


def caption(review: IntervalReview) -> str:
    return f"{'intervals in months; ' * _is_in_months(review)}savings are for a year"


def headings(case: Case, advice: Advice) -> list[str]:
    is_recommended = Place.RECOMMENDED in advice.chosen.places
    chosen = "Recommended" if is_recommended else advice.chosen.design.name
    money = f"{case.currency or 'Money'} saved"
    return ["Subsystem", "Today", chosen, "Targets allow", "Limited by", "Hours saved", money]


def row_texts(review: IntervalReview) -> Iterator[list[str]]:
    def months(hours: float) -> str:
        return f"{hours / HOURS_PER_MONTH:.0f}"

    interval = months if _is_in_months(review) else duration_text
    for change in review.subsystems:
        hours, money = change.work_hours_saved_per_year, change.money_saved_per_year
        yield [
            change.subsystem,
            *(interval(each) if each else "-" for each in _intervals(change)),
            limit_text(change),
            "-" if hours is None else f"{round(hours, 1) + 0.0:,.1f}",
            "-" if money is None else amount_text(round(money)),
        ]


def print_review(console: Console, case: Case, advice: Advice) -> None:
    review, chosen = advice.review, advice.chosen.design
    if review is None:
        return
    print_heading(console, TITLE, f"{chosen.name}; {caption(review)}")
    rows = []
    for change, (name, today, new, *rest) in zip(review.subsystems, row_texts(review), strict=True):
        longer = change.chosen_hours - change.today_hours
        cells: list[Cell] = [name, today, Text(new, GOOD if longer > 0 else BAD if longer else "")]
        rows.append([*cells, *rest])
    titles = [
        each if each == "Limited by" else "\n".join(each.rsplit(" ", 1))
        for each in headings(case, advice)
    ]
    print_table(console, titles, [rows], align="lrrrlrr")
    console.print()
    print_paragraph(console, " ".join(review_sentences(case, chosen, review)), "bold")
    print_paragraph(console, legend(review), QUIET)


def _intervals(change: IntervalChange) -> tuple[float, float, float | None]:
    return change.today_hours, change.chosen_hours, change.longest_passing_hours


def _is_in_months(review: IntervalReview) -> bool:
    all_hours = (hours for change in review.subsystems for hours in _intervals(change) if hours)
    return all((hours / HOURS_PER_MONTH).is_integer() for hours in all_hours)


def _short(value: float) -> str:
    text = number_text(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
