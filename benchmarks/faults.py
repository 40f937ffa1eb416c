"""How long faults hold things up, and listings under load: python -m benchmarks.faults."""

import os
import signal
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from benchmarks.stacks import local_client, new_home
from benchmarks.tables import table, verdict
from sisopt.runtime.credentials import Credentials
from sisopt.runtime.rpc import obstacle, open_channel
from tests.support import outages, partition
from tests.support.examples import PAPER_STARTER
from tests.support.jobs import small_case
from tests.support.namespaces import small_disk
from tests.support.processes import wait_until

TARGET_SECONDS = 15
JOBS = 50
LISTINGS_A_SECOND = 100
LISTING_SECONDS = 60

T = TypeVar("T")


def in_new_folder(trial: Callable[..., T], *arguments: object) -> T:
    with tempfile.TemporaryDirectory() as folder:
        return trial(Path(folder), *arguments)


def full_disk(folder: Path) -> dict[str, float]:
    """A disk of 100 MB fills while a job waits for rosters."""
    with small_disk(folder / "disk", 100_000_000) as disk:
        processes = disk.processes("up", "--workers", 1)
        new_bytes, worker = disk.used_bytes(), processes["worker-1"]["pid"]
        os.kill(worker, signal.SIGSTOP)
        with (
            open_channel(processes["optimiser"]["address"], Credentials()) as channel,
            disk.start("submit", PAPER_STARTER) as submit,
        ):
            next(line for line in submit.stderr if "Solving rosters" in line)
            disk.fill()
            filled = time.monotonic()
            os.kill(worker, signal.SIGCONT)
            wait_until(lambda: "no space left" in (obstacle(channel) or ""), "health names it")
            disk.free()
            freed = time.monotonic()
            wait_until(lambda: not obstacle(channel), "it is ready again")
            recovered = time.monotonic()
            submit.communicate()
        assert submit.returncode == 0
        print(f"A new home: {new_bytes:,} bytes. After a small job: {disk.used_bytes():,}.")
    return {
        "Name a full disk in the optimiser's health": freed - filled,
        "Be ready once space is freed": recovered - freed,
    }


def listings(with_cases: bool) -> str:
    """At a steady rate. A delay counts from when the call was due."""
    with new_home(workers=1) as home, local_client(home) as client:
        jobs = [client.cancel(client.submit(small_case()).id).id for _ in range(JOBS)]
        started = time.monotonic()

        def delay(number: int) -> float:
            due = started + number / LISTINGS_A_SECOND
            time.sleep(max(0, due - time.monotonic()))
            assert len(list(client.jobs())) == JOBS
            assert not with_cases or client.case(jobs[number % JOBS]).name
            return time.monotonic() - due

        with ThreadPoolExecutor(32) as pool:
            delays = list(pool.map(delay, range(LISTINGS_A_SECOND * LISTING_SECONDS)))
        return (
            f"{len(delays):,} listings of {JOBS} jobs in {time.monotonic() - started:.1f} s: "
            f"median {statistics.median(delays) * 1000:.0f} ms, longest {max(delays) * 1000:.0f} ms"
        )


def main() -> None:
    seconds = in_new_folder(full_disk) | {
        "Leave a frozen NATS server under TLS": in_new_folder(outages.leave_frozen_nats),
        "Notice a frozen service": in_new_folder(outages.notice_frozen_service),
        "Find a name that was gone for 90 s": in_new_folder(outages.find_name_again, 90),
    }
    for kind, taken in partition.in_own_network().items():
        seconds[f"Store a job, the leading NATS server cut off {kind}"] = taken
    rows = [(name, f"{s:.1f} s", verdict(s <= TARGET_SECONDS)) for name, s in seconds.items()]
    print(table(("Fault", "Time", f"Within {TARGET_SECONDS} s"), rows))
    print(listings(with_cases=False))
    print("Each with a read of a case:", listings(with_cases=True))


if __name__ == "__main__":
    main()
