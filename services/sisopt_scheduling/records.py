"""The key and the stored form of a solved problem."""

import enum
import functools
import hashlib
import zlib
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from google.protobuf.message import Message

import sisopt.model
from sisopt.stored.v1 import rosters_pb2
from sisopt_scheduling.solver.problem import CrewDemand, Terms

FORMAT = 1
MISSING_PART = (
    "the roster cache is too small to keep its programme. Raise SISOPT_NATS_CACHE_MIB; for the "
    "local stack, free some disk space and run `sisctl down`"
)
_PLANNING_MODULES = ("calendar.py", "programme.py", "schedule.py", "workforce.py")


class Kind(enum.StrEnum):
    """How a key starts. A roster's has no such word, as in the first release."""

    CALENDAR = "calendar"
    PROGRAMME = "programme"
    PART = "part"


class Prepared(NamedTuple):
    """A task that a worker has read and checked."""

    key: str
    """Not always its subject's: in a rolling upgrade, that names another version of the solver."""
    job: str
    solve: Callable[..., Message]
    """Takes the content of each of `parts`, and gives the outcome."""
    parts: tuple[str, ...] = ()


@functools.cache
def solver_version() -> str:
    """A digest of the code that shapes a roster, so that nobody has to remember to raise it."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{metadata.version('ortools')} {metadata.version('numpy')}".encode())
    for source in [*sorted(package.glob("solver/*.py")), package / "results.py"]:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def problem_keys(terms: Terms, demands: list[CrewDemand]) -> list[str]:
    """Name each problem by everything that decides its roster, and by nothing else."""
    shared = hashlib.sha256(f"{solver_version()} {terms!r}".encode()).hexdigest()
    digests = (hashlib.sha256(f"{shared} {demand}".encode()) for demand in demands)
    return [f"v{FORMAT}-{digest.hexdigest()}" for digest in digests]


def content_key(kind: Kind, *contents: bytes) -> str:
    """Name a calendar, a programme or a part of one by all that decides it."""
    digest = hashlib.sha256(_planner_version())
    for content in contents:
        digest.update(hashlib.sha256(content).digest())
    return f"{kind}-v{FORMAT}-{digest.hexdigest()}"


@functools.cache
def _planner_version() -> bytes:
    package, model = Path(__file__).parent, Path(sisopt.model.__file__).parent
    sources = [
        *package.glob("calendar/*.py"),
        *package.glob("programme/*.py"),
        package / "demand.py",
        package / "terms.py",
        package / "roster_tasks.py",
    ]
    sources += [model / name for name in _PLANNING_MODULES]
    versions = f"{solver_version()} {metadata.version('scipy')}".encode()
    return hashlib.sha256(b"".join([versions, *map(Path.read_bytes, sorted(sources))])).digest()


def pack(outcome: Message) -> bytes:
    return zlib.compress(outcome.SerializeToString())


def unpack(record: bytes) -> rosters_pb2.RosterOutcome:
    return rosters_pb2.RosterOutcome.FromString(zlib.decompress(record))
