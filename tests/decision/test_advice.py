import random

import pytest

from sisctl.decision.decisions import Aspect, votes
from sisctl.decision.shortlist import best_compromise, shortlist
from sisctl.decision.steps import compare, safer_step, uptime_step
from sisctl.views.advice_words import comparison_sentence, step_text
from tests.decision.fronts import FRONT, design


def test_the_shortlist_names_each_winner_once():
    assert {pick.labels: pick.design.name for pick in shortlist(FRONT)} == {
        ("cheapest",): "D1",
        ("best compromise",): "D3",
        ("least downtime",): "D5",
        ("safest",): "D6",
    }
    (only,) = shortlist(FRONT[:1])
    assert len(only.labels) == 4


def test_the_compromise_ignores_order_and_currency():
    rng = random.Random(2)
    for _ in range(30):
        points = [(rng.uniform(1, 9), 10 ** rng.uniform(-5, -3), rng.random()) for _ in range(20)]
        front = [design(f"D{i}", *point) for i, point in enumerate(points)]
        other = [design(f"D{i}", 1e3 * c, p, d) for i, (c, p, d) in enumerate(points)]
        rng.shuffle(other)
        assert best_compromise(other).name == best_compromise(front).name


def test_a_trifling_spread_does_not_decide_the_compromise():
    front = [
        design("D1", 100, 9e-4, 100.1),
        design("D2", 110, 1e-4, 100.1),
        design("D3", 160, 2e-4, 100),
    ]
    assert best_compromise(front).name == "D2"


def test_a_design_that_misses_its_target_is_no_compromise_and_beats_none_that_meets_it():
    front = [design("D1", 90, 1e-4, 5, meets_target=False), *FRONT[1:]]
    assert best_compromise(front).name != "D1"
    assert compare(design("own", 200, 6e-4, 70), front).better.design.name == "D3"


def test_votes_tell_agreement_from_choice():
    by_aspect = {vote.decision.aspect: vote for vote in votes(FRONT)}
    assert by_aspect[Aspect.POLICY].agreed
    assert not by_aspect[Aspect.DEVICE].agreed
    shares = by_aspect[Aspect.ARCHITECTURE].shares
    assert list(shares.items()) == [("1oo2", 3 / 6), ("1oo3", 2 / 6), ("1oo4", 1 / 6)]


def test_a_step_skips_gains_too_small_to_pay_for():
    safer = safer_step(FRONT[0], FRONT)
    assert step_text(safer, "EUR") == (
        "D3 costs 20 EUR more, with 67% lower PFDavg and 20.0 h less downtime"
    )
    assert [(each.before, each.after) for each in safer.changes] == [("1oo2", "1oo3")]
    assert uptime_step(FRONT[0], FRONT).design.name == "D3"
    assert safer_step(FRONT[5], FRONT) is None
    assert uptime_step(FRONT[4], FRONT) is None


def test_a_small_step_is_offered_when_there_is_no_other():
    assert safer_step(FRONT[0], FRONT[:2]).design.name == "D2"


@pytest.mark.parametrize(
    ("own", "start"),
    [
        # D1 and D2 are cheaper still, but less safe.
        (design("own", 200, 6e-4, 70), "own is beaten: D3 saves 80,"),
        (design("own", 120, 3e-4, 30), "No design found beats own"),
        (design("own", 60, 5e-3, 5, meets_target=False), "own misses a target. Nothing"),
        (design("own", None, 2.5e-4, None), "own is beaten: D4 costs 150,"),
    ],
)
def test_an_own_design_is_set_beside_the_cheapest_that_beats_it(own, start):
    assert comparison_sentence(compare(own, FRONT), "").startswith(start)
