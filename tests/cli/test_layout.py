"""Tables and words in the terminal."""

import io
import random

from rich.console import Console

from sisctl.views.design_words import grouped
from sisctl.views.job import proof_text
from sisctl.views.layout import print_table
from sisopt.model.findings import Code, finding
from sisopt.model.search import SearchKind, SearchSummary
from sisopt.wording import duration_text


def test_no_width_breaks_a_figure():
    rng = random.Random(1)
    for width in range(20, 100, 3):
        costs = [f"{rng.randrange(10 ** rng.randint(3, 13)):,}" for _ in range(5)]
        console = Console(file=io.StringIO(), width=width)
        rows = [["Lifecycle cost in all", *costs], ["Tests", *["every 2 years to 4 years"] * 5]]
        print_table(console, [], [rows], align="lllrrr")
        lines = console.file.getvalue().splitlines()
        assert lines[0].split()[-5:] == costs
        least = len("Lifecycle") + sum(2 + max(len(cost), len("years")) for cost in costs)
        assert max(map(len, lines)) <= max(width, least)


def test_a_finding_that_many_share_is_said_once():
    names = [f"SIF-{number}" for number in range(100)]
    missed = [finding(Code.PFD_TARGET_MISSED, name, f"{name} misses.") for name in names]
    other = finding(Code.NOTE, "design", "Another.")
    first, second = grouped([*missed, other])
    assert first.startswith("SIF-0 misses. Likewise SIF-1, ") and first.endswith("and 93 more.")
    assert second == "Another."
    assert grouped(missed[:2]) == ["SIF-0 misses.", "SIF-1 misses."]
    slow = [finding(Code.LIMIT_EXCEEDED, f"functions.{n}.time", f"{n} is slow.") for n in names]
    assert grouped(slow)[5:] == ["SIF-5 is slow.", "There are 94 more findings of that kind."]


def test_minutes_stay_minutes():
    assert [duration_text(minutes / 60) for minutes in (100, 90)] == ["100 min", "1.5 h"]


def test_a_bad_choice_is_refused_in_plain_words(sisctl):
    run = sisctl("evaluate", "case.yaml", "--method", "fast")
    assert "'--method': 'fast' is not one of" in run.stderr


def test_a_search_cut_short_gives_its_gap_only_if_it_has_a_bound():
    stopped = {"search": SearchKind.PROGRAMME, "stopped_at_time_limit": True, "cost_gap": 0.05}
    assert "more than 5% cheaper" in proof_text(SearchSummary(**stopped, cost_lower_bound=95.0))
    assert "cheaper" not in proof_text(SearchSummary(**stopped))
