"""A job's case, ready to be written to a file."""

from sisctl.optimiser import Optimiser
from sisctl.reading import LoadedCase
from sisctl.sources import chosen_design
from sisctl.writing.from_message import case_document
from sisopt.model.case import INSTALLED
from sisopt.wire.cases import design_message


def case_of_job(optimiser: Optimiser, job_id: str, design: str | None) -> LoadedCase:
    """With `design`, that design of the job becomes the only one under `designs`."""
    message = optimiser.case(job_id)
    if design is not None:
        chosen = chosen_design(optimiser, job_id, design)[1].design
        is_listed = any(each.name == chosen.name for each in message.designs)
        del message.designs[:]
        # Today's plan is in the subsystems already.
        if chosen.name != INSTALLED or is_listed:
            message.designs.append(design_message(chosen))
    return LoadedCase(message, [], {}, [], case_document(message))
