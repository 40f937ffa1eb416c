import pytest

from sisopt_optimiser.backends import Backends


@pytest.fixture(scope="module")
def backends(stack):
    names = ("reliability", "costing", "scheduling")
    channels = [stack[name].channel() for name in names]
    yield Backends(*channels)
    for channel in channels:
        channel.close()
