"""What Kubernetes or Compose would run, read from their files into one shape."""

import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import yaml

DEPLOY = Path(__file__).parents[2] / "deploy"


@dataclass
class Pod:
    name: str
    command: list[str]
    environment: dict[str, str]
    hosts: set[str]
    """The DNS names that lead to it."""
    ports: set[int]
    files: dict[str, bytes] = field(default_factory=dict)
    writable: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    source: dict = field(default_factory=dict)
    """Its container or service, as the file has it."""


def render(kubectl, overlay):
    command = [kubectl, "kustomize", DEPLOY / "kubernetes" / overlay]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return list(yaml.safe_load_all(done.stdout))


def of_kind(manifests, *kinds):
    return {each["metadata"]["name"]: each for each in manifests if each["kind"] in kinds}


def selects(selector, labels):
    for expression in selector.get("matchExpressions", ()):
        assert expression["operator"] == "In"
        if labels.get(expression["key"]) not in expression["values"]:
            return False
    return selector.get("matchLabels", {}).items() <= labels.items()


def kubernetes_pods(manifests, secrets):
    """Every pod of a StatefulSet, and one of each Deployment."""
    pods = [
        _pod(name, workload, manifests, secrets)
        for name, workload in of_kind(manifests, "Deployment").items()
    ]
    for name, workload in of_kind(manifests, "StatefulSet").items():
        for number in range(workload["spec"]["replicas"]):
            pods.append(_pod(f"{name}-{number}", workload, manifests, secrets))
    return pods


def _pod(name, workload, manifests, secrets):
    template = workload["spec"]["template"]
    (container,) = template["spec"]["containers"]
    maps = {key: each["data"] for key, each in of_kind(manifests, "ConfigMap").items()}
    environment = {}
    for source in container.get("envFrom", ()):
        environment |= maps[source["configMapRef"]["name"]]
    for variable in container.get("env", ()):
        if "valueFrom" in variable:
            assert variable["valueFrom"] == {"fieldRef": {"fieldPath": "metadata.name"}}
        environment[variable["name"]] = variable.get("value", name)

    labels = template["metadata"]["labels"]
    hosts = set()
    for host, service in of_kind(manifests, "Service").items():
        if selects({"matchLabels": service["spec"]["selector"]}, labels):
            hosts.add(host)
            if workload["spec"].get("serviceName") == host:
                hosts.add(f"{name}.{host}")
    ports = {port["containerPort"] for port in container["ports"]}
    command = container["command"] + container.get("args", [])
    pod = Pod(name, command, environment, hosts, ports, labels=labels, source=container)

    volumes = {volume["name"]: volume for volume in template["spec"]["volumes"]}
    for claim in workload["spec"].get("volumeClaimTemplates", ()):
        volumes[claim["metadata"]["name"]] = {}
    for mount in container["volumeMounts"]:
        volume, path = volumes[mount["name"]], mount["mountPath"]
        if "secret" in volume:
            folder = volume["secret"]["secretName"].removeprefix("sisopt-")
            pod.files |= _files(secrets / folder, path)
        elif "configMap" in volume:
            data = maps[volume["configMap"]["name"]]
            pod.files |= {f"{path}/{key}": text.encode() for key, text in data.items()}
        else:
            pod.writable.append(path)
    return pod


def compose_pods(secrets):
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    pods = []
    for name, service in compose["services"].items():
        environment = {}
        for file in service.get("env_file", ()):
            lines = (DEPLOY / file).read_text().splitlines()
            environment |= dict(line.split("=", 1) for line in lines)
        environment |= service.get("environment", {})
        # Containers on one Compose network reach all of each other's ports.
        pod = Pod(name, service["command"], environment, {name}, set(range(2**16)), source=service)
        for volume in service["volumes"]:
            source = Path(volume["source"])
            if volume["type"] == "volume":
                assert volume["source"] in compose["volumes"]
                pod.writable.append(volume["target"])
            elif source.parts[0] == "secrets":
                pod.files |= _files(secrets / source.name, volume["target"])
            else:
                pod.files[volume["target"]] = (DEPLOY / source).read_bytes()
        pods.append(pod)
    return pods


def _files(folder, mount_path):
    return {f"{mount_path}/{file.name}": file.read_bytes() for file in folder.iterdir()}
