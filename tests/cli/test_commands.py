import json
import subprocess
import sys

import pandas as pd
import pytest

import sirfast
from sirfast.cli import main
from support import assert_columns_match, run_python, table

DATES = ["first_date", "last_date", "onset", "lasting_onset"]


@pytest.fixture
def cases(tmp_path):
    sirfast.datasets.simulated(regions=3, days=200).to_csv(tmp_path / "cases.csv", index=False)
    return tmp_path / "cases.csv"


def test_the_demo_pipes_a_few_readable_lines_and_the_name_of_its_page(tmp_path):
    done = run_python("-m", "sirfast", "demo", "-o", str(page := tmp_path / "demo.html"))
    assert (done.returncode, done.stderr) == (0, "")
    title, _, *lines, _, last = done.stdout.splitlines()
    assert "simulated" in title
    said = dict(line.split(maxsplit=1) for line in lines)
    assert list(said) == ["alerts", "trend", "seasons", "forecast", "analyze"]
    assert said["alerts"].startswith("1 in the latest week. Lakes had")
    assert not any("nan" in line or " 0 regions" in line or len(line) > 100 for line in lines)
    assert last == f"Wrote {page}"
    assert "Lakes" in page.read_text("utf-8")


def test_the_demo_writes_the_summary_of_analyze_to_a_table(tmp_path):
    assert main(["demo", "-o", str(tmp_path / "demo.csv")]) == 0
    assert pd.read_csv(tmp_path / "demo.csv")["beta"].notna().sum() == 12


def test_a_terminal_gets_a_narrow_table(cases, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["analyze", str(cases)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].split()[:3] == ["confirmed", "beta", "gamma"]
    assert max(map(len, lines)) <= 110


@pytest.mark.parametrize(
    ("ending", "load"),
    [
        (".csv", lambda path: pd.read_csv(path, parse_dates=DATES)),
        (".parquet", pd.read_parquet),
        (
            ".json",
            lambda path: pd.DataFrame(json.loads(path.read_text())).astype(
                dict.fromkeys(DATES, "M8[s]")
            ),
        ),
    ],
)
def test_flags_and_outputs_match_the_function(cases, ending, load):
    output = cases.with_name("out" + ending)
    flags = [
        "--start",
        "2020-03-01",
        "--recovery",
        "lag",
        "--recovery-days",
        "9",
        "--population",
        "1e8",
    ]
    assert main(["analyze", str(cases), *flags, "-o", str(output)]) == 0
    options = {"start": "2020-03-01", "recovery": "lag", "recovery_days": 9, "population": 1e8}
    expected = sirfast.analyze(pd.read_csv(cases), **options).summary.reset_index()
    assert load(output).columns.tolist() == expected.columns.tolist()
    assert_columns_match(expected, load(output), rtol=1e-12)


def test_bad_data_is_status_1_and_keeps_the_old_output(tmp_path, capsys):
    table([1, 2], days=[0, 0]).to_csv(tmp_path / "bad.csv", index=False)
    (tmp_path / "out.csv").write_text("old")
    assert main(["analyze", str(tmp_path / "bad.csv"), "-o", str(tmp_path / "out.csv")]) == 1
    assert "duplicate rows" in capsys.readouterr().err
    assert (tmp_path / "out.csv").read_text() == "old"


def test_a_missing_file_is_status_1(tmp_path, capsys):
    assert main(["analyze", str(tmp_path / "absent.csv")]) == 1
    assert "absent.csv" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments", [[], ["analyze"], ["demo", "-o", "x.doc"], ["analyze", "x.csv", "--threads", "0"]]
)
def test_bad_usage_is_status_2(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == 2


@pytest.mark.parametrize(
    "command",
    [
        "demo",
        "analyze",
        "sweep",
        "rt",
        "trend",
        "kinetics",
        "waves",
        "report",
        "incidence",
        "forecast",
        "backtest",
        "change-points",
    ],
)
def test_the_example_in_each_help_runs(command, cases, capsys, monkeypatch):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    example = capsys.readouterr().out.splitlines()[-1].split()
    monkeypatch.chdir(cases.parent)
    assert example[:2] == ["sirfast", command]
    assert main(example[1:]) == 0
    assert cases.with_name(example[-1]).stat().st_size > 100


def test_the_version_is_printed():
    assert run_python("-m", "sirfast", "--version").stdout == f"sirfast {sirfast.__version__}\n"


def test_a_closed_pipe_ends_quietly(cases):
    command = [sys.executable, "-m", "sirfast", "sweep", cases]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@pytest.mark.parametrize(("library", "output"), [("jinja2", "x.html"), ("xlsxwriter", "x.xlsx")])
def test_a_missing_library_gives_the_install_command(cases, library, output, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    assert main(["report", str(cases), "-o", str(cases.with_name(output))]) == 1
    assert 'pip install "sirfast[report]"' in capsys.readouterr().err
    assert list(cases.parent.iterdir()) == [cases]
