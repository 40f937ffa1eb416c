import functools
import os

import pytest

# Tests start processes while gRPC runs; its fork handlers would only print warnings into them.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
# The references multiply small matrices, on which more threads only wait for one another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from sisopt_optimiser.backends import Backends
from tests.support.stack import Stack, run_sisctl


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "stack" in item.fixturenames:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One stack for every test that leaves its processes alone."""
    with Stack(tmp_path_factory.mktemp("stack")) as running:
        yield running


@pytest.fixture(scope="session")
def client(stack):
    with stack.client() as connected:
        yield connected


@pytest.fixture(scope="session")
def sisctl(stack, tmp_path_factory):
    """Runs sisctl against the shared stack."""
    return functools.partial(
        run_sisctl,
        SISCTL_SERVER=stack["optimiser"].address,
        SISCTL_HOME=tmp_path_factory.mktemp("home"),
    )


@pytest.fixture(scope="session")
def backends(stack):
    """The three services behind the optimiser, for tests of its parts."""
    channels = [stack[name].channel() for name in ("reliability", "costing", "scheduling")]
    yield Backends(*channels)
    for channel in channels:
        channel.close()
