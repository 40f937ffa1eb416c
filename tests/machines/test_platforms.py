"""What can be tried of other platforms here."""

import io
import sys

import pytest

from sisctl import terminal
from sisopt.runtime import platforms


def test_windows_gets_its_own_names_and_quotes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert platforms.program_file("nats-server") == "nats-server.exe"
    assert platforms.command_text([r"C:\a\sisctl", "my case"]) == r'C:\a\sisctl "my case"'
    assert platforms.tied_to_parent() == {}


def test_only_windows_waits_for_a_file_that_is_open(monkeypatch):
    refusals = [PermissionError()] * 3

    def replace():
        if refusals:
            raise refusals.pop()
        return "replaced"

    with pytest.raises(PermissionError):
        platforms.despite_sharing(replace)
    monkeypatch.setattr(sys, "platform", "win32")
    assert platforms.despite_sharing(replace) == "replaced"


def test_no_name_reverses_the_figures_after_it(monkeypatch):
    from rich.table import Table

    monkeypatch.setattr(sys, "stdout", io.StringIO())
    table = Table.grid(padding=(0, 1))
    table.add_row("λ\u202epump\u2067", "1.2e-3")
    table.add_row("λpump", "4.5e-3")
    terminal.output().print(table)
    assert sys.stdout.getvalue() == "λpump 1.2e-3\nλpump 4.5e-3\n"
