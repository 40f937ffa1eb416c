"""Which tests can be stretched: in words for any view, and as a table in the terminal."""

from collections.abc import Callable, Iterator

from rich.console import Console
from rich.text import Text

from sisctl.views.layout import (
    BAD,
    GOOD,
    QUIET,
    Cell,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.model.advice import (
    Advice,
    IntervalChange,
    IntervalLimit,
    IntervalReview,
    LongerStops,
    Place,
)
from sisopt.model.case import INSTALLED, Case
from sisopt.model.results import DesignResult
from sisopt.model.units import HOURS_PER_MONTH
from sisopt.wording import amount_text, counted, duration_text, listed, money_text, number_text

TITLE = "Which tests can be stretched"
_LIMITS = {
    IntervalLimit.TARGET: ("target", "a longer interval would make that function miss its target"),
    IntervalLimit.RISK: ("risk", "a longer interval would add more expected loss than it saves"),
    IntervalLimit.MAX_STRETCH: ("max_stretch", "a longer interval would pass max_stretch"),
    IntervalLimit.PLANT_STOPS: ("plant stops", "the next interval does not fall in with the stops"),
    IntervalLimit.LONGEST_OFFERED: ("longest offered", "the case offers no longer interval"),
    IntervalLimit.SHARED: ("shared interval", "all share one; see maintenance.per_subsystem"),
    IntervalLimit.NONE: (
        "this design",
        "a longer interval would pay, but this design was chosen for safety or to keep to a limit",
    ),
}
_MOST_ROWS = 40
_MOST_NAMES = 12


def limit_text(change: IntervalChange) -> str:
    """As in "target of overfill"."""
    word, _ = _LIMITS[change.limit]
    is_functions = change.limit in (IntervalLimit.TARGET, IntervalLimit.RISK)
    return f"{word} of {change.function}" if is_functions else word


def review_sentences(case: Case, chosen: DesignResult, review: IntervalReview) -> Iterator[str]:
    """What today's plan misses, what changes, and what that saves in a year."""
    rows, today = review.subsystems, review.today
    if today and (missed := [each.name for each in today.functions if each.misses_target]):
        yield f"Today's plan misses the target of {listed(missed, 6)}."
    if needed := [each.subsystem for each in rows if each.must_be_shortened]:
        yield f"The tests of {listed(needed, _MOST_NAMES)} must be shortened."
        if stretched := [each.subsystem for each in rows if each.chosen_hours > each.today_hours]:
            yield f"Those of {listed(stretched, _MOST_NAMES)} may be stretched."
    longer = sum(each.chosen_hours > each.today_hours for each in rows)
    shorter = sum(each.chosen_hours < each.today_hours for each in rows)
    yield (
        f"Of {counted(len(rows), 'subsystem')}, {chosen.name} tests {_count(longer)} less often "
        f"and {_count(shorter)} more often than today."
    )
    if retimed := sum(bool(each.new_policy) for each in rows):
        yield f"It changes the test policy of {retimed:,}."
    if could := sum(r.chosen_hours <= r.today_hours < (r.longest_passing_hours or 0) for r in rows):
        yield (
            f"The targets would also allow a longer interval for {could:,} of the "
            f"{len(rows) - longer:,} that it does not stretch, each taken alone."
        )
    if today is None:
        yield "For totals, give every subsystem an installed test_interval and policy."
    else:
        yield from _totals(case, review)
    if review.longer_stops:
        yield _longer_stops(case, review.longer_stops)
    if today and today.name != INSTALLED:
        yield f"Today's plan is taken to be the design {today.name}."


def _totals(case: Case, review: IntervalReview) -> Iterator[str]:
    figures: tuple[tuple[float | None, Callable[[float], str]], ...] = (
        (review.work_hours_saved_per_year, lambda hours: f"{_short(hours)} crew hours"),
        (
            review.stops_saved_per_year,
            lambda stops: f"{_short(stops)} plant stop{'s' * (stops != 1)}",
        ),
    )
    saved = [text(value) for value, text in figures if value and value > 1e-9]
    added = [text(-value) for value, text in figures if value and value < -1e-9]
    if effects := [
        f"{v} {listed(parts)}" for v, parts in (("saves", saved), ("adds", added)) if parts
    ]:
        yield f"Each year it {', and '.join(effects)}."
    if money := review.money_saved_per_year:
        risk = review.risk_added_per_year or 0.0
        yield (
            f"Spending and lost production {_moved(case, -money - risk, 'rise', 'fall')} a year, "
            f"and the loss expected from accidents {_moved(case, risk, 'rises', 'falls')}. In all, "
            f"it {_net(case, money)}."
        )


def _moved(case: Case, change: float, up: str, down: str) -> str:
    return f"{up if change > 0 else down} by {money_text(abs(change), case.currency)}"


def _net(case: Case, saved: float, *, would: bool = False) -> str:
    amount, s = money_text(abs(saved), case.currency), "s" * (not would)
    return f"save{s} {amount} a year" if saved > 0 else f"cost{s} {amount} a year more"


def _longer_stops(case: Case, stops: LongerStops) -> str:
    saved, missed = stops.money_saved_per_year, stops.missed_functions
    verdict = (
        f"{listed(list(missed), 6)} would miss {'their targets' if missed[1:] else 'its target'}"
        if missed
        else "every target would still be met"
    )
    apart = f"{duration_text(stops.interval_hours)} apart"
    if not saved:
        return f"With plant stops {apart}, {verdict}."
    effect = f"{_net(case, saved, would=True)}, expected loss included"
    link = "but" if bool(missed) == (saved > 0) else "and"
    return f"Plant stops {apart} would {effect}, {link} {verdict}."


def _count(number: int) -> str:
    return f"{number:,}" if number else "none"


def legend_points(review: IntervalReview) -> list[str]:
    used = {each.limit for each in review.subsystems}
    return [
        "Targets allow: with the other subsystems as chosen, so these cannot all be taken at once.",
        *(f"Limited by {word}: {why}." for limit, (word, why) in _LIMITS.items() if limit in used),
        "A row's money is after the expected loss that it adds. Plant stops and rostered crews "
        "count only in the total.",
    ]


def legend(review: IntervalReview) -> str:
    return " ".join(legend_points(review))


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
        today, chosen, allowed = (interval(each) if each else "-" for each in _intervals(change))
        yield [
            change.subsystem,
            today,
            f"{chosen} {change.new_policy}".rstrip(),
            allowed,
            limit_text(change),
            "-" if hours is None else f"{round(hours, 1) + 0.0:,.1f}",
            "-" if money is None else amount_text(round(money)),
        ]


def print_review(console: Console, case: Case, advice: Advice) -> None:
    review, chosen = advice.review, advice.chosen.design
    if review is None:
        return
    print_heading(console, TITLE, f"{chosen.name}; {caption(review)}")
    rows, shown = [], review._replace(subsystems=_most_telling(review.subsystems))
    texts = dict(zip(review.subsystems, row_texts(review), strict=True))
    for change in shown.subsystems:
        name, today, new, *rest = texts[change]
        new = "\n".join(new.rsplit(" ", 1)) if change.new_policy else new
        longer = change.chosen_hours - change.today_hours
        cells: list[Cell] = [name, today, Text(new, GOOD if longer > 0 else BAD if longer else "")]
        rows.append([*cells, *rest])
    titles = [
        each if each == "Limited by" else "\n".join(each.rsplit(" ", 1))
        for each in headings(case, advice)
    ]
    print_table(console, titles, [rows], align="lrrrlrr")
    if hidden := len(review.subsystems) - len(rows):
        order = "The shortened tests come first, then the largest savings."
        print_paragraph(console, f"{order} A report has the other {hidden:,} rows.", QUIET)
    console.print()
    print_paragraph(console, " ".join(review_sentences(case, chosen, review)), "bold")
    print_points(console, legend_points(shown), QUIET)


def _most_telling(changes: tuple[IntervalChange, ...]) -> tuple[IntervalChange, ...]:
    if len(changes) <= _MOST_ROWS:
        return changes
    ordered = sorted(
        changes, key=lambda c: (c.chosen_hours >= c.today_hours, -abs(c.money_saved_per_year or 0))
    )
    return tuple(ordered[:_MOST_ROWS])


def _intervals(change: IntervalChange) -> tuple[float, float, float | None]:
    return change.today_hours, change.chosen_hours, change.longest_passing_hours


def _is_in_months(review: IntervalReview) -> bool:
    all_hours = (hours for change in review.subsystems for hours in _intervals(change) if hours)
    return all((hours / HOURS_PER_MONTH).is_integer() for hours in all_hours)


def _short(value: float) -> str:
    text = number_text(value, 2)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
