"""The rendered manifests, against their schemas and against each other."""

import copy

import kubernetes_validate
import pytest
from cryptography import x509

from tests.deploy.loopback import ADDRESS, OWN_HOSTS, reached
from tests.deploy.pods import compose_pods, kubernetes_pods, of_kind, selects

SERVICES = [f"sisopt-{name}" for name in ("optimiser", "reliability", "scheduling", "costing")]


@pytest.fixture(scope="module")
def pods(base, secrets):
    return kubernetes_pods(base, secrets)


def calls(pods):
    """(caller, host, port) for each address in a pod's settings or NATS configuration."""
    for pod in pods:
        configs = [text.decode() for path, text in pod.files.items() if path.endswith(".conf")]
        for host, port in ADDRESS.findall(" ".join([*pod.environment.values(), *configs])):
            # Of the services that share these settings, only the optimiser calls the others.
            if host not in OWN_HOSTS and (host not in SERVICES or pod.name == "sisopt-optimiser"):
                yield pod, host, int(port)


def allows(manifests, direction, labels, port, *, pod=None, namespace=None):
    """Whether the pod with `labels` may exchange TCP with a neighbour or with another namespace."""

    def is_peer(peer):
        (kind,) = peer
        other = pod if kind == "podSelector" else namespace
        return other is not None and selects(peer[kind], other)

    peers = {"ingress": "from", "egress": "to"}[direction]
    policies = [
        policy["spec"]
        for policy in of_kind(manifests, "NetworkPolicy").values()
        if direction.title() in policy["spec"]["policyTypes"]
        and selects(policy["spec"]["podSelector"], labels)
    ]
    return not policies or any(
        (peers not in rule or any(map(is_peer, rule[peers])))
        and ("ports" not in rule or port in [each["port"] for each in rule["ports"]])
        for policy in policies
        for rule in policy.get(direction, ())
    )


def check_keda(manifest):
    """The models come from KEDA's own definitions. They drop a key that they do not know."""
    from cloudcoil.models.keda.v1alpha1 import ScaledObject

    parsed = ScaledObject.model_validate(manifest, strict=True)
    assert parsed.model_dump(by_alias=True, exclude_unset=True) == manifest


@pytest.mark.parametrize("version", ["1.33", "1.36"])
def test_every_object_fits_its_schema(base, with_keda, version):
    for manifest in base + [each for each in with_keda if each not in base]:
        if manifest["kind"] == "ScaledObject":
            check_keda(manifest)
        else:
            assert kubernetes_validate.validate(manifest, version, strict=True) == version


def test_the_schema_checks_catch_a_misspelt_key(with_keda):
    deployment = copy.deepcopy(of_kind(with_keda, "Deployment")["sisopt-worker"])
    deployment["spec"]["template"]["spec"]["containers"][0]["livenesProbe"] = {}
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(deployment, "1.36", strict=True)
    scaled = copy.deepcopy(of_kind(with_keda, "ScaledObject")["sisopt-worker"])
    scaled["spec"]["maxReplicas"] = 3
    with pytest.raises(AssertionError):
        check_keda(scaled)


def test_every_workload_is_confined_bounded_and_budgeted(base):
    workloads = of_kind(base, "Deployment", "StatefulSet")
    assert set(workloads) == {*SERVICES, "sisopt-worker", "sisopt-nats"}
    budgets = of_kind(base, "PodDisruptionBudget").values()
    for workload in workloads.values():
        template = workload["spec"]["template"]
        labels, (container,) = template["metadata"]["labels"], template["spec"]["containers"]
        assert selects(workload["spec"]["selector"], labels)
        assert sum(selects(budget["spec"]["selector"], labels) for budget in budgets) == 1
        assert template["spec"]["securityContext"]["runAsNonRoot"]
        assert template["spec"]["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert container["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }
        assert set(container["resources"]["requests"]) == {"cpu", "memory"}
        assert "memory" in container["resources"]["limits"]


def test_services_are_headless_and_lead_to_their_pods(base, pods):
    for name, service in of_kind(base, "Service").items():
        assert service["spec"]["clusterIP"] == "None"
        for port in service["spec"]["ports"]:
            assert all(pod.name.startswith(name) for pod in reached(pods, name, port["port"]))


def test_secrets_are_only_referred_to_and_only_where_needed(with_keda, pods):
    assert not of_kind(with_keda, "Secret")
    held = {
        pod.name.removeprefix("sisopt-"): {path.split("/")[3] for path in pod.files} - {"nats"}
        for pod in pods
    }
    assert held == {
        "optimiser": {"grpc", "nats-client"},
        "scheduling": {"grpc", "nats-client"},
        "reliability": {"grpc"},
        "costing": {"grpc"},
        "worker": {"nats-client"},
        **{f"nats-{number}": {"nats-server"} for number in range(3)},
    }


def test_certificates_name_every_host_that_is_called(pods, secrets):
    for deployment in (pods, compose_pods(secrets)):
        called = {(host, port) for _, host, port in calls(deployment)}
        assert len(called) >= 4
        for host, port in called:
            files = reached(deployment, host, port)[0].files
            (pem,) = (content for path, content in files.items() if path.endswith("tls.crt"))
            extensions = x509.load_pem_x509_certificate(pem).extensions
            names = extensions.get_extension_for_class(x509.SubjectAlternativeName).value
            assert {host, "plant.example", "192.0.2.7"} <= {str(name.value) for name in names}


def test_network_policies_allow_the_calls_that_are_made_and_no_others(base, pods):
    needed = {
        (caller.name, pod.name, port)
        for caller, host, port in calls(pods)
        for pod in reached(pods, host, port)
    }
    allowed = {
        (caller.name, pod.name, port)
        for caller in pods
        for pod in pods
        for port in pod.ports
        if allows(base, "egress", caller.labels, port, pod=pod.labels)
        and allows(base, "ingress", pod.labels, port, pod=caller.labels)
    }
    assert allowed - {("sisopt-optimiser", "sisopt-optimiser", 50051)} == needed
    for pod in pods:
        assert allows(base, "egress", pod.labels, 53, namespace={})
        assert not allows(base, "egress", pod.labels, 443, namespace={})


@pytest.mark.parametrize(
    ("namespace", "ports"),
    [
        ({}, set()),
        ({"sisopt/caller": "true"}, {50051, 4222}),
        ({"sisopt/monitoring": "true"}, {9090}),
        ({"kubernetes.io/metadata.name": "keda"}, {8222}),
    ],
)
def test_other_namespaces_reach_only_what_their_label_opens(with_keda, pods, namespace, ports):
    assert ports == {
        port
        for pod in pods
        for port in pod.ports
        if allows(with_keda, "ingress", pod.labels, port, namespace=namespace)
    }


def test_exactly_one_autoscaler_owns_the_workers(base, with_keda):
    for manifests, kind in ((base, "HorizontalPodAutoscaler"), (with_keda, "ScaledObject")):
        (scaler,) = (each for each in manifests if "scaleTargetRef" in each.get("spec", {}))
        workers = of_kind(manifests, "Deployment")[scaler["spec"]["scaleTargetRef"]["name"]]
        assert scaler["kind"] == kind
        assert workers["spec"]["template"]["spec"]["containers"][0]["command"] == ["sisopt-worker"]
        assert "replicas" not in workers["spec"]
