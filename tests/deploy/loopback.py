"""Runs pods as processes. Only their addresses and the roots of their paths are changed."""

import collections
import contextlib
import json
import re
import subprocess
import sysconfig
import urllib.request
from pathlib import Path

import grpc
import psutil
from grpc_health.v1 import health_pb2, health_pb2_grpc

from sisopt.runtime.credentials import Credentials
from sisopt.runtime.rpc import open_channel
from tests.support.processes import Process, clean_environment, free_address, wait_until

PROGRAMS = Path(sysconfig.get_path("scripts"))
ADDRESS = re.compile(r"([\w.-]+):(\d{4,5})\b")
OWN_HOSTS = ("0.0.0.0", "127.0.0.1")
_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def reached(pods, host, port):
    """The pods at an address. Fails for one that would lead nowhere."""
    found = [pod for pod in pods if host in pod.hosts and port in pod.ports]
    assert found, f"nothing is at {host}:{port}"
    return found


class Loopback:
    def __init__(self, pods, folder):
        self.pods = {pod.name: pod for pod in pods}
        self._folder = folder
        self._addresses = collections.defaultdict(free_address)
        self.processes = {pod.name: self._prepare(pod) for pod in pods}

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            for process in self.processes.values():
                stack.callback(process.kill)
                process.start()
            for name in self.pods:
                self.wait_until_ready(name)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def address(self, name, port):
        return self._addresses[name, port]

    def wait_until_ready(self, name):
        process = self.processes[name]

        def is_ready():
            assert process.popen.poll() is None, process.log.read_text()
            return self._passes_probes(name)

        wait_until(is_ready, f"{name} passes its probes (see {process.log})")

    def get(self, name, port, path):
        with _HTTP.open(f"http://{self.address(name, port)}{path}", timeout=30) as reply:
            return reply.read().decode()

    def monitor(self, name, path):
        return json.loads(self.get(name, 8222, path))

    def listening_addresses(self, name):
        sockets = psutil.Process(self.processes[name].popen.pid).net_connections()
        listening = [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN]
        return {f"{ip.removeprefix('::ffff:')}:{port}" for ip, port in listening}

    def _passes_probes(self, name):
        pod = self.pods[name]
        if check := pod.source.get("healthcheck"):
            kind, *command = check["test"]
            assert kind == "CMD"
            return subprocess.run(self._command(pod, command), capture_output=True).returncode == 0
        kinds = ("startupProbe", "livenessProbe", "readinessProbe")
        return all(self._passes(name, pod.source[kind]) for kind in kinds)

    def _passes(self, name, probe):
        try:
            if http := probe.get("httpGet"):
                return bool(self.get(name, http["port"], http["path"]))
            request = health_pb2.HealthCheckRequest(service=probe["grpc"].get("service", ""))
            with open_channel(self.address(name, probe["grpc"]["port"]), Credentials()) as channel:
                reply = health_pb2_grpc.HealthStub(channel).Check(request, timeout=5)
            return reply.status == reply.SERVING
        except (OSError, grpc.RpcError):
            return False

    def _prepare(self, pod):
        for path, content in pod.files.items():
            file = self._path(pod, path)
            file.parent.mkdir(parents=True, exist_ok=True)
            is_config = file.suffix == ".conf"
            file.write_bytes(self._mapped(pod, content.decode()).encode() if is_config else content)
        for path in pod.writable:
            self._path(pod, path).mkdir(parents=True)
        settings = {name: self._mapped(pod, value) for name, value in pod.environment.items()}
        # The workers' own gRPC port is left at its default, which two of them cannot share here.
        settings.setdefault("SISOPT_LISTEN", self.address(pod.name, 50055))
        log = self._folder / f"{pod.name}.log"
        return Process(self._command(pod, pod.command), clean_environment(**settings), log, None)

    def _command(self, pod, command):
        return [PROGRAMS / command[0], *(self._mapped(pod, word) for word in command[1:])]

    def _path(self, pod, path):
        return self._folder / pod.name / path.lstrip("/")

    def _mapped(self, pod, text):
        def address(match):
            host, port = match[1], int(match[2])
            if host in OWN_HOSTS:
                return self.address(pod.name, port)
            return self.address(reached(self.pods.values(), host, port)[0].name, port)

        def path(match):
            assert match[0] in (*pod.files, *pod.writable), f"{pod.name} lacks {match[0]}"
            return str(self._path(pod, match[0]))

        return re.sub(r"/(etc|var)/[\w./-]+", path, ADDRESS.sub(address, text))
