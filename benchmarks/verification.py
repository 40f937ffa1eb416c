"""Regenerates the tables of docs/verification.md: python -m benchmarks.verification [CSV]."""

import argparse
import csv
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.tables import MISSED, table, verdict
from sisopt.model.schedule import Policy
from sisopt.v1 import case_pb2
from sisopt_reliability.evaluation import evaluate_systems
from sisopt_reliability.requests import checked_groups
from tests.reliability import evidence
from tests.reliability.dense import slow_pfd_avg
from tests.reliability.evidence import Comparison
from tests.reliability.messages import designs_request, example, pfds_of
from tests.reliability.references.joint_chain import hardware_pfd
from tests.reliability.references.random_groups import plant_like_groups, random_groups

PAGE = Path(__file__).parents[1] / "docs" / "verification.md"
NUMBER_COLUMNS = (
    "dangerous_rate_per_h",
    "diagnostic_coverage",
    "beta",
    "beta_d",
    "test_interval_h",
    "overhaul_interval_h",
    "proof_test_coverage",
    "repair_time_h",
    "pfd_avg",
)
SIMULATED_INTERVALS = 200_000
RANDOM_GROUPS = 1000
CHAIN_GROUPS = 300
NUMERICAL_TOLERANCE = 1e-4


def allowed(comparison: Comparison) -> str:
    return f"{comparison.lowest:.7g} to {comparison.highest:.7g}"


def compared(comparisons: Iterable[Comparison], decimals: int = 3) -> str:
    return table(
        ["Case", "sisopt", "Reference", "Ratio", "Allowed", "Result"],
        (
            (
                each.label,
                f"{each.ours:.4g}",
                f"{each.reference:.4g}",
                f"{each.ratio:.{decimals}f}",
                allowed(each),
                verdict(each.agrees),
            )
            for each in comparisons
        ),
    )


def published_file(path: Path) -> str:
    """One line for each source, whose name is cut at " slide N"."""
    by_source = defaultdict(list)
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        missing = {"source", "architecture", *NUMBER_COLUMNS} - set(reader.fieldnames or ())
        if missing:
            sys.exit(f"{path} lacks the columns {', '.join(sorted(missing))}")
        for row in reader:
            numbers = (float(row[column]) for column in NUMBER_COLUMNS)
            comparison = evidence.published_row(row["source"], row["architecture"], *numbers)
            by_source[row["source"].split(" slide ")[0]].append(comparison)
    if not by_source:
        sys.exit(f"{path} has no rows")
    return table(
        ["Source", "Rows", "Lowest ratio", "Highest ratio", "Allowed", "Result"],
        (
            (
                source,
                len(rows),
                f"{min(row.ratio for row in rows):.3f}",
                f"{max(row.ratio for row in rows):.3f}",
                allowed(rows[0]),
                verdict(all(row.agrees for row in rows)),
            )
            for source, rows in by_source.items()
        ),
    )


def numerics() -> str:
    groups = random_groups(RANDOM_GROUPS, seed=0)
    expected = [slow_pfd_avg(group) for group in groups]
    worst = max(abs(a / b - 1) for a, b in zip(pfds_of(groups), expected, strict=True))
    span = f"{min(expected):.0e} to {max(expected):.2g}"
    return table(
        ["Groups", "PFDavg", "Largest relative error", "Allowed", "Result"],
        [
            (
                len(groups),
                span,
                f"{worst:.0e}",
                f"{NUMERICAL_TOLERANCE:.0e}",
                verdict(worst < NUMERICAL_TOLERANCE),
            )
        ],
    )


def simulation() -> str:
    rows = []
    for label in evidence.SIMULATED_GROUPS:
        each, error = evidence.simulated(label, SIMULATED_INTERVALS)
        side = "within noise"
        if abs(each.ratio - 1) > 3 * error:
            side = "**below**" if each.ratio < 1 else "above"
        figures = f"{each.ours:.4g}", f"{each.reference:.4g}", f"{each.ratio:.3f} ± {error:.3f}"
        rows.append((label, *figures, side, verdict(each.agrees)))
    return table(["Case", "sisopt", "Simulated", "Ratio", "sisopt lies", "Result"], rows)


def against_chains() -> str:
    groups = plant_like_groups(CHAIN_GROUPS, seed=0)
    rows = []
    for policy in Policy:
        some = [group for group in groups if group.policy is policy]
        ratios = sorted(a / hardware_pfd(g) for a, g in zip(pfds_of(some), some, strict=True))
        figures = (f"{each:.4f}" for each in (ratios[0], statistics.median(ratios), ratios[-1]))
        above = sum(each > 1.02 for each in ratios)
        rows.append((policy.value, len(some), *figures, above, verdict(ratios[0] >= 0.999)))
    headings = ["Policy", "Groups", "Lowest ratio", "Median", "Highest", "Above 1.02", "Result"]
    return table(headings, rows)


def papers_designs() -> str:
    case = example()
    rows = []
    for design in case.designs:
        request = designs_request(case, [design], case_pb2.METHOD_PUBLISHED)
        system, groups = evaluate_systems(request).systems[0], checked_groups(request)
        hardware = sum(
            hardware_pfd(group) if group.channels <= 4 else pfd
            for group, pfd in zip(groups, pfds_of(groups), strict=True)
        )
        electrical = [choice.separation == "electrical" for choice in design.subsystems]
        with_lower_beta = [
            sum(
                pfds_of(
                    group._replace(beta=beta, beta_d=beta) if changes else group
                    for group, changes in zip(groups, electrical, strict=True)
                )
            )
            for beta in (0.013, 0)
        ]
        pfds = system.accident_probability, system.pfd_avg, hardware, *with_lower_beta
        rows.append((design.name, *(f"{pfd:.2e}" for pfd in pfds)))
    headings = ["Indicator", "PFDavg", "PFDavg by joint chains", "With β 1.3%", "With β 0"]
    return table(["Design", *headings], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", nargs="?", type=Path, help="published PFDavg values to compare")
    path = parser.parse_args().csv
    if path and not path.is_file():
        parser.error(f"{path} is not a file")
    sections: dict[str, Callable[[], str]] = {
        **({"published-file": lambda: published_file(path)} if path else {}),
        "published": lambda: compared(evidence.published_values()),
        "closed-forms": lambda: compared(evidence.closed_forms(), decimals=7),
        "numerics": numerics,
        "peer": lambda: compared(evidence.peer_values(), decimals=6),
        "chains": against_chains,
        "table-7": lambda: compared(evidence.table_7()),
        "designs": papers_designs,
        "simulation": simulation,
    }
    all_met = True
    for name, compute in sections.items():
        rows, marker = compute(), f"<!-- {name} -->"
        print(f"{name}\n\n{rows}\n", flush=True)
        before, rest = PAGE.read_text(encoding="utf-8").split(marker)
        after = rest[rest.index("<!-- end -->") :]
        PAGE.write_text(f"{before}{marker}\n\n{rows}\n\n{after}", encoding="utf-8")
        all_met &= f"| {MISSED} |" not in rows
    if not all_met:
        sys.exit("A comparison lies outside its tolerance.")


if __name__ == "__main__":
    main()
