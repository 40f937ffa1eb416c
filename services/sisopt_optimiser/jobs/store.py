"""Jobs in JetStream: small records in a key-value bucket, inputs and results as objects."""

import asyncio
import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeVar

import grpc
import nats.js.errors
from nats.js import JetStreamContext
from nats.js.kv import KeyValue
from nats.js.object_store import ObjectStore

from sisopt.runtime.bus import declare, insist
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord, JobResult

FORMAT = 2
"""The newest that is read. A job takes the number of its case's revision."""
RECORDS = "SISOPT_JOBS"
OBJECTS = "SISOPT_JOB_DATA"
# A transfer that NATS drops half-way would otherwise wait for ever.
_TRANSFER_SECONDS = 15

Stored = TypeVar("Stored", JobRecord, JobInput, JobResult)


class NewerFormatError(RefusalError):
    def __init__(self, found: int) -> None:
        super().__init__(
            grpc.StatusCode.FAILED_PRECONDITION,
            f"the job is stored in format {found}, and this version of sisopt reads up to "
            f"{FORMAT}; upgrade sisopt",
        )


class JobStore:
    """Every method waits for NATS for as long as its caller lets it."""

    def __init__(self, js: JetStreamContext, records: KeyValue, objects: ObjectStore) -> None:
        self._js = js
        self._records = records
        self._objects = objects

    @classmethod
    async def open(cls, js: JetStreamContext, replicas: int) -> "JobStore":
        records = functools.partial(js.create_key_value, bucket=RECORDS, replicas=replicas)
        objects = functools.partial(js.create_object_store, OBJECTS, replicas=replicas)
        await declare(js, f"KV_{RECORDS}", records, num_replicas=replicas)
        await declare(js, f"OBJ_{OBJECTS}", objects, num_replicas=replicas)
        return cls(
            js,
            await insist(lambda: js.key_value(RECORDS)),
            await insist(lambda: js.object_store(OBJECTS)),
        )

    async def create(self, record: JobRecord, job_input: JobInput) -> JobRecord:
        """Store a job unless one with its id exists. Return the one that is stored."""
        job_input.format = record.format
        await self._put(record.input_object, job_input.SerializeToString())
        while (stored := await self.get(record.job.id)) is None:
            with contextlib.suppress(nats.js.errors.KeyValueError):
                await insist(
                    lambda: self._records.create(record.job.id, record.SerializeToString())
                )
        if stored.input_object != record.input_object:
            await self.remove_object(record.input_object)
        return stored

    async def get(self, job_id: str) -> JobRecord | None:
        record, _ = await self._get(job_id)
        return record

    async def change(self, job_id: str, edit: Callable[[JobRecord], None]) -> JobRecord | None:
        """Apply `edit` to the latest record, again if someone else wrote in between."""
        while True:
            record, revision = await self._get(job_id)
            if record is None:
                return None
            before = record.SerializeToString()
            edit(record)
            if (after := record.SerializeToString()) == before:
                return record
            with contextlib.suppress(nats.js.errors.KeyWrongLastSequenceError):
                await insist(functools.partial(self._records.update, job_id, after, revision))
                return record

    async def all(self) -> list[JobRecord]:
        """Every job, in whatever format: a later one only adds fields."""

        async def read() -> list[JobRecord]:
            # nats-py may mark the end of a watch's first values before they have arrived, so the
            # stream says what to wait for: one message a key, of which it names up to 100,000.
            state = (await self._js.stream_info(f"KV_{RECORDS}", subjects_filter=">")).state
            unseen = {subject.rpartition(".")[2] for subject in state.subjects or ()}
            values: dict[str, bytes] = {}
            watcher: Any = await self._records.watchall(inactive_threshold=30)
            try:
                while unseen or len(values) < state.messages:
                    if entry := await watcher.updates(_TRANSFER_SECONDS):
                        values[entry.key] = entry.value
                        unseen.discard(entry.key)
                # A deleted job leaves an empty value.
                return [JobRecord.FromString(value) for value in values.values() if value]
            finally:
                await watcher.stop()

        return await insist(read)

    async def delete(self, record: JobRecord) -> None:
        await insist(lambda: self._records.purge(record.job.id))
        attempts = range(1, record.job.attempts + 1)
        for name in (record.input_object, *(result_object(record, each) for each in attempts)):
            await self.remove_object(name)

    async def job_input(self, record: JobRecord) -> JobInput:
        return _parsed(JobInput, await self._fetch(record.input_object))

    async def result(self, record: JobRecord) -> JobResult:
        return _parsed(JobResult, await self._fetch(record.result_object))

    async def put_result(self, name: str, result: JobResult) -> None:
        await self._put(name, result.SerializeToString())

    async def remove_object(self, name: str) -> None:
        with contextlib.suppress(nats.js.errors.NotFoundError):
            await insist(lambda: self._objects.delete(name))

    async def _get(self, job_id: str) -> tuple[JobRecord | None, int | None]:
        try:
            entry = await insist(lambda: self._records.get(job_id))
        except nats.js.errors.KeyNotFoundError:
            return None, None
        return _parsed(JobRecord, entry.value or b""), entry.revision

    async def _put(self, name: str, data: bytes) -> None:
        await insist(lambda: self._objects.put(name, data))

    async def _fetch(self, name: str) -> bytes:
        async def fetch() -> bytes:
            size = (await self._objects.get_info(name)).size or 0
            async with asyncio.timeout(_TRANSFER_SECONDS + size / 1e6):
                data = (await self._objects.get(name)).data or b""
            # The library returns what it has if the connection closes.
            if len(data) != size:
                raise TimeoutError
            return data

        try:
            return await insist(fetch)
        except nats.js.errors.ObjectNotFoundError:
            raise RefusalError(grpc.StatusCode.NOT_FOUND, "the job's data was deleted") from None


def result_object(record: JobRecord, attempt: int) -> str:
    """Each attempt writes an object of its own, so a stale one cannot replace the result."""
    return f"{record.input_object}.result-{attempt}"


def _parsed(kind: type[Stored], data: bytes) -> Stored:
    stored = kind.FromString(data)
    if stored.format > FORMAT:
        raise NewerFormatError(stored.format)
    return stored
