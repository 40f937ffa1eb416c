"""Cases and results in a JetStream object store, in its own layout.

nats-py's client leaves a consumer behind for every read, and starts a write anew, under another
name, after every fault. Here a read is plain requests, and a write goes on where it stopped.
"""

import base64
import contextlib
import functools
import hashlib
import json

import nats.js.errors
from nats.js import JetStreamContext, api

from sisopt.runtime.bus import insist, next_message, subjects

OBJECTS = "SISOPT_JOB_DATA"
_STREAM = f"OBJ_{OBJECTS}"
_CHUNKS = f"$O.{OBJECTS}.C."
_INFO = f"$O.{OBJECTS}.M."
_CHUNK_BYTES = 256 * 2**10
_WRONG_LAST_SEQUENCE = (10071, 10164)


class Objects:
    """A name is a job's id, a dot, and more. Only one process ever writes to it."""

    def __init__(self, js: JetStreamContext, *, waits_for_space: bool) -> None:
        self._js = js
        self._insist = functools.partial(insist, waits_for_space=waits_for_space)

    async def put(self, name: str, data: bytes) -> None:
        # A store that has lost a job's latest record may hold an earlier try under this name.
        if await self._last(_CHUNKS + name):
            await self.remove(name)
        starts, previous = range(0, len(data), _CHUNK_BYTES), 0
        for start in starts:
            previous = await self._append(
                _CHUNKS + name, data[start : start + _CHUNK_BYTES], previous
            )
        info = api.ObjectInfo(
            name=name,
            bucket=OBJECTS,
            nuid=name,
            size=len(data),
            chunks=len(starts),
            digest=_digest(data),
        )
        await self._append(_info_subject(name), json.dumps(info.as_dict()).encode(), 0)

    async def get(self, name: str) -> bytes | None:
        """None if it is missing, or any part of it is."""
        info = await self._info(name)
        if info is None or info.deleted:
            return None
        chunks, sequence = [], 0
        for _ in range(info.chunks or 0):
            chunk = await next_message(self._js, _STREAM, _CHUNKS + info.nuid, after=sequence)
            if chunk is None:
                return None
            chunks.append(chunk.data or b"")
            sequence = chunk.seq or 0
        data = b"".join(chunks)
        return data if _digest(data) == info.digest else None

    async def names(self) -> set[str]:
        """With those that version 0.1.0 has marked as deleted."""
        encoded = await subjects(self._js, _STREAM, _INFO)
        return {base64.urlsafe_b64decode(each).decode() for each in encoded}

    async def remove(self, name: str) -> None:
        """Also one that is half written. Purging writes no message, so a full store takes it."""
        info = await self._info(name)
        await self._purge(_CHUNKS + (info.nuid if info else name))
        await self._purge(_info_subject(name))

    async def remove_job(self, job_id: str) -> None:
        # In this order, cases go before their results.
        for name in sorted(await self.names()):
            if name.startswith(f"{job_id}."):
                await self.remove(name)
        await self._purge(f"{_CHUNKS}{job_id}.>")

    async def _append(self, subject: str, payload: bytes, previous: int) -> int:
        """Store it once, however often it is sent: only right after the message `previous`."""
        headers = {api.Header.EXPECTED_LAST_SUBJECT_SEQUENCE.value: str(previous)}

        async def append() -> int:
            try:
                return (await self._js.publish(subject, payload, headers=headers)).seq
            except nats.js.errors.APIError as error:
                if error.err_code not in _WRONG_LAST_SEQUENCE:
                    raise
                last = await self._last(subject)
                if last and (last.seq or 0) > previous:
                    return last.seq or 0
                # A cluster also refuses while an earlier try is still on its way.
                if (last.seq if last else 0) == previous:
                    raise TimeoutError from None
                raise

        return await self._insist(append)

    async def _info(self, name: str) -> api.ObjectInfo | None:
        message = await self._last(_info_subject(name))
        return api.ObjectInfo.from_response(json.loads(message.data or b"")) if message else None

    async def _last(self, subject: str) -> api.RawStreamMsg | None:
        with contextlib.suppress(nats.js.errors.NotFoundError):
            return await insist(lambda: self._js.get_last_msg(_STREAM, subject))
        return None

    async def _purge(self, subject: str) -> None:
        await self._insist(lambda: self._js.purge_stream(_STREAM, subject=subject))


def _info_subject(name: str) -> str:
    return _INFO + base64.urlsafe_b64encode(name.encode()).decode()


def _digest(data: bytes) -> str:
    return f"SHA-256={base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode()}"
