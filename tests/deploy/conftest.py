import io
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.deploy.pods import DEPLOY, render
from tests.support.tools import program


@pytest.fixture(scope="session")
def kubectl(tmp_path_factory):
    """The pinned one that `make test` fetches where it can, or else the machine's own."""
    package = next(Path(sys.prefix, "kubectl").rglob("*.tgz"), None)
    if package is None:
        return program("kubectl")
    with tarfile.open(package) as archive:
        layer = io.BytesIO(archive.extractfile("package/lib/layer.zip").read())
    path = Path(zipfile.ZipFile(layer).extract("kubectl/kubectl", tmp_path_factory.mktemp("tools")))
    path.chmod(0o755)
    return path


@pytest.fixture(scope="session")
def base(kubectl):
    return render(kubectl, "base")


@pytest.fixture(scope="session")
def with_keda(kubectl):
    return render(kubectl, "with-keda")


@pytest.fixture(scope="session")
def secrets(tmp_path_factory):
    program("openssl")
    folder = tmp_path_factory.mktemp("deploy") / "secrets"
    subprocess.run([DEPLOY / "make-secrets.sh", folder, "plant.example", "192.0.2.7"], check=True)
    return folder
