"""Turns what a search tells its watchers into messages, within a budget of bytes for each job."""

from collections.abc import Callable, Iterable

from sisopt.model.search import Candidate, Progress
from sisopt.stored.v1.jobs_pb2 import SearchReport
from sisopt.v1 import events_pb2, results_pb2
from sisopt.wire.cases import design_message
from sisopt.wire.codec import write

MAX_BATCH_BYTES = 400_000
MAX_CANDIDATE_BYTES = 16_000_000
"""Of one job. Later candidates are not published."""
_FINAL_CANDIDATE_BYTES = 4_000_000
"""The part that is kept for the final front."""


class SearchReports:
    def __init__(self, send: Callable[[SearchReport], None]) -> None:
        self._send = send
        self._bytes_left = MAX_CANDIDATE_BYTES

    def progress(self, progress: Progress) -> None:
        self._send(SearchReport(progress=write(results_pb2.Progress, progress)))

    def candidates(self, candidates: Iterable[Candidate], *, are_final: bool) -> None:
        reserve = 0 if are_final else _FINAL_CANDIDATE_BYTES
        batch, size = events_pb2.CandidatesEvent(), 0
        for candidate in candidates if self._bytes_left > reserve else ():
            fields = candidate._asdict() | {"design": design_message(candidate.design)}
            added = batch.candidates.add(**fields).ByteSize() + 4
            size += added
            self._bytes_left -= added
            if self._bytes_left <= reserve:
                break
            if size + added > MAX_BATCH_BYTES:
                self._send(SearchReport(candidates=batch))
                batch, size = events_pb2.CandidatesEvent(), 0
        if size:
            self._send(SearchReport(candidates=batch))
