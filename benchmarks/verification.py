"""Regenerates the tables of docs/verification.md: python -m benchmarks.verification [CSV...]."""

import argparse
import csv
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks import chains
from benchmarks.tables import MISSED, table, verdict
from sisopt.v1 import case_pb2
from sisopt_reliability.evaluation import evaluate_systems
from sisopt_reliability.requests import checked_groups
from tests.reliability import evidence, loop_evidence
from tests.reliability.dense import slow_pfd_avg
from tests.reliability.evidence import Comparison
from tests.reliability.messages import designs_request, example, pfds_of
from tests.reliability.references.joint_chain import hardware_pfd
from tests.reliability.references.random_groups import random_groups

PAGE = Path(__file__).parents[1] / "docs" / "verification.md"
PFD_COLUMNS = (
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
PFH_COLUMNS = (*PFD_COLUMNS[:5], "repair_time_h", "pfh_iec")
SIMULATED_INTERVALS = 200_000
RANDOM_GROUPS = 1000
SIMULATED_HOURS = 2e8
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


def published_rows(path: Path) -> Iterator[tuple[str, Comparison]]:
    """Each with its source, whose name is cut at " slide N"."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        present = set(reader.fieldnames or ())
        is_pfh = "pfh_iec" in present
        columns = PFH_COLUMNS if is_pfh else PFD_COLUMNS
        if missing := {"source", "architecture", *columns} - present:
            sys.exit(f"{path} lacks the columns {', '.join(sorted(missing))}")
        rows = list(reader)
    if not rows:
        sys.exit(f"{path} has no rows")
    compare = loop_evidence.published_pfh_row if is_pfh else evidence.published_row
    for row in rows:
        numbers = (float(row[column]) for column in columns)
        source = f"{row['source'].split(' slide ')[0]}, `{columns[-1]}`"
        yield source, compare(row["source"], row["architecture"], *numbers)


def published_files(paths: Iterable[Path]) -> str:
    return summarised(each for path in paths for each in published_rows(path))


def example_designs() -> str:
    return summarised((each.label.split(":")[0], each) for each in loop_evidence.example_designs())


def summarised(comparisons: Iterable[tuple[str, Comparison]]) -> str:
    """One line for each source."""
    by_source = defaultdict(list)
    for source, comparison in comparisons:
        by_source[source].append(comparison)
    return table(
        ["Values", "Rows", "Lowest ratio", "Highest ratio", "Allowed", "Result"],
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


def simulated_groups() -> str:
    labels = evidence.SIMULATED_GROUPS
    return simulation(evidence.simulated(label, SIMULATED_INTERVALS) for label in labels)


def simulated_votes() -> str:
    labels = loop_evidence.SIMULATED_VOTES
    return simulation(
        r for each in labels for r in loop_evidence.simulated_vote(each, SIMULATED_HOURS)
    )


def simulation(results: Iterable[tuple[Comparison, float]]) -> str:
    rows = []
    for each, error in results:
        side = "within noise"
        if abs(each.ratio - 1) > 3 * error:
            side = "**below**" if each.ratio < 1 else "above"
        figures = f"{each.ours:.4g}", f"{each.reference:.4g}", f"{each.ratio:.3f} ± {error:.3f}"
        rows.append((each.label, *figures, side, verdict(each.agrees)))
    return table(["Case", "sisopt", "Simulated", "Ratio", "sisopt lies", "Result"], rows)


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
    parser.add_argument("csv", nargs="*", type=Path, help="published values to compare")
    parser.add_argument("--only", action="append", help="a table's name, as marked in the page")
    arguments = parser.parse_args()
    for path in arguments.csv:
        if not path.is_file():
            parser.error(f"{path} is not a file")
    sections: dict[str, Callable[[], str]] = {
        **({"published-files": lambda: published_files(arguments.csv)} if arguments.csv else {}),
        "published": lambda: compared(evidence.published_values()),
        "published-pfh": lambda: compared(loop_evidence.published_pfh()),
        "published-loops": lambda: compared(loop_evidence.published_loops()),
        "closed-forms": lambda: compared(evidence.closed_forms(), decimals=7),
        "numerics": numerics,
        "peer": lambda: compared([*evidence.peer_values(), *loop_evidence.peer_votes()], 6),
        "chains": chains.groups,
        "vote-chains": chains.votes,
        "harsh-votes": chains.harsh_votes,
        "votes-as-groups": chains.votes_as_groups,
        "table-7": lambda: compared(evidence.table_7()),
        "designs": papers_designs,
        "recomputed-designs": example_designs,
        "simulation": simulated_groups,
        "simulated-votes": simulated_votes,
    }
    if unknown := set(arguments.only or ()) - sections.keys():
        parser.error(f"no table {', '.join(sorted(unknown))}; there are {', '.join(sections)}")
    all_met = True
    for name in arguments.only or sections:
        rows, marker = sections[name](), f"<!-- {name} -->"
        print(f"{name}\n\n{rows}\n", flush=True)
        before, rest = PAGE.read_text(encoding="utf-8").split(marker)
        after = rest[rest.index("<!-- end -->") :]
        PAGE.write_text(f"{before}{marker}\n\n{rows}\n\n{after}", encoding="utf-8")
        all_met &= f"| {MISSED} |" not in rows
    if not all_met:
        sys.exit("A comparison lies outside its tolerance.")


if __name__ == "__main__":
    main()
