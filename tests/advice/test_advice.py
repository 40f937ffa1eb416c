import random
from dataclasses import replace

import pytest

from sisctl.views.advice_words import comparison_sentence, step_text, tally_words
from sisopt.model.advice import Aspect, Place
from sisopt.model.findings import Code, finding
from sisopt_optimiser.advice import shortlist as shortlisting
from sisopt_optimiser.advice.decisions import tallies
from sisopt_optimiser.advice.steps import compare, safer_step, uptime_step
from tests.advice.fronts import CASE, FRONT, case, design, function


def shortlist(front):
    return shortlisting.shortlist(CASE, shortlisting.places(CASE, front))


def best_compromise(front):
    return shortlisting.places(CASE, front)[Place.BEST_COMPROMISE]


@pytest.mark.parametrize(("factor", "name"), [(1, "D1"), (1.9, "D1"), (2.1, "D2"), (7, "D3")])
def test_safety_is_bought_while_it_costs_less_than_the_factor_times_the_loss_saved(factor, name):
    # D2 spends 20 more than D1 to save 10, and D3 60 more than D2 to save another 10.
    front = [
        design(f"D{n}", cost, risk * 1e-5, 10, risk=risk)
        for n, (cost, risk) in enumerate([(100, 30), (110, 20), (160, 10)], 1)
    ]
    assert shortlisting.recommended(case(limits={"disproportion": factor}), front).name == name


def test_the_shortlist_names_each_winner_once():
    assert {tuple(pick.labels): pick.design.name for pick in shortlist(FRONT)} == {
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


def test_tallies_tell_agreement_from_choice():
    by_aspect = {tally.aspect: tally for tally in tallies(CASE, FRONT)}
    assert by_aspect[Aspect.POLICY].settled
    assert not by_aspect[Aspect.DEVICE].settled
    shares = by_aspect[Aspect.ARCHITECTURE].shares
    assert list(shares) == [("1oo2", 3 / 6), ("1oo3", 2 / 6), ("1oo4", 1 / 6)]


def test_what_the_case_dictates_is_not_passed_off_as_agreement():
    words = {tally.aspect: tally_words(tally) for tally in tallies(case(devices="A"), FRONT[:4])}
    assert words[Aspect.DEVICE] == ["A (given)"]
    assert words[Aspect.SEPARATION] == ["apart 100%"]


def test_a_single_channel_casts_no_vote_for_a_separation():
    front = [design("D0", 50, 5e-3, 40, channels=1), *FRONT[:3]]
    (tally,) = (each for each in tallies(CASE, front) if each.aspect is Aspect.SEPARATION)
    assert tally_words(tally) == ["apart 75%", "none 25%"]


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


def test_a_small_step_does_not_pay_for_the_last_crumb():
    front = [FRONT[0], design("D2", 110, 8.01e-4, 50), design("D3", 900, 8e-4, 49.9)]
    assert safer_step(front[0], front).design.name == "D2"
    assert uptime_step(front[0], front) is None


def two_functions(name, cost, first, second):
    result = design(name, cost, (first + second) / 2, 10)
    return replace(result, functions=(function("trip", first), function("vent", second)))


def test_a_mean_never_hides_a_function_that_gets_worse():
    own = two_functions("own", 200, 9e-4, 1e-4)
    front = [two_functions("D1", 100, 3e-4, 2e-4), two_functions("D2", 150, 3e-4, 1e-4)]
    assert compare(own, front).better.design.name == "D2"
    assert step_text(safer_step(own, front), "") == (
        "D1 saves 100, with 50% lower mean PFDavg and the same downtime; "
        "vent gets 2.00 times the PFDavg"
    )


def above(each, *limits):
    return replace(each, findings=tuple(finding(Code.LIMIT_EXCEEDED, n, "Above.") for n in limits))


def test_a_limit_that_no_design_keeps_does_not_excuse_the_others():
    front = [above(FRONT[0], "response", "trips"), above(FRONT[1], "response")]
    assert shortlisting.recommended(case(limits={"disproportion": 1}), front).name == "D2"


def test_a_step_to_a_design_above_a_limit_says_so():
    step = uptime_step(FRONT[1], [above(FRONT[4], "trips")])
    assert step_text(step, "").startswith("D5, which exceeds a limit,")


def test_a_step_to_a_narrow_pass_says_so():
    thin = finding(Code.NEAR_LIMIT, "trip", "In any words.")
    narrow = replace(design("D1", 90, 9.9e-4, 5), findings=(thin,))
    assert step_text(uptime_step(FRONT[1], [narrow]), "").startswith("D1, which only just passes,")


@pytest.mark.parametrize(
    ("own", "start"),
    [
        # D1 and D2 are cheaper still, but less safe.
        (design("own", 200, 6e-4, 70), "own is beaten: D3 saves 80,"),
        (design("D3", 200, 6e-4, 70), "D3 of the case is beaten: D3 saves 80,"),
        (design("own", 120, 3e-4, 30), "No design found beats own"),
        (design("own", 60, 5e-3, 5, meets_target=False), "own misses a target. Nothing"),
        (design("own", None, 2.5e-4, None), "own is beaten: D4 costs 150,"),
    ],
)
def test_an_own_design_is_set_beside_the_cheapest_that_beats_it(own, start):
    assert comparison_sentence(compare(own, FRONT), "").startswith(start)
