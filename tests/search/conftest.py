import pytest

from sisopt_optimiser.search.rostered import beam_search, exact


@pytest.fixture
def in_miniature(monkeypatch):
    """Else the beam search alone would solve a small case, and the merge have nothing to do."""
    monkeypatch.setattr(beam_search, "WIDTH", 2)
    monkeypatch.setattr(exact, "_WORTH_A_CALL", 5)
    monkeypatch.setattr(exact, "_RIVALS_AT_ONCE", 20)
