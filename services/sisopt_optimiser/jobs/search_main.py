"""What runs inside a search's process. search_process.py is the other end."""

import io
import os
import sys
import threading
from typing import BinaryIO

import grpc
import structlog

from sisopt.model.search import SearchOptions
from sisopt.runtime import platforms
from sisopt.runtime.logs import configure_logging
from sisopt.runtime.settings import Settings
from sisopt.stored.v1.jobs_pb2 import JobInput, JobResult, SearchReport
from sisopt.validation.violations import InvalidInputError
from sisopt.wire.cases import read_case
from sisopt.wire.codec import read
from sisopt.wire.results import write_result
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.jobs.search_process import LENGTH, framed
from sisopt_optimiser.jobs.search_reports import SearchReports
from sisopt_optimiser.search.run import run_search

_PASSING_FAULTS = (
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.CANCELLED,
)

log = structlog.get_logger()


def main() -> None:
    reports = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not end up among the reports.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    orders = io.BufferedReader(platforms.take_stdin())
    job_id, job_input = _read(orders).decode(), JobInput.FromString(_read(orders))
    # No more input comes, so this ends the search when the optimiser dies.
    threading.Thread(target=_read, args=[orders], daemon=True).start()
    settings = Settings.from_environment()
    configure_logging("optimiser", settings.log_level)
    structlog.contextvars.bind_contextvars(job_id=job_id)
    writing = threading.Lock()

    def report(message: SearchReport) -> None:
        with writing:
            reports.write(framed(message.SerializeToString()))
            reports.flush()

    try:
        case = read_case(job_input.case, searched=True)
        options = read(SearchOptions, job_input.options)
        result = run_search(
            case, options, Backends.connect(settings, job_id), SearchReports(report)
        )
        report(SearchReport(result=write_result(JobResult, result)))
    except InvalidInputError as error:
        report(SearchReport(error=str(error)))
    except grpc.RpcError as error:
        log.warning("a service failed the search", code=error.code().name, error=error.details())
        # With no last report, the job is tried again.
        if error.code() not in _PASSING_FAULTS:
            report(SearchReport(error=error.details() or error.code().name))
    except Exception as error:
        log.exception("the search failed")
        report(SearchReport(error=f"the search failed with {error!r}; the optimiser logs where"))
    finally:
        os._exit(0)


def _read(orders: BinaryIO) -> bytes:
    header = orders.read(LENGTH.size)
    if len(header) < LENGTH.size:
        os._exit(0)
    return orders.read(*LENGTH.unpack(header))


if __name__ == "__main__":
    main()
