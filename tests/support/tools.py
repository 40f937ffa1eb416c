"""Programs that are not part of the Python environment."""

import os
import shutil

import pytest


def missing(what):
    """Skip the test, except in CI, which must run everything."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def program(name):
    return shutil.which(name) or missing(f"{name} on the PATH")
