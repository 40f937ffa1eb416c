"""Jobs in JetStream: small records in a key-value bucket, inputs and results as objects."""

import asyncio
import contextlib
import copy
import functools
from collections.abc import Callable
from typing import TypeVar

import grpc
import nats.js.errors
from nats.js.kv import KeyValue

from sisopt.runtime.bus import declare, insist
from sisopt.runtime.connection import Connection, is_out_of_space
from sisopt.runtime.refusals import RefusalError
from sisopt.stored.v1.jobs_pb2 import JobInput, JobRecord, JobResult
from sisopt_optimiser.jobs.listing import Listing
from sisopt_optimiser.jobs.objects import OBJECTS, Objects

FORMAT = 2
"""The newest that is read. A job takes the number of its case's revision."""
RECORDS = "SISOPT_JOBS"
_DELETION_SECONDS = 0.5
"""Time for a deletion that has taken a job's data to take its record too."""

Stored = TypeVar("Stored", JobRecord, JobInput, JobResult)


class NewerFormatError(RefusalError):
    def __init__(self, found: int) -> None:
        super().__init__(
            grpc.StatusCode.FAILED_PRECONDITION,
            f"the job is stored in format {found}, and this version of sisopt reads up to "
            f"{FORMAT}; upgrade sisopt",
        )


class DamagedError(RefusalError):
    def __init__(self, job_id: str, part: str) -> None:
        super().__init__(
            grpc.StatusCode.DATA_LOSS,
            f"the stored {part} of job {job_id} is damaged, as after a power cut or a disk fault; "
            "delete the job and submit its case again",
        )


class JobStore:
    """Every method waits for NATS for as long as its caller lets it, but not for free space."""

    def __init__(self, connection: Connection, records: KeyValue) -> None:
        self._js = connection.jetstream()
        self._records = records
        self._listing = Listing(connection, RECORDS)
        self._waits_for_space = False

    @classmethod
    async def open(cls, connection: Connection) -> "JobStore":
        js, replicas = connection.jetstream(), connection.settings.replicas
        records = functools.partial(js.create_key_value, bucket=RECORDS, replicas=replicas)
        data = functools.partial(js.create_object_store, OBJECTS, replicas=replicas)
        await declare(js, f"KV_{RECORDS}", records, num_replicas=replicas)
        await declare(js, f"OBJ_{OBJECTS}", data, num_replicas=replicas)
        return cls(connection, await insist(lambda: js.key_value(RECORDS)))

    def patient(self) -> "JobStore":
        """The same store for work in the background, where a write waits for space as well."""
        store = copy.copy(self)
        store._waits_for_space = True
        return store

    @property
    def objects(self) -> Objects:
        return Objects(self._js, waits_for_space=self._waits_for_space)

    async def create(self, record: JobRecord, job_input: JobInput) -> JobRecord:
        """Store a job unless one with its id exists. Return the one that is stored."""
        job_input.format = record.format
        try:
            await self.objects.put(record.input_object, job_input.SerializeToString())
            stored = await self.create_record(record)
        except nats.js.errors.APIError:
            with contextlib.suppress(nats.js.errors.APIError):
                if await self.get(record.job.id) is None:
                    await self.objects.remove(record.input_object)
            raise
        if stored.input_object != record.input_object:
            await self.objects.remove(record.input_object)
        return stored

    async def create_record(self, record: JobRecord) -> JobRecord:
        create = functools.partial(self._records.create, record.job.id, record.SerializeToString())
        while (stored := await self.get(record.job.id)) is None:
            with contextlib.suppress(nats.js.errors.KeyValueError):
                await insist(create, waits_for_space=self._waits_for_space)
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
                update = functools.partial(self._records.update, job_id, after, revision)
                await insist(update, waits_for_space=self._waits_for_space)
                return record

    async def all(self) -> list[JobRecord]:
        """Every job, in whatever format: a later one only adds fields."""
        values = await self._listing.values()
        return [JobRecord.FromString(value) for value in values.values() if value]

    async def delete(self, record: JobRecord) -> None:
        # The record goes last, since a case without one is taken for a job that has lost it.
        await self.objects.remove_job(record.job.id)
        try:
            await insist(lambda: self._records.purge(record.job.id))
        except nats.js.errors.APIError as error:
            if not is_out_of_space(error):
                raise
            # This writes no marker, without which a crash of NATS may bring an old record back.
            subject = f"$KV.{RECORDS}.{record.job.id}"
            await insist(lambda: self._js.purge_stream(f"KV_{RECORDS}", subject=subject))

    async def job_input(self, record: JobRecord) -> JobInput:
        return _parsed(JobInput, await self._fetch(record, record.input_object, "case"))

    async def result(self, record: JobRecord) -> JobResult:
        return _parsed(JobResult, await self._fetch(record, record.result_object, "result"))

    async def _get(self, job_id: str) -> tuple[JobRecord | None, int | None]:
        try:
            entry = await insist(lambda: self._records.get(job_id))
        except nats.js.errors.KeyNotFoundError:
            return None, None
        return _parsed(JobRecord, entry.value or b""), entry.revision

    async def _fetch(self, record: JobRecord, name: str, part: str) -> bytes:
        data = await self.objects.get(name)
        if data is None:
            await asyncio.sleep(_DELETION_SECONDS)
            if await self.get(record.job.id) is None:
                raise RefusalError(grpc.StatusCode.NOT_FOUND, f"job {record.job.id} was deleted")
            raise DamagedError(record.job.id, part)
        return data


def result_object(record: JobRecord, attempt: int) -> str:
    """Each attempt writes an object of its own, so a stale one cannot replace the result."""
    return f"{record.input_object}.result-{attempt}"


def _parsed(kind: type[Stored], data: bytes) -> Stored:
    stored = kind.FromString(data)
    if stored.format > FORMAT:
        raise NewerFormatError(stored.format)
    return stored
