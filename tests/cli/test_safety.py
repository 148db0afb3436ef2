"""A command harms neither its input nor the terminal, and leaves nothing behind."""

import signal
import sys
from pathlib import Path

import pytest

import sirfast
from sirfast.cli import main
from sirfast.io import writing

FRAME = sirfast.datasets.simulated(regions=2, days=60)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    FRAME.to_csv("data/cases.csv", index=False)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} data/cases.csv -o data/cases.csv" for name in ("analyze", "report", "waves")),
        "rt data/cases.csv --serial-interval 5 2 -o data/../data/cases.csv",
        "sweep cases.parquet -o cases.parquet",
        "analyze data/cases.csv -o soft.csv",
        "analyze data/cases.csv -o hard.csv",
        "analyze data -o hard.csv",
        "analyze data -o data/new.csv",
        "analyze data/cases.csv --population side.csv -o side.csv",
        "sweep data/cases.csv --periods side.csv -o side.csv",
        "kinetics data/cases.csv --area side.csv -o side.csv",
        "kinetics data/cases.csv --phases side.csv -o side.csv",
    ],
)
def test_an_output_that_is_an_input_is_refused(command, capsys):
    Path("soft.csv").symlink_to("data/cases.csv")
    Path("hard.csv").hardlink_to("data/cases.csv")
    Path("side.csv").write_text("region,n\nA,1\n")
    FRAME.to_parquet("cases.parquet")
    before = contents()
    assert main(command.split()) == 1
    assert "error: The output" in capsys.readouterr().err
    assert contents() == before


def test_an_earlier_output_is_replaced_and_a_tilde_is_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    Path("out.csv").write_text("old")
    assert main(["analyze", "data", "--output=~/out.csv"]) == 0
    assert "beta" in Path("out.csv").read_text()
    sirfast.analyze(FRAME).to_excel("~/out.xlsx")
    assert Path("out.xlsx").exists()


def test_control_codes_reach_no_terminal(capsys, monkeypatch):
    frame = FRAME.assign(region="\x1b]0;x\x07\x9b" + FRAME["region"].astype(str))
    frame.to_csv("data/cases.csv", index=False)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["analyze", "data"]) == 0
    assert main(["sweep", "data"]) == 0
    assert main(["analyze", "\x1b[2J.csv"]) == 1
    for shown in (*capsys.readouterr(), repr(sirfast.analyze(frame))):
        assert r"\x1b" in shown
        assert shown.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "number", [signal.SIGTERM, getattr(signal, "SIGHUP", 0) or signal.SIGBREAK]
)
def test_a_signal_to_stop_leaves_no_file(monkeypatch, number):
    def stop(_):
        assert callable(signal.getsignal(number))
        signal.raise_signal(number)

    usual = signal.signal(number, signal.SIG_DFL)
    monkeypatch.setattr(writing, "_to_arrow", stop)
    before = contents()
    assert main(["analyze", "data", "-o", "out.csv"]) == 128 + number
    assert contents() == before
    assert signal.signal(number, usual) == signal.SIG_DFL
