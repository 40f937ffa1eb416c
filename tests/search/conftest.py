import pytest

from sisopt_optimiser.backends import Backends
from sisopt_optimiser.search import exact, sketch


@pytest.fixture(scope="module")
def backends(stack):
    names = ("reliability", "costing", "scheduling")
    channels = [stack[name].channel() for name in names]
    yield Backends(*channels)
    for channel in channels:
        channel.close()


@pytest.fixture
def in_miniature(monkeypatch):
    """Else the sketch alone would solve a small case, and the merge never bound or split it."""
    monkeypatch.setattr(sketch, "WIDTH", 2)
    monkeypatch.setattr(exact, "_WORTH_A_CALL", 5)
    monkeypatch.setattr(exact, "_RIVALS_AT_ONCE", 20)
