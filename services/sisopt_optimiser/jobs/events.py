"""The events of events.proto. They inform: a lost one never holds up or changes a job."""

import contextlib
import uuid

import structlog
from google.protobuf.message import Message
from nats.js import api
from prometheus_client import Counter

from sisopt.runtime.bus import BUS_ERRORS, HEADROOM_BYTES, declare_bounded, heeding_cancel, insist
from sisopt.runtime.connection import Connection
from sisopt.v1 import events_pb2, optimiser_pb2, results_pb2
from sisopt.wire.jobs import has_ended, state_name

STREAM = "SISOPT_EVENTS"
_RETENTION_SECONDS = 24 * 3600
_STATE_SECONDS = 5
_ENDED = Counter("sisopt_jobs_ended", "Jobs that this optimiser has ended.", ["state"])

log = structlog.get_logger()


class Events:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._js = connection.jetstream()

    async def declare(self) -> None:
        stream = api.StreamConfig(
            name=STREAM,
            subjects=["sisopt.v1.jobs.*.*"],
            max_age=_RETENTION_SECONDS,
            max_bytes=self._connection.settings.cache_bytes,
            num_replicas=self._connection.settings.replicas,
        )
        await insist(lambda: declare_bounded(self._js, stream), waits_for_space=True)

    async def state(self, job: optimiser_pb2.Job) -> None:
        log.info(f"job {state_name(job)}", job_id=job.id, attempt=job.attempts)
        if has_ended(job):
            _ENDED.labels(state_name(job)).inc()
        subject = _subject(job.id, "state")
        payload = events_pb2.StateEvent(job=job).SerializeToString()
        headers = {api.Header.MSG_ID.value: uuid.uuid4().hex}
        with contextlib.suppress(*BUS_ERRORS):
            await insist(
                lambda: self._js.publish(subject, payload, headers=headers), _STATE_SECONDS
            )

    async def progress(self, job: optimiser_pb2.Job, progress: results_pb2.Progress) -> None:
        event = events_pb2.ProgressEvent(job_id=job.id, attempt=job.attempts, progress=progress)
        await self._publish(_subject(job.id, "progress"), event)

    async def candidates(self, job: optimiser_pb2.Job, event: events_pb2.CandidatesEvent) -> None:
        event.job_id, event.attempt = job.id, job.attempts
        await self._publish(_subject(job.id, "candidates"), event)

    async def forget(self, job_id: str) -> None:
        await insist(lambda: self._js.purge_stream(STREAM, subject=_subject(job_id, "*")))

    async def _publish(self, subject: str, event: Message) -> None:
        payload = event.SerializeToString()
        if len(payload) + HEADROOM_BYTES <= self._connection.max_payload:
            with contextlib.suppress(*BUS_ERRORS), heeding_cancel():
                await self._connection.publish(subject, payload)


def _subject(job_id: str, kind: str) -> str:
    return f"sisopt.v1.jobs.{job_id}.{kind}"
