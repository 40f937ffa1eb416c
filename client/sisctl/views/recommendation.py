"""The advice about a front, in the terminal."""

import itertools
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from sisctl.decision.decisions import AGREEMENT, Vote
from sisctl.decision.recommendation import Recommendation
from sisctl.decision.steps import Comparison
from sisctl.views.advice_words import (
    comparison_sentence,
    margin_sentences,
    step_sentences,
    vote_words,
)
from sisctl.views.design_table import print_design_table
from sisctl.views.figures import counted
from sisctl.views.layout import QUIET, print_heading, print_points, print_table
from sisopt.v1 import case_pb2
from sisopt.wording import listed


def print_chosen(console: Console, case: case_pb2.Case, advice: Recommendation) -> None:
    """The chosen design's margins, and the steps that lead away from it."""
    name = advice.chosen.name
    print_heading(console, f"Margins of {name}", listed(advice.labels))
    print_points(console, (line for margin in advice.margins for line in margin_sentences(margin)))
    if advice.design_count == 1:
        return
    print_heading(console, f"Next steps from {name}")
    steps = step_sentences(advice, case.currency)
    print_points(console, (Text.assemble(what, " ", (how, QUIET)) for what, how in steps))


def print_votes(console: Console, advice: Recommendation) -> None:
    """What the designs agree on, then where they leave a real choice."""
    if advice.design_count == 1:
        return
    among = counted(advice.design_count, "design")
    if agreed := [vote for vote in advice.votes if vote.agreed]:
        print_heading(console, "Settled", f"at least {AGREEMENT:.0%} of the {among} agree")
        rows = [
            [subject, ", ".join(vote_words(vote)[0] for vote in votes)]
            for subject, votes in itertools.groupby(agreed, _subject)
        ]
        print_table(console, [], [rows], align="ll", indent=2)
    if disputed := [vote for vote in advice.votes if not vote.agreed]:
        print_heading(console, "Real choices", f"shares of the {among}")
        rows = [
            [subject if position == 0 else "", ", ".join(vote_words(vote))]
            for subject, votes in itertools.groupby(disputed, _subject)
            for position, vote in enumerate(votes)
        ]
        print_table(console, [], [rows], align="ll", indent=2)


def print_comparisons(
    console: Console, case: case_pb2.Case, comparisons: Sequence[Comparison]
) -> None:
    """The case's own designs beside the front."""
    if not comparisons:
        return
    print_heading(console, "The case's own designs")
    print_design_table(console, case, [comparison.own for comparison in comparisons])
    console.print()
    print_points(console, (comparison_sentence(each, case.currency) for each in comparisons))


def _subject(vote: Vote) -> str:
    return vote.decision.subsystem or vote.decision.aspect.value
