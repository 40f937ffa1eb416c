"""The work queue of jobs: one entry for each job that is queued or running."""

import asyncio

import grpc
import nats.js.errors
from nats.aio.msg import Msg
from nats.js import JetStreamContext, api
from prometheus_client import Gauge

from sisopt.runtime.bus import (
    BUS_ERRORS,
    add_queue_consumer,
    declare,
    heeding_cancel,
    insist,
    subjects,
)
from sisopt.runtime.connection import cause_of
from sisopt.runtime.refusals import RefusalError
from sisopt.runtime.settings import Settings

STREAM = "SISOPT_JOB_QUEUE"
_TAKEOVER_SECONDS = 6
"""An entry whose holder is silent for this long goes to another optimiser."""
_CONSUMER = "optimisers"
_SUBJECT_PREFIX = "sisopt.internal.jobs."
_STREAM_FULL = 10077
_WAIT_SECONDS = 1
_OPEN_JOBS = Gauge("sisopt_jobs_open", "Jobs queued or running, on all optimisers together.")


class JobQueue:
    def __init__(
        self, js: JetStreamContext, subscription: JetStreamContext.PullSubscription, most: int
    ) -> None:
        self._js = js
        self._subscription = subscription
        self._most = most
        self._obstacle: str | None = None

    @classmethod
    async def open(cls, js: JetStreamContext, settings: Settings) -> "JobQueue":
        stream = api.StreamConfig(
            name=STREAM,
            subjects=[f"{_SUBJECT_PREFIX}*"],
            retention=api.RetentionPolicy.WORK_QUEUE,
            discard=api.DiscardPolicy.NEW,
            max_msgs_per_subject=1,
            discard_new_per_subject=True,
        )
        sizes = {"max_msgs": settings.max_open_jobs, "num_replicas": settings.nats.replicas}
        consumer = api.ConsumerConfig(
            durable_name=_CONSUMER, ack_wait=_TAKEOVER_SECONDS, max_ack_pending=-1
        )

        async def declare_both() -> None:
            await declare(js, STREAM, lambda: js.add_stream(stream, **sizes), **sizes)
            await add_queue_consumer(js, STREAM, consumer)

        await insist(declare_both, waits_for_space=True)
        return cls(js, await js.pull_subscribe_bind(_CONSUMER, STREAM), settings.max_open_jobs)

    def obstacle(self) -> str | None:
        """There is one also where NATS answers, but too few of its servers are left."""
        return self._obstacle

    async def job_ids(self) -> set[str]:
        return await subjects(self._js, STREAM, _SUBJECT_PREFIX)

    async def run(self) -> None:
        """Keep count of the entries."""
        while True:
            try:
                with heeding_cancel():
                    _OPEN_JOBS.set((await self._js.stream_info(STREAM)).state.messages)
                    await self._js.consumer_info(STREAM, _CONSUMER)
                self._obstacle = None
            except nats.js.errors.NotFoundError:
                # NATS has come back empty or damaged. A new process declares everything again.
                raise
            except BUS_ERRORS as error:
                self._obstacle = f"the job queue is not usable: {cause_of(error)}"
            await asyncio.sleep(_WAIT_SECONDS)

    async def ensure(self, job_id: str) -> None:
        """Put a job in the queue unless it is there. Refuse if the queue is full."""
        subject = _SUBJECT_PREFIX + job_id

        async def publish() -> bool:
            try:
                await self._js.publish(subject)
            except nats.js.errors.APIError as error:
                if error.err_code != _STREAM_FULL:
                    raise
                info = await self._js.stream_info(STREAM, subjects_filter=subject)
                if info.state.subjects:
                    return True
                # A cluster also counts an earlier try that it has not stored yet.
                if "per subject" in (error.description or ""):
                    raise TimeoutError from None
                if "maximum messages" not in (error.description or ""):
                    raise
                return False
            return True

        if not await insist(publish):
            raise RefusalError(
                grpc.StatusCode.RESOURCE_EXHAUSTED,
                f"the queue is full: {self._most} jobs are queued or running; try again later",
            )

    async def withdraw(self, job_id: str) -> None:
        await insist(lambda: self._js.purge_stream(STREAM, subject=_SUBJECT_PREFIX + job_id))

    async def take(self) -> Msg | None:
        """The next entry, if one comes within a second."""
        try:
            with heeding_cancel():
                return (await self._subscription.fetch(1, timeout=_WAIT_SECONDS))[0]
        except (*BUS_ERRORS, IndexError):
            return None


def job_id_of(entry: Msg) -> str:
    return entry.subject.removeprefix(_SUBJECT_PREFIX)
