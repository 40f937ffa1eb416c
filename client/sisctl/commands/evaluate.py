"""`evaluate`: the figures of a case's own designs."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sisctl.errors import BadInputError, InfeasibleError
from sisctl.options import (
    CaseArgument,
    DetailOption,
    FunctionsOption,
    JsonOption,
    MethodName,
    MethodOption,
    ServerOption,
)
from sisctl.terminal import output, print_json, tell

if TYPE_CHECKING:
    from sisopt.model.case import Case
    from sisopt.model.results import DesignResult


def evaluate(
    case_file: CaseArgument,
    names: Annotated[
        list[str] | None,
        typer.Option("--design", metavar="NAME", help="Only this design. May be repeated."),
    ] = None,
    method: MethodOption = MethodName.standard,
    check: Annotated[
        bool, typer.Option("--check", help="Exit 3 if a design misses a function's target.")
    ] = False,
    check_limits: Annotated[
        bool,
        typer.Option(
            "--check-limits",
            help="Exit 3 if a design exceeds the case's limits, or a function's response time "
            "or spurious trips.",
        ),
    ] = False,
    detail: DetailOption = False,
    functions: FunctionsOption = None,
    reliability_only: Annotated[
        bool, typer.Option("--reliability-only", help="Leave out crews, staff and cost.")
    ] = False,
    curves: Annotated[
        bool, typer.Option("--curves", help="Add PFD(t): its peak and time outside the SIL band.")
    ] = False,
    as_json: JsonOption = False,
    server: ServerOption = None,
) -> None:
    """Compute PFDavg, SIL, downtime and cost of the designs in a case."""
    from sisctl.reading import Purpose, read_case
    from sisctl.selection import check_design_names, detailed_functions
    from sisctl.session import connect

    loaded = read_case(case_file, Purpose.EVALUATE, method.method)
    loaded.print_warnings()
    case = loaded.case
    check_design_names(case, names or ())
    if check:
        _require_something_to_check(case, case_file)
    if check_limits:
        _require_a_limit(case, case_file)
    detailed = detailed_functions(case, functions or (), every=detail)
    with connect(server) as optimiser, loaded.locating_errors():
        designs = optimiser.evaluate(
            loaded.message,
            method.method,
            names or (),
            reliability_only=reliability_only,
            include_curves=curves,
        )
    if as_json:
        from sisctl.views.design_json import design_json

        print_json({"designs": [design_json(design, case) for design in designs]})
    else:
        from sisctl.views.evaluation import print_evaluation

        print_evaluation(output(), case, designs, detailed)
    faults = list(_missed_targets(case, designs)) if check else []
    if check_limits:
        faults += _exceeded_limits(designs)
    if faults:
        raise InfeasibleError("\n".join(["The check failed.", *faults]))
    if check_limits:
        _require_limits_checked(designs, case_file)


def _require_something_to_check(case: "Case", case_file: Path) -> None:
    from sisopt.wording import listed

    unchecked = [each.name for each in case.functions if not each.has_target]
    if len(unchecked) == len(case.functions):
        raise BadInputError(
            f"{case_file}: --check has nothing to check; give a function a target_sil or max_pfd."
        )
    if unchecked:
        tell(f"Warning: --check passes over {listed(unchecked, 6)}, with no target_sil or max_pfd.")


def _require_a_limit(case: "Case", case_file: Path) -> None:
    if not case.has_limits:
        raise BadInputError(
            f"{case_file}: --check-limits has nothing to check; give the case `limits`, such as "
            "max_downtime, or a function a response_time."
        )


def _missed_targets(case: "Case", designs: list["DesignResult"]) -> Iterator[str]:
    from sisctl.views.design_words import verdict_text

    for design in designs:
        for function, result in zip(case.functions, design.functions, strict=True):
            if result.misses_target:
                yield f"{design.name}: {function.name} reaches {verdict_text(function, result)}."


def _exceeded_limits(designs: list["DesignResult"]) -> list[str]:
    from sisopt.model.findings import Code

    return [f"{d.name}: {each}" for d in designs for each in d.messages(Code.LIMIT_EXCEEDED)]


def _require_limits_checked(designs: list["DesignResult"], case_file: Path) -> None:
    """A limit whose figure is missing must not pass a gate."""
    from sisopt.model.findings import Code

    if open_ := [
        f"{d.name}: {each}" for d in designs for each in d.messages(Code.LIMIT_NOT_CHECKED)
    ]:
        raise BadInputError("\n".join([f"{case_file}: --check-limits lacks a figure.", *open_]))
