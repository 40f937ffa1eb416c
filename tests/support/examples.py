"""Runs the programs in examples/."""

import contextlib
import subprocess
import sys
from pathlib import Path

from tests.support.processes import clean_environment
from tests.support.tools import missing, program

EXAMPLES = Path(__file__).parents[2] / "examples"
PAPER_STARTER = Path(__file__).parents[1] / "release" / "first" / "starter.yaml"
"""One small function whose crews follow the paper's model, so that its search solves rosters."""


@contextlib.contextmanager
def started(example, *arguments, **settings):
    """Its process, which is killed at the end."""
    interpreter = sys.executable
    if example.startswith("node/"):
        interpreter = program("node")
        if not (EXAMPLES / "node/node_modules").is_dir():
            missing("`npm ci` in examples/node")
    command = [interpreter, EXAMPLES / example, *arguments]
    environment = clean_environment(**settings)
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def output_of(example, *arguments, **settings):
    with started(example, *arguments, **settings) as process:
        lines = process.stdout.read().splitlines()
        assert process.wait() == 0
    return lines
