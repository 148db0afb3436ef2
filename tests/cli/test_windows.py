import os
import select
import signal
import subprocess
import sys

import pandas as pd
import pytest

import sirfast
from sirfast._engine import rows
from sirfast.cli import main
from support import assert_columns_match

FRAME = sirfast.datasets.simulated(regions=9, days=120)


@pytest.fixture
def cases(tmp_path):
    FRAME.to_csv(tmp_path / "cases.csv", index=False)
    return tmp_path / "cases.csv"


@pytest.mark.parametrize("ending", [".csv", ".parquet", ".json"])
def test_a_sweep_written_in_parts_is_the_whole_sweep(cases, ending, monkeypatch):
    monkeypatch.setattr(rows, "_PART_ROWS", 100)
    output = cases.with_name("out" + ending)
    flags = ["--windows", "7,expanding", "--metrics", "gamma", "r2", "--step", "3"]
    assert main(["sweep", str(cases), *flags, "-o", str(output)]) == 0
    written = getattr(pd, "read_" + ending[1:])(output).astype({"date": "M8[s]", "window": str})
    expected = sirfast.sweep(FRAME, windows=[7, "expanding"], metrics=["gamma", "r2"], step=3)
    assert written.columns.tolist() == expected.columns.tolist()
    assert_columns_match(written, expected.astype({"window": str}), rtol=1e-12)


def test_rt_takes_its_flags(cases):
    output = cases.with_name("rt.parquet")
    flags = ["--serial-interval", "4.7", "2.9", "--window", "5", "--level", "0.8"]
    assert main(["rt", str(cases), *flags, "-o", str(output)]) == 0
    expected = sirfast.reproduction_number(FRAME, serial_interval=(4.7, 2.9), window=5, level=0.8)
    assert_columns_match(pd.read_parquet(output), expected, rtol=0)


def test_a_terminal_gets_both_ends_of_a_long_table(cases, capsys, monkeypatch):
    monkeypatch.setattr(rows, "_PART_ROWS", 100)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["sweep", str(cases), "--windows", "20"]) == 0
    out, err = capsys.readouterr()
    assert [word in out for word in ("region 01", "region 05", "region 09", "...")] == [1, 0, 1, 1]
    assert "900 rows" in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_long_work_shows_progress_and_ctrl_c_leaves_no_file(cases):
    import pty
    import termios

    windows = ",".join(map(str, range(1, 200)))
    sirfast.datasets.simulated(regions=400, days=400).to_csv(cases, index=False)
    command = ["sweep", cases, "--windows", windows, "-o", cases.with_name("out.csv")]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    with subprocess.Popen([sys.executable, "-m", "sirfast", *command], stderr=terminal) as process:
        shown = b""
        while b" rows/s" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    os.close(terminal)
    assert b"The sweep" in shown
    assert process.returncode == 130
    assert list(cases.parent.iterdir()) == [cases]
