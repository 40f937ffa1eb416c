"""Generate the Python stubs from proto/, or with --check verify that they are current."""

import importlib.resources
import sys
import tempfile
from pathlib import Path

from grpc_tools import protoc

ROOT = Path(__file__).resolve().parent.parent
PROTOS = ROOT / "proto"
TARGET = ROOT / "shared"


def generate() -> dict[Path, str]:
    """Return the text of each stub by its path below the source root."""
    tools = Path(sys.executable).parent
    sources = sorted(PROTOS.rglob("*.proto"))
    services = [source for source in sources if "\nservice " in source.read_text("utf-8")]
    with tempfile.TemporaryDirectory() as folder:
        for outputs, files in (
            (("python", "mypy"), sources),
            (("grpc_python", "mypy_grpc"), services),
        ):
            status = protoc.main(
                [
                    "protoc",
                    f"-I{PROTOS}",
                    f"-I{importlib.resources.files('grpc_tools') / '_proto'}",
                    f"--plugin={tools / 'protoc-gen-mypy'}",
                    f"--plugin={tools / 'protoc-gen-mypy_grpc'}",
                    *(
                        f"--{output}_out={'quiet:' * ('mypy' in output)}{folder}"
                        for output in outputs
                    ),
                    *map(str, files),
                ]
            )
            if status:
                sys.exit(status)
        return stubs_in(Path(folder))


def stubs_in(folder: Path) -> dict[Path, str]:
    found = [*folder.rglob("*_pb2*.py"), *folder.rglob("*_pb2*.pyi")]
    return {path.relative_to(folder): path.read_text("utf-8") for path in found}


def main() -> None:
    fresh, present = generate(), stubs_in(TARGET)
    stale = sorted(path for path in fresh | present if fresh.get(path) != present.get(path))
    if "--check" in sys.argv and stale:
        sys.exit(f"Stale stubs, run `make stubs`: {', '.join(map(str, stale))}")
    for path in stale:
        if path in fresh:
            (TARGET / path).write_text(fresh[path], "utf-8")
        else:
            (TARGET / path).unlink()


if __name__ == "__main__":
    main()
