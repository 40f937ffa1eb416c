import pytest

from sisopt.model.schedule import Policy
from sisopt.model.voting_group import VotingGroup
from tests.reliability import evidence, loop_evidence
from tests.reliability.messages import pfds_of
from tests.reliability.references.joint_chain import hardware_pfd
from tests.reliability.references.random_groups import plant_like_groups
from tests.reliability.references.simulation import simulated_pfd


@pytest.mark.parametrize(
    "source",
    [
        evidence.published_values,
        evidence.closed_forms,
        evidence.peer_values,
        evidence.table_7,
        loop_evidence.published_pfh,
        loop_evidence.published_loops,
        loop_evidence.example_designs,
        loop_evidence.peer_votes,
    ],
)
def test_agrees_with_outside_values(source):
    comparisons = source()
    assert comparisons
    assert [each for each in comparisons if not each.agrees] == []


@pytest.mark.parametrize("label", evidence.SIMULATED_GROUPS)
def test_agrees_with_simulated_hardware(label):
    comparison, error = evidence.simulated(label, intervals=25_000)
    assert error < 0.04
    assert comparison.agrees, comparison


def test_the_two_hardware_references_agree():
    group = VotingGroup(2, 3, 2e-4, 1e-4, 2000, Policy.STAGGERED, 0.2, 0.1, 24, 8)
    mean, error = simulated_pfd(group, 50_000, seed=1)
    assert hardware_pfd(group) == pytest.approx(mean, abs=4 * error)


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize(("required", "channels"), [(1, 1), (1, 2), (2, 3), (1, 3)])
def test_without_common_cause_the_model_is_the_hardware(policy, required, channels):
    group = VotingGroup(required, channels, 3e-5, 0, 4000, policy, 0, 0, 24, 8)
    assert pfds_of([group]) == pytest.approx([hardware_pfd(group)], rel=1e-6)


def test_nothing_lies_below_the_hardware():
    groups = plant_like_groups(40, seed=1)
    ratios = [ours / hardware_pfd(g) for ours, g in zip(pfds_of(groups), groups, strict=True)]
    assert min(ratios) > 0.999
    assert sorted(ratios)[20] < 1.005


@pytest.mark.parametrize(("required", "channels"), [(1, 2), (1, 3), (2, 3), (2, 4)])
def test_a_staggered_channel_keeps_a_common_cause_until_its_own_test(required, channels):
    group = VotingGroup(required, channels, 0.3 / 4380, 0, 4380, Policy.STAGGERED, 0.1, 0, 0.1, 2)
    assert pfds_of([group]) == pytest.approx([hardware_pfd(group)], rel=1e-4)
