"""The trend from every form of table, on the command line and as a picture."""

import pickle
import sys

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import sirfast
from sirfast._engine import rows, scanning
from sirfast.cli import main
from support import assert_columns_match, by_date, damaged, day, may_warn_of, new_cases

COVID = (4.7, 2.9)
FRAME = sirfast.datasets.simulated(regions=19, days=150)
RATES = {"Falling": -0.03, "Fast": 0.06, "Slow": 0.02, "World": 0.07}
RANKED = pd.concat(
    [new_cases(np.round(500 * np.exp(g * np.arange(40))), region=name) for name, g in RATES.items()]
    + [new_cases([0] * 37 + [1, 1, 3], region="Tiny")]
)


@may_warn_of("Doubtful data", "set reports aside")
def test_a_region_gives_the_same_bits_in_any_company_and_on_any_threads():
    frame = damaged(sirfast.datasets.simulated(regions=60, days=400), 0)
    lengths = 20 + 6 * frame["region"].str[-2:].astype(int)
    frame = frame[frame["date"] < frame["date"].min() + pd.to_timedelta(lengths, "D")]
    expected = sirfast.trend(frame, serial_interval=COVID, threads=1).series
    threaded = sirfast.trend(by_date(frame), serial_interval=COVID, threads=3).series
    pd.testing.assert_frame_equal(threaded, expected, check_exact=True)
    for name in expected["region"].unique()[9::7]:
        alone = sirfast.trend(frame[frame["region"] == name], serial_interval=COVID).series
        assert alone["rt"].notna().any()
        assert_columns_match(alone, expected[expected["region"] == name], rtol=0)


@may_warn_of("Doubtful data", "set reports aside")
@pytest.mark.filterwarnings("ignore::DeprecationWarning:dask")
@pytest.mark.parametrize("form", ["stream", "dask"])
def test_streams_and_dask_give_the_result_of_a_frame(form, tmp_path, monkeypatch):
    frame = by_date(damaged(FRAME, 1))
    expected = sirfast.trend(frame, serial_interval=COVID)
    frame.to_parquet(tmp_path / "cases.parquet", row_group_size=500)
    monkeypatch.setattr(scanning, "_ROWS_HELD", 700)
    data = dd.from_pandas(frame, npartitions=3) if form == "dask" else tmp_path / "cases.parquet"
    with dask.config.set(scheduler="synchronous"):
        result = sirfast.trend(data, serial_interval=COVID)
        series = result.series.compute() if form == "dask" else result.series
    assert_columns_match(series.sort_values("region", kind="stable"), expected.series, rtol=0)
    assert_columns_match(result.summary.reset_index(), expected.summary.reset_index(), rtol=0)
    assert_columns_match(result.quality, expected.quality)


def test_start_hides_rows_and_the_summary_is_the_last_of_them():
    whole = sirfast.trend(RANKED).series
    late = pickle.loads(pickle.dumps(sirfast.trend(RANKED, start=day(30))))
    assert_columns_match(late.series, whole[whole["date"] >= day(30)], rtol=0)
    assert_columns_match(late.summary.reset_index(), whole[whole["date"] == day(39)], rtol=0)
    assert late.summary.index[late.summary["is_total"]].tolist() == ["World"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "level is 95"),
        ({"serial_interval": 5}, "serial_interval is 5"),
        ({"serial_interval_error": (1, 1)}, "needs a serial_interval"),
        ({"serial_interval": COVID, "serial_interval_error": -1}, "serial_interval_error is -1"),
        ({"serial_interval": [0, 1], "serial_interval_error": (1, 1)}, "not as weights"),
        ({"start": "2030-01-01"}, "no usable count on or after start"),
    ],
)
def test_a_bad_argument_is_refused_by_name(options, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.trend(RANKED, **options)


def test_the_command_writes_the_series_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_PART_ROWS", 100)
    RANKED.to_csv(tmp_path / "in.csv", index=False)
    flags = "--serial-interval 4.7 2.9 --serial-interval-error 0.5 0.3 --level 0.8".split()  # noqa: SIM905
    assert main(["trend", str(tmp_path / "in.csv"), *flags, "-o", str(tmp_path / "o.parquet")]) == 0
    options = {"serial_interval": COVID, "serial_interval_error": (0.5, 0.3), "level": 0.8}
    expected = sirfast.trend(RANKED, **options).series
    assert_columns_match(pd.read_parquet(tmp_path / "o.parquet"), expected, rtol=0)


@pytest.mark.parametrize(("command", "totals"), [("trend", ["World"]), ("rt", [])])
def test_a_terminal_gets_the_fastest_growing_first(command, totals, tmp_path, capsys, monkeypatch):
    RANKED.to_csv(tmp_path / "in.csv", index=False)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main([command, str(tmp_path / "in.csv"), "--serial-interval", "4.7", "2.9"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()[2:]]
    assert names == ["Fast", "Slow", "Falling", "Tiny", *totals]


@pytest.mark.parametrize(
    ("interval", "column", "unit"), [(None, "growth_rate", 100), (COVID, "rt", 1)]
)
def test_the_picture_has_the_reports_the_curve_and_its_change(interval, column, unit):
    result = sirfast.trend(
        new_cases([700, 1400, 2100, 2800], days=[0, 7, 14, 21]), serial_interval=interval
    )
    figure = Figure(layout="constrained")
    upper = sirfast.plot.trend(result, ax=figure.subplots())
    heights = [bar.vertices[:, 1].max() for bar in upper.collections[0].get_paths()]
    assert heights == [100, 200, 300, 400]
    np.testing.assert_allclose(upper.lines[0].get_ydata(), result.series["expected"])
    np.testing.assert_allclose(figure.axes[1].lines[0].get_ydata(), unit * result.series[column])
