"""What Windows does differently, acted out on any system."""

import errno
import io
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import sirfast
from sirfast import cli
from sirfast._normalise import doubts
from sirfast.io import writing

WINDOWS = SimpleNamespace(platform="win32")


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = sirfast.datasets.simulated(regions=1, days=60).assign(region="Łódź")
    frame.to_csv("cases.csv", index=False)


def test_a_file_open_in_excel_is_kept_and_the_error_says_to_close_it(monkeypatch, capsys):
    def refuse(source, _):
        raise PermissionError(errno.EACCES, "Access is denied", str(source))

    Path("out.csv").write_text("old")
    monkeypatch.setattr(writing, "sys", WINDOWS)
    monkeypatch.setattr(Path, "replace", refuse)
    assert cli.main(["analyze", "cases.csv", "-o", "out.csv"]) == 1
    assert "open in another program" in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["cases.csv", "out.csv"]
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize(("is_terminal", "shown"), [(True, rb"\u0141"), (False, "Łódź".encode())])
def test_an_old_code_page_stops_no_table(monkeypatch, is_terminal, shown):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stdout", stream)
    assert cli.main(["analyze", "cases.csv"]) == 0
    assert shown in stream.buffer.getvalue()


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 1)])
def test_a_closed_pipe_is_an_invalid_argument_on_windows_alone(monkeypatch, platform, status):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("sirfast.cli.output.write_csv", refuse)
    with Path("pipe").open("w") as pipe:
        system = SimpleNamespace(platform=platform, stdout=pipe, stderr=sys.stderr)
        monkeypatch.setattr(cli, "sys", system)
        assert cli.main(["analyze", "cases.csv"]) == status


def test_a_suggested_command_is_quoted_for_the_command_prompt(monkeypatch):
    monkeypatch.setattr(doubts, "sys", WINDOWS)
    with doubts.running(["analyze", r"C:\My data\cases.csv"]):
        suggestion = doubts.call_with({"counts": "new"})
    assert suggestion == r'sirfast analyze "C:\My data\cases.csv" --counts new'
