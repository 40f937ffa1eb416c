"""The example cases that ship with sisctl."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def shipped_examples() -> dict[str, Path]:
    """By name. A wheel holds them in the package; a checkout, at its top."""
    packaged = _PACKAGE / "example_cases"
    folder = packaged if packaged.is_dir() else _PACKAGE.parents[1] / "examples"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}
