"""A search in a process of its own, so that it stops at once and takes its memory with it.

The optimiser writes the job's id and its JobInput; the process answers with SearchReports.
"""

import asyncio
import contextlib
import struct
import sys
from collections.abc import AsyncGenerator

from sisopt.runtime import platforms
from sisopt.stored.v1.jobs_pb2 import JobInput, SearchReport

LENGTH = struct.Struct("!Q")


def framed(payload: bytes) -> bytes:
    return LENGTH.pack(len(payload)) + payload


class SearchProcess:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process

    @classmethod
    async def start(cls) -> "SearchProcess":
        """It loads its libraries and waits for a job."""
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "sisopt_optimiser.jobs.search_main"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            # A Ctrl-C in the optimiser's terminal must hand the job over, not crash it.
            **platforms.detached(),
        )
        return cls(process)

    @property
    def is_alive(self) -> bool:
        return self._process.returncode is None

    async def search(self, job_id: str, job_input: JobInput) -> AsyncGenerator[SearchReport, None]:
        """Ends with a result or an error, or with neither if the process dies."""
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None and stdout is not None
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
            stdin.write(framed(job_id.encode()) + framed(job_input.SerializeToString()))
            await stdin.drain()
            while True:
                (size,) = LENGTH.unpack(await stdout.readexactly(LENGTH.size))
                yield SearchReport.FromString(await stdout.readexactly(size))

    async def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            self._process.kill()
        await self._process.communicate()
