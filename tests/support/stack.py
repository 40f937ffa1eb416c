"""All of sisopt's processes together, without a supervisor."""

import subprocess

from sisctl.local.programs import SERVICE_MODULES, python_command
from sisopt.client import Client
from tests.support.processes import clean_environment, free_address, nats_server, service


class Stack:
    """`stack["nats"]`, `stack["optimiser"]`, `stack["worker-1"]` and so on are its processes."""

    def __init__(self, folder, workers=2, nats=None, **settings):
        self.folder = folder
        self.processes = {"nats": nats or nats_server(folder)}
        addresses = {name: free_address() for name in SERVICE_MODULES}
        self.settings = {
            "SISOPT_NATS_URL": self["nats"].url,
            **{f"SISOPT_{name.upper()}_ADDRESS": address for name, address in addresses.items()},
            **settings,
        }
        for name, address in addresses.items():
            self.add(name, name, SISOPT_LISTEN=address)
        for number in range(1, workers + 1):
            self.add("worker", f"worker-{number}")

    def __getitem__(self, name):
        return self.processes[name]

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def add(self, kind, name, **settings):
        """Add a process, not yet started."""
        self.processes[name] = service(kind, self.folder, name, **self.settings | settings)
        return self[name]

    def start(self):
        for process in self.processes.values():
            process.start()
        for process in self.processes.values():
            process.wait_until_ready()
        return self

    def kill(self):
        for process in self.processes.values():
            process.kill()

    def client(self, optimiser="optimiser"):
        return Client(self[optimiser].address)


def sisctl_command(*arguments):
    return [*python_command("sisctl"), *map(str, arguments)]


def run_sisctl(*arguments, cwd=None, **settings):
    """Run sisctl to its end; `settings` are environment variables."""
    environment = clean_environment(**{"COLUMNS": 80, **settings})
    return subprocess.run(
        sisctl_command(*arguments),
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
