"""Asks the optimiser for the two sides of a comparison."""

import dataclasses

from sisctl.changes.comparison import Comparison, Side
from sisctl.changes.inputs import input_changes
from sisctl.errors import BadInputError
from sisctl.optimiser import Optimiser
from sisctl.reading import LoadedCase
from sisctl.sources import chosen_design
from sisctl.writing.from_message import case_document
from sisopt.v1 import case_pb2
from sisopt.wire.cases import read_case
from sisopt.wire.jobs import case_hash


@dataclasses.dataclass(frozen=True)
class Wanted:
    argument: str
    source: LoadedCase | str
    """A case, or a job's id."""
    design: str | None
    flag: str
    """The option that named the design."""


def compare(optimiser: Optimiser, old: Wanted, new: Wanted) -> Comparison:
    before, old_message = _side(optimiser, old)
    if new.design is None and before.result and _keeps_the_design(old, before, new):
        new = dataclasses.replace(new, design=before.result.name)
    after, new_message = _side(optimiser, new)
    changes = input_changes(case_document(old_message), case_document(new_message))
    return Comparison(before, after, list(changes))


def _keeps_the_design(old: Wanted, before: Side, new: Wanted) -> bool:
    """An edited case is compared on the same design, even if another is now recommended.

    A case that has gained its one proposal, as a signed one has, is compared on that.
    """
    if isinstance(new.source, str) or old.argument == new.argument or not before.result:
        return False
    case = new.source.case
    if case.sole_proposal and all(d.name != case.sole_proposal.name for d in before.case.designs):
        return False
    return any(design.name == before.result.name for design in case.designs)


def _side(optimiser: Optimiser, wanted: Wanted) -> tuple[Side, case_pb2.Case]:
    source = wanted.source
    if isinstance(source, str):
        job, message = optimiser.job(source), optimiser.case(source)
        case = read_case(message, searched=True)
        side = Side(f"job {job.id}", case, job.case_hash, None, job.version, job.options.method)
        has_designs = bool(job.summary and job.summary.design_count)
    else:
        message, has_designs = source.message, bool(source.case.designs)
        side = Side(wanted.argument, source.case, case_hash(message), None)
    if not has_designs and wanted.design is None:
        return side, message
    try:
        case, result = chosen_design(optimiser, source, wanted.design)
    except BadInputError as error:
        if (cause := str(error).removeprefix("--design: ")) == str(error):
            raise
        raise BadInputError(f"{wanted.flag}, in {side.source}: {cause}") from None
    return side._replace(case=case, result=result), message
