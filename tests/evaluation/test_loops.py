"""Assemblies, votes, certificates and modes, from a case file to what its user is told."""

import json
import math

import pytest

from sisctl import load_case
from sisctl.reading.problems import CaseError
from tests.evaluation.cases import loaded, written

LOOPS = """\
format: 1
lifecycle: {duration: 12 years, discount_rate: 0%}
plant: {restoration_time: 10 h, test_stop: 6 h, overhaul_stop: 100 h, startup_cost: 0,
        downtime_cost_per_hour: 100}
functions:
  overfill:
    demand_rate: 0.1 /year
    target_sil: 2
    hazard_cost: 1e7
    subsystems:
      - {vote: 1oo2, of: [radar, switch], separation: diverse}
      - plc
      - {vote: 1oo2, of: [inlet, [relay, breaker]], separation: diverse}
  flame: {subsystems: [scanner, plc, inlet], demand_rate: 4 /year, target_sil: 1, hazard_cost: 1e5}
separations:
  diverse: {beta: 2%}
  like: {beta: 5%, beta_factors: pds}
x-costs: &c {purchase_cost: 100, design_cost: 10, yearly_cost: 1, repair_cost: 5, test_cost: 2}
devices:
  radar: {<<: *c, du_rate: 150 FIT, dd_rate: 900 FIT, spurious_rate: 300 FIT, type: B}
  fork: {<<: *c, du_rate: 60 FIT, dd_rate: 200 FIT, spurious_rate: 100 FIT, type: B}
  sov: {<<: *c, du_rate: 600 FIT, dd_rate: 0 FIT, spurious_rate: 900 FIT, type: A}
  act: {<<: *c, du_rate: 500 FIT, dd_rate: 0 FIT, spurious_rate: 100 FIT, type: A}
  ball: {<<: *c, du_rate: 800 FIT, dd_rate: 0 FIT, spurious_rate: 0 FIT, type: A}
  leg: {parts: [sov, act, ball]}
subsystems:
  radar: {role: sensor, repair_time: 0 h}
  switch: {role: sensor, repair_time: 0 h}
  scanner: {role: sensor, repair_time: 8 h, on_detected_fault: trip}
  plc:
    role: logic-solver
    certified: {pfd_avg: 2.4e-6, test_interval: 10 years, sil: 3, pfh: 1e-9, spurious_rate: 1 FIT}
  inlet: {role: final-element, repair_time: 0 h}
  relay: {role: final-element, repair_time: 0 h}
  breaker: {role: final-element, repair_time: 0 h}
designs:
  built:
    test_interval: 2 years
    subsystems:
      radar: {device: radar, architecture: 1oo1, policy: parallel}
      switch: {device: fork, architecture: 1oo1, policy: parallel}
      scanner: {device: radar, architecture: 2oo3, separation: like, policy: parallel}
      inlet: {device: leg, architecture: 1oo1, policy: parallel}
      relay: {device: sov, architecture: 1oo1, policy: parallel}
      breaker: {device: act, architecture: 1oo1, policy: parallel}
"""
TI = 17_520
ONLY_LEGS = (
    ("subsystems: [scanner, plc, inlet], demand_rate: 4", "subsystems: [inlet], demand_rate: 0.1"),
    ("      - plc\n", "      - plc\n      - scanner\n"),
)


@pytest.fixture(scope="module")
def built(sisctl, tmp_path_factory):
    run = sisctl("evaluate", written(tmp_path_factory.mktemp("loops"), LOOPS), "--json", "--curves")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)["designs"][0]


def evaluated(client, tmp_path, *changes):
    return client.evaluate(loaded(tmp_path, LOOPS, *changes))[0]


def codes(design):
    return {(each.code, each.subject) for each in design.findings}


def test_a_function_adds_its_votes_and_its_certificate(built):
    def vote(first, second):
        return first * second * TI**2 / 3 + 0.02 * math.sqrt(first * second) * TI / 2

    overfill = built["functions"][0]
    expected = [vote(150e-9, 60e-9), vote(1900e-9, 1100e-9)]
    assert [each["pfd_avg"] for each in overfill["votes"]] == pytest.approx(expected, rel=0.02)
    assert overfill["pfd_avg"] == pytest.approx(
        sum(v["pfd_avg"] for v in overfill["votes"]) + 2.4e-6
    )
    assert overfill["votes"][1]["name"] == "1oo2(inlet, relay + breaker)"
    assert (overfill["sil"], overfill["limited_by"]) == (
        3,
        ["probability", "architecture", "capability"],
    )
    assert sum(overfill["subsystem_shares"].values()) == pytest.approx(1)
    assert overfill["mode"] == "low-demand" and "pfh" not in overfill


def test_high_demand_is_judged_by_pfh_beside_low_demand(built):
    flame, beta = built["functions"][1], 2 * 0.05
    scanner = beta * 150e-9 + 3 * ((1 - beta) * 150e-9) ** 2 * TI
    assert flame["pfh"] == pytest.approx(scanner + 1e-9 + 1900e-9, rel=1e-4)
    assert (flame["mode"], flame["sil"], flame["meets_target"]) == ("high-demand", 1, True)
    assert "share_of_time_outside_band" not in flame["curve"]
    yearly_loss = 1e7 * 0.1 * built["functions"][0]["pfd_avg"] + 1e5 * 8760 * flame["pfh"]
    assert built["costs"]["risk"] == pytest.approx(12 * yearly_loss)
    assert built["pfd_avg"] == pytest.approx(built["functions"][0]["pfd_avg"])


def test_a_subsystem_in_a_vote_and_alone_is_bought_and_trips_once(built):
    assert built["costs"]["procurement"] == 110 * (1 + 1 + 3 + 3 + 1 + 1)
    by_name = {each["name"]: each for each in built["subsystems"]}
    own = sum(each["spurious_trips_per_year"] for each in by_name.values())
    assert built["spurious_trips_per_year"] == pytest.approx(own)
    assert [part["du_share"] for part in by_name["inlet"]["parts"]] == pytest.approx(
        [6 / 19, 5 / 19, 8 / 19]
    )
    assert "device" not in by_name["plc"]


def test_two_legs_of_three_devices_are_sil_2(client, tmp_path):
    two = ("device: leg, architecture: 1oo1", "device: leg, architecture: 1oo2, separation: like")
    legs = evaluated(client, tmp_path, *ONLY_LEGS, two).functions[1]
    assert (legs.pfd_avg, legs.sil) == (pytest.approx(1.157e-3, rel=1e-3), 2)


def test_each_part_keeps_its_own_coverages(client, tmp_path):
    changes = (
        ("du_rate: 600 FIT,", "du_rate: 0.6 FIT, partial_test_coverage: 100%,"),
        ("du_rate: 500 FIT,", "du_rate: 0.5 FIT,"),
        ("du_rate: 800 FIT,", "du_rate: 0.8 FIT, proof_test_coverage: 70%,"),
        ("inlet: {role:", "inlet: {partial_test: {coverage: 60%, interval: 3 months}, role:"),
    )
    waits = (
        0.6 * 2190 + 0.5 * (0.6 * 2190 + 0.4 * TI) + 0.8 * (0.6 * 2190 + 0.1 * TI + 0.3 * 6 * TI)
    )
    leg = evaluated(client, tmp_path, *ONLY_LEGS, *changes).functions[1]
    assert leg.pfd_avg == pytest.approx(1e-9 * waits / 2, rel=1e-4)


def test_capability_limits_the_sil_and_is_named(client, tmp_path):
    design = evaluated(client, tmp_path, ("800 FIT,", "800 FIT, systematic_capability: SC 1,"))
    overfill = design.functions[0]
    assert (overfill.sil, overfill.limited_by, overfill.meets_target) == (1, ["capability"], False)
    assert ("capability-too-low", "overfill") in codes(design)


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("0.1 /year", "0.3 /year", ("demands-outpace-tests", "overfill")),
        ("4 /year, target_sil: 1", "4 /year, max_pfh: 1e-6", ("pfh-target-missed", "flame")),
        (
            "format: 1",
            "format: 1\nfault_tolerance: iec61511-2003",
            ("mostly-dangerous-failures", "inlet"),
        ),
    ],
)
def test_what_is_doubtful_is_found(client, tmp_path, built, old, new, found):
    assert found in codes(evaluated(client, tmp_path, (old, new)))
    assert found[0] not in {each["code"] for each in built["findings"]}


def test_demands_during_a_bypass_are_accidents(client, tmp_path):
    changes = (
        ("inlet: {role:", "inlet: {test_time: 3 h, role:"),
        (
            "leg, architecture: 1oo1, policy: parallel",
            "leg, architecture: 1oo1, policy: sequential",
        ),
    )
    design = evaluated(client, tmp_path, *changes)
    flame = design.functions[1]
    assert flame.accidents_per_year == pytest.approx(8760 * flame.pfh + 4 * 3 / TI)
    assert ("bypass-defeats-function", "flame") in codes(design)


def test_the_terminal_the_page_and_the_requirements_show_the_loops(sisctl, tmp_path):
    case = written(tmp_path, LOOPS, ("800 FIT,", "800 FIT, systematic_capability: 1,"))
    shown = " ".join(sisctl("evaluate", case, "--function", "overfill").stdout.split())
    assert "1oo2(inlet, relay + breaker)" in shown and "sov (32% of λDU)" in shown
    assert "1.92e-6 /h" in shown
    assert "sov + act + ball in series" in sisctl("validate", case).stdout
    for name in ("page.html", "requirements.md"):
        run = sisctl("report", case, "-o", tmp_path / name)
        assert run.returncode == 0, run.stderr
        text = (tmp_path / name).read_text(encoding="utf-8")
        for words in ("never overlap", "PFH below 1e-5", "sov (32% of λDU)", "certified: SIL 3"):
            assert words in text, (name, words)
        assert "the target is SIL 1. Its weakest link" in " ".join(text.split())
        assert "the target is SIL 2." in text and "SIL 2. Its weakest" not in " ".join(text.split())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("device: leg,", "device: [sov, act],", "leg: {parts: [sov, act]}"),
        ("[sov, act, ball]", "[sov, leg]", "'leg' is a part of itself"),
        ("[sov, act, ball]", "[sov, bal]", "did you mean 'ball'?"),
        ("ball]}", "ball], du_rate: 1 FIT}", "the sums of its parts'"),
        ("ball]}", "ball], proof_test_coverage: 90%}", "takes this from its parts"),
        ("[radar, switch]", "[radar, switch, scanner]", "1oo2 needs 2 members, not 3"),
        ("[radar, switch], separation: diverse", "[radar, switch]", "is required for 1oo2"),
        ("[relay, breaker]", "[relay, breaker, radar]", "may appear once in a function"),
        ("      - plc\n", "      - {vote: 2oo2, of: [plc, scanner]}\n", "cannot be a member"),
        ("vote: 1oo2, of: [radar", "vote: 1oo2D, of: [radar", "only between the like channels"),
        ("architecture: 2oo3", "architecture: 2oo3D", "only 1oo2D may have a D"),
        ("architecture: 2oo3", "architecture: 1oo2D", "trip cannot go with 1oo2D"),
        ("architecture: 2oo3", "architecture: 5oo6", "has no factor for 5oo6"),
        ("relay: {role:", "relay: {on_detected_fault: trip, role:", "a stuck valve cannot trip"),
        ("test_interval: 2 years", "test_interval: 11 years", "never scaled"),
        ("test_interval: 2 years", "test_interval: 26 years", "1 week to 25 years"),
        ("pfh: 1e-9, ", "", "pfh: is required outside low demand"),
        ("4 /year,", "4 /year, max_pfd: 0.01,", "give max_pfh"),
        ("role: logic-solver", "role: logic-solver\n    devices: [radar]", "has no use"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(tmp_path, old, new, words):
    with pytest.raises(CaseError) as refusal:
        load_case(written(tmp_path, LOOPS, (old, new)))
    assert words in str(refusal.value) and len(refusal.value.problems) == 1, str(refusal.value)


def test_members_of_a_vote_start_in_one_week(tmp_path):
    changes = (
        ("switch: {role:", "switch: {test_time: 1 h, role:"),
        (
            "fork, architecture: 1oo1, policy: parallel",
            "fork, architecture: 1oo1, policy: sequential, start_week: 5",
        ),
    )
    with pytest.raises(CaseError, match="is not that of 'radar', week 1"):
        load_case(written(tmp_path, LOOPS, *changes))


@pytest.mark.parametrize("is_installed", [False, True])
def test_the_bypasses_of_a_vote_must_fit_in_one_interval(tmp_path, is_installed):
    plan = "{device: d, architecture: 1oo1, policy: sequential, test_interval: 1 week}"
    own = f"installed: {plan}" if is_installed else ""
    text = (
        f"""\
format: 1
lifecycle: {{duration: 12 years}}
functions:
  f: {{subsystems: [{{vote: 1oo2, of: [a, b], separation: s}}], demand_rate: 0.1 /year}}
separations: {{s: {{beta: 2%}}}}
devices: {{d: {{du_rate: 100 FIT, dd_rate: 0 FIT}}}}
subsystems:
  a: {{role: sensor, repair_time: 8 h, test_time: 100 h, {own}}}
  b: {{role: sensor, repair_time: 8 h, test_time: 68 h, {own}}}
"""
        + (not is_installed) * f"designs: {{x: {{subsystems: {{a: {plan}, b: {plan}}}}}}}"
    )
    assert len(load_case(written(tmp_path, text)).subsystems) == 2
    with pytest.raises(CaseError, match=r"'a' and 'b' vote .* 169 h .* interval of 168 h"):
        load_case(written(tmp_path, text, ("68 h", "69 h")))


def test_figures_that_contradict_their_own_sheet_are_warned_of(sisctl, tmp_path):
    changes = ("pfh: 1e-9", "pfh: 1e-7"), ("300 FIT,", "300 FIT, sd_rate: 900 FIT,")
    warned = " ".join(sisctl("validate", written(tmp_path, LOOPS, *changes)).stderr.split())
    assert "certified.pfh = 1e-7: lies outside the band" in warned
    assert "devices.radar: sd_rate is above spurious_rate" in warned


def test_route_1h_needs_each_part_s_type(tmp_path):
    changes = (
        ("format: 1", "format: 1\nfault_tolerance: iec61508-1h"),
        ("0 FIT, type: A}\n  leg", "0 FIT}\n  leg"),
    )
    with pytest.raises(CaseError, match=r"devices\.ball\.type: is required"):
        load_case(written(tmp_path, LOOPS, *changes))
