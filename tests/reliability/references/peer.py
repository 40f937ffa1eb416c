"""A voting group as a reliability block diagram of RePyability, an independent library."""

import surpyval
from repyability import BetaFactor, CCFGroup, PerfectReliability, RepairableRBD


def peer_pfd(group, *, shocks=False):
    """Return the long-run unavailability of a group without bypass or partial tests.

    A common cause is a block in series with the vote, which suits parallel tests. With `shocks`
    it is the library's own beta-factor model, which fails every channel.
    """
    count, interval = group.channels, group.test_interval
    repair = "instant"
    if group.repair_time:
        repair = surpyval.Exponential.from_params([1 / group.repair_time])
    has_block = group.required < count and not shocks
    beta, beta_d = group.beta * has_block, group.beta_d * has_block
    edges, parts = [], {"vote": PerfectReliability}

    def in_series(name, start, end, du_rate, dd_rate, offset):
        test = {"interval": interval, "offset": offset}
        if group.proof_test_coverage < 1:
            test |= {"coverage": group.proof_test_coverage, "full_test": group.mission_time}
        for kind, rate, more in (("du", du_rate, {"inspection": test}), ("dd", dd_rate, {})):
            if rate:
                life = surpyval.Exponential.from_params([rate])
                parts[f"{kind}-{name}"] = {"reliability": life, "repairability": repair, **more}
                edges.append((start, f"{kind}-{name}"))
                start = f"{kind}-{name}"
        edges.append((start, end))

    for i in range(count):
        offset = (i + 0.5) * interval / count if group.policy.value == "staggered" else 0
        in_series(i, "in", "vote", (1 - beta) * group.du_rate, (1 - beta_d) * group.dd_rate, offset)
    in_series("block", "vote", "out", beta * group.du_rate, beta_d * group.dd_rate, 0)
    common = (
        [CCFGroup([f"du-{i}" for i in range(count)], BetaFactor(group.beta))] if shocks else None
    )
    diagram = RepairableRBD(edges, parts, k={"vote": group.required}, ccf_groups=common)
    return diagram.mean_unavailability()


def peer_tree_pfd(groups, tree):
    """The same for single channels under parallel tests, in votes without a common cause."""
    edges, parts, needed = [], {}, {}

    def joined(block, start):
        """Add the block after the node `start`, and return the node that it ends in."""
        if isinstance(block, int):
            group, repair = groups[block], "instant"
            if group.repair_time:
                repair = surpyval.Exponential.from_params([1 / group.repair_time])
            test = {"inspection": {"interval": group.test_interval, "offset": 0}}
            for kind, rate, more in (("du", group.du_rate, test), ("dd", group.dd_rate, {})):
                if rate:
                    life, name = surpyval.Exponential.from_params([rate]), f"{kind}-{block}"
                    parts[name] = {"reliability": life, "repairability": repair, **more}
                    edges.append((start, name))
                    start = name
            return start
        if isinstance(block, list):
            for member in block:
                start = joined(member, start)
            return start
        ends = [joined(member, start) for member in block.members]
        vote = f"vote-{len(needed)}"
        parts[vote], needed[vote] = PerfectReliability, block.required
        edges.extend((end, vote) for end in ends)
        return vote

    edges.append((joined(tree, "in"), "out"))
    return RepairableRBD(edges, parts, k=needed).mean_unavailability()
