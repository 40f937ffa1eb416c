from pathlib import Path

import pytest

from sisctl.reading import CaseError, read_case


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads text or bytes as case.yaml in an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def read_content(content, *arguments):
        Path("case.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_case("case.yaml", *arguments)

    return read_content


@pytest.fixture
def refused(read):
    """The lines of the error that such content gets."""

    def error_lines(content, *arguments):
        with pytest.raises(CaseError) as caught:
            read(content, *arguments)
        return str(caught.value).splitlines()

    return error_lines
