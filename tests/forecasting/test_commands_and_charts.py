import matplotlib
import pandas as pd
import pytest
from matplotlib import pyplot

import sirfast
from forecast_data import epidemics, reports
from sirfast.cli import main

matplotlib.use("agg")

TABLE = reports(epidemics(2, 40, 0), [0.6, 0.3, 0.1], 0, "7D")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("in.csv", index=False)

    def command(line):
        assert main([*line.split(), "-o", "out.csv"]) == 0
        return pd.read_csv("out.csv")

    return command


@pytest.mark.parametrize(
    ("line", "options", "table", "column"),
    [
        (
            "nowcast --sum-days 14 --as-of 2021-09-04",
            {"sum_days": 14, "as_of": "2021-09-04"},
            "summary",
            "median",
        ),
        ("nowcast --max-delay 21", {"max_delay": 21}, "delays", "share"),
        (
            "forecast --no-pool --quantiles 0.1,0.9",
            {"pool": False, "quantiles": [0.1, 0.9]},
            "quantiles",
            "value",
        ),
        ("backtest --horizon 2 --origins 6", {"horizon": 2, "origins": 6}, "scores", "wis"),
    ],
)
def test_a_command_gives_what_its_function_does(run, line, options, table, column):
    name, flags = line.split(maxsplit=1)
    expected = getattr(getattr(sirfast, name)(TABLE, **options), table)[column]
    written = run(f"{name} in.csv {flags} --table {table}")[column]
    assert written.tolist() == pytest.approx(expected.tolist())


def test_a_submission_is_written_and_scored(run):
    run("forecast in.csv --end 2021-07-03 --hubverse admissions").to_csv("hub.csv", index=False)
    expected = sirfast.score(sirfast.forecast(TABLE, end="2021-07-03"), TABLE)["wis"].mean()
    assert run("score hub.csv in.csv --mean-by")["wis"].tolist() == pytest.approx([expected])


@pytest.mark.parametrize("name", ["nowcast", "forecast", "backtest"])
def test_a_fan_chart_shows_the_medians_of_its_region(name):
    result = getattr(sirfast, name)(TABLE)
    axes = getattr(sirfast.plot, name)(result, region="r0001")
    rows = result.scores.query("horizon == 1") if name == "backtest" else result.summary
    medians = rows["median"][rows["region"] == "r0001"].tolist()
    assert list(axes.lines[0].get_ydata())[: len(medians)] == medians
    assert len(axes.collections) == 2
    pyplot.close("all")
