"""How long faults hold things up, and listings under load: python -m benchmarks.faults."""

import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.stacks import local_client, new_home
from benchmarks.tables import table, verdict
from tests.support import outages, partition
from tests.support.jobs import small_case

TARGET_SECONDS = 15
JOBS = 50
LISTINGS_A_SECOND = 100
LISTING_SECONDS = 60


def in_new_folder(trial: Callable[..., float], *arguments: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return trial(Path(folder), *arguments)


def listings() -> str:
    """Each with a read of a case, at a steady rate."""
    with new_home(workers=1) as home, local_client(home) as client:
        jobs = [client.cancel(client.submit(small_case()).id).id for _ in range(JOBS)]
        started = time.monotonic()

        def delay(number: int) -> float:
            due = started + number / LISTINGS_A_SECOND
            time.sleep(max(0, due - time.monotonic()))
            assert len(list(client.jobs())) == JOBS
            assert client.case(jobs[number % JOBS]).name
            return time.monotonic() - due

        with ThreadPoolExecutor(32) as pool:
            delays = list(pool.map(delay, range(LISTINGS_A_SECOND * LISTING_SECONDS)))
        return (
            f"{len(delays):,} listings of {JOBS} jobs in {time.monotonic() - started:.1f} s: "
            f"median {statistics.median(delays) * 1000:.0f} ms, longest {max(delays) * 1000:.0f} ms"
        )


def main() -> None:
    seconds = {
        "Leave a frozen NATS server under TLS": in_new_folder(outages.leave_frozen_nats),
        "Notice a frozen service": in_new_folder(outages.notice_frozen_service),
        "Find a name that was gone for 90 s": in_new_folder(outages.find_name_again, 90),
    }
    for kind, taken in partition.in_own_network().items():
        seconds[f"Store a job, the leading NATS server cut off {kind}"] = taken
    rows = [(name, f"{s:.1f} s", verdict(s <= TARGET_SECONDS)) for name, s in seconds.items()]
    print(table(("Fault", "Time", f"Within {TARGET_SECONDS} s"), rows))
    print(listings())


if __name__ == "__main__":
    main()
