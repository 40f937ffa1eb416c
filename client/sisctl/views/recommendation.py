"""The advice about a front, in the terminal."""

import itertools
import math
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from sisctl.views.advice_words import (
    comparison_sentence,
    margin_sentences,
    step_sentences,
    tally_words,
)
from sisctl.views.design_table import print_design_table
from sisctl.views.design_words import MISSED
from sisctl.views.layout import (
    BAD,
    QUIET,
    Cell,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.model.advice import (
    AGREEMENT,
    Advice,
    Comparison,
    Margin,
    Stress,
    Tally,
)
from sisopt.model.case import Case
from sisopt.wording import counted, listed, measure_text, measures_heading

_MOST_MARGINS = 20
_MOST_SUBSYSTEMS = 80


def print_chosen(console: Console, case: Case, advice: Advice) -> None:
    """The chosen design's margins, and the steps that lead away from it."""
    name = advice.chosen.design.name
    print_heading(console, f"Margins of {name}", listed(advice.chosen.labels))
    if len(advice.margins) > 1:
        _print_stresses(console, case, advice.margins)
    else:
        print_points(console, (line for each in advice.margins for line in margin_sentences(each)))
    if advice.design_count == 1:
        return
    print_heading(console, f"Next steps from {name}")
    steps = step_sentences(advice, case.currency)
    print_points(console, (Text.assemble(what, " ", (how, QUIET)) for what, how in steps))


def _print_stresses(console: Console, case: Case, margins: Sequence[Margin]) -> None:
    """Each function's measure, and what it would be if the failure data were worse."""

    def stressed(margin: Margin, stress: Stress) -> Text:
        figure = measure_text(stress.function, margin.limit)
        if stress.survives:
            return Text(figure)
        has_target = stress.function.meets_target is not None
        return Text(f"{figure}{MISSED}" if has_target else f"{figure}, loses a SIL", BAD)

    rows: list[list[Cell]] = [
        [
            each.function.name,
            measure_text(each.function, each.limit),
            stressed(each, each.doubled_rates),
            stressed(each, each.doubled_beta),
        ]
        for each in sorted(margins, key=lambda each: each.factor or math.inf)[:_MOST_MARGINS]
    ]
    headings = ["Function", measures_heading(case.functions), "Rates doubled", "β doubled"]
    print_table(console, headings, [rows], align="llll")
    if len(rows) < len(margins):
        print_paragraph(console, f"These are the tightest of {len(margins):,} functions.", QUIET)


def print_tallies(console: Console, advice: Advice) -> None:
    """What the designs agree on, then where they leave a real choice."""
    if advice.design_count == 1 or len(advice.chosen.design.subsystems) > _MOST_SUBSYSTEMS:
        return
    among = counted(advice.design_count, "design")
    if agreed := [
        tally
        for tally in advice.tallies
        if tally.settled and not _goes_without_saying(advice, tally)
    ]:
        print_heading(console, "Settled", f"at least {AGREEMENT:.0%} of the {among} agree")
        rows = [
            [subject, ", ".join(tally_words(tally)[0] for tally in tallies)]
            for subject, tallies in itertools.groupby(agreed, _subject)
        ]
        print_table(console, [], [rows], align="ll", indent=2)
    if disputed := [tally for tally in advice.tallies if not tally.settled]:
        print_heading(console, "Real choices", f"shares of the {among}")
        rows = [
            [subject if position == 0 else "", ", ".join(tally_words(tally))]
            for subject, tallies in itertools.groupby(disputed, _subject)
            for position, tally in enumerate(tallies)
        ]
        print_table(console, [], [rows], align="ll", indent=2)


def print_comparisons(console: Console, case: Case, comparisons: Sequence[Comparison]) -> None:
    """The case's own designs beside the front."""
    if not comparisons:
        return
    print_heading(console, "The case's own designs")
    print_design_table(console, case, [comparison.own for comparison in comparisons])
    console.print()
    print_points(console, (comparison_sentence(each, case.currency) for each in comparisons))


def _subject(tally: Tally) -> str:
    return tally.subsystem or tally.aspect


def _goes_without_saying(advice: Advice, tally: Tally) -> bool:
    """That installed equipment stays, where the question is how often to test it."""
    return tally.given and advice.review is not None
