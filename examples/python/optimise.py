"""Optimises a case on a server and prints the front: python optimise.py CASE [HOST:PORT]"""

import os
import sys
from pathlib import Path

from sisctl import load_case
from sisopt.client import Client, Credentials


def main(case_path: str, address: str = "127.0.0.1:50051") -> None:
    token_file, ca_file = os.getenv("SISCTL_TOKEN_FILE"), os.getenv("SISCTL_TLS_CA_FILE")
    credentials = Credentials(
        token=Path(token_file).read_text().strip() if token_file else None,
        ca=Path(ca_file).read_bytes() if ca_file else None,
    )
    with Client(address, credentials) as client:
        job = client.wait(client.submit(load_case(case_path)).id)
        if job.error:
            sys.exit(job.error)
        print(f"job {job.id} {'proven' if job.summary.proven else 'not proven'}")
        for design in client.designs(job.id):
            print(f"{design.name}: PFDavg {design.pfd_avg:.3e}, cost {design.lifecycle_cost:.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
