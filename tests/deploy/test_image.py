"""The Dockerfile, its pins, the Compose file and the script that makes secrets."""

import re
import subprocess
import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.deploy.loopback import PROGRAMS
from tests.deploy.pods import DEPLOY, compose_pods, kubernetes_pods

PYPROJECT = tomllib.loads((DEPLOY.parent / "pyproject.toml").read_text())


def run(*command):
    return subprocess.run(command, capture_output=True, text=True)


def pins(path):
    """{(name, version): hashes}"""
    entries = path.read_text().replace("\\\n", "").splitlines()
    return {tuple(each.split()[0].split("==")): re.findall(r"sha256:\w+", each) for each in entries}


def test_the_dockerfile_passes_its_linter():
    done = run(PROGRAMS / "hadolint", "--failure-threshold", "style", DEPLOY / "Dockerfile")
    assert (done.returncode, done.stdout) == (0, "")


def test_what_the_dockerfile_copies_exists_and_is_not_ignored():
    admitted = re.findall(r"(?m)^!(.+)", (DEPLOY.parent / ".dockerignore").read_text())
    in_context = {path for pattern in admitted for path in DEPLOY.parent.glob(pattern)}
    copies = re.findall(r"(?m)^COPY (?!--from)(.+) \S+$", (DEPLOY / "Dockerfile").read_text())
    assert {DEPLOY.parent / name for names in copies for name in names.split()} == in_context


def test_the_image_gets_the_tested_versions_and_no_tools():
    tested, image = pins(DEPLOY.parent / "requirements-dev.txt"), pins(DEPLOY / "requirements.txt")
    for pin, hashes in (image | pins(DEPLOY / "requirements-build.txt")).items():
        assert hashes and hashes == tested.get(pin), f"{pin}: run `make lock`"
    for needed in map(Requirement, PYPROJECT["project"]["dependencies"]):
        versions = [version for name, version in image if name == canonicalize_name(needed.name)]
        assert versions and all(each in needed.specifier for each in versions), "run `make lock`"
    tools = PYPROJECT["project"]["optional-dependencies"]["dev"]
    assert not {Requirement(tool).name for tool in tools} & {name for name, _ in image}


def test_everything_runs_this_versions_image(base, secrets):
    images = {pod.source["image"] for pod in kubernetes_pods(base, secrets) + compose_pods(secrets)}
    assert images == {f"sisopt:{PYPROJECT['project']['version']}"}


def test_the_compose_file_fits_the_compose_specification():
    schema = ("--builtin-schema", "vendor.compose-spec")
    done = run(PROGRAMS / "check-jsonschema", *schema, DEPLOY / "compose.yaml")
    assert done.returncode == 0, done.stdout


def test_secrets_are_private_and_never_overwritten(secrets):
    token = (secrets / "caller/token").read_text()
    done = run(DEPLOY / "make-secrets.sh", secrets)
    assert done.returncode == 2 and "exists" in done.stderr
    assert (secrets / "caller/token").read_text() == token
    assert secrets.stat().st_mode & 0o077 == 0
    assert {key.name for key in secrets.rglob("*.key")} == {"tls.key"}


def test_a_bad_host_name_makes_no_secrets(tmp_path):
    done = run(DEPLOY / "make-secrets.sh", tmp_path / "new", "two words")
    assert done.returncode == 2 and "not a host name" in done.stderr
    assert not list(tmp_path.iterdir())
