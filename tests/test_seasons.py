"""The moving epidemic method, against R's mem and on calendars that are awkward."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast.cli import main

THRESHOLDS = [f"{name}_threshold" for name in ("onset", "end", "medium", "high", "very_high")]


def winters(first="2012-07-01", last="2021-01-31", peak_day=30, seed=0, **columns):
    dates = pd.date_range(first, last, freq="W")
    mean = 20 + 600 * np.exp(9 * np.cos(2 * np.pi * (dates.day_of_year - peak_day) / 365.25) - 9)
    cases = np.random.default_rng(seed).poisson(mean).astype(float)
    return pd.DataFrame({"date": dates, "new_cases": cases, **columns})


def only(table, **options):
    return sirfast.seasons(table, **options).summary.iloc[0]


@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
def test_thresholds_and_epidemics_equal_those_of_mem(shared):
    rows, thresholds, timing = (
        pd.read_csv(shared / f"expected/anchors/mem-{name}.csv")
        for name in ("series", "thresholds", "timing")
    )

    def dates(seasons, weeks):
        starts = [pd.Timestamp.fromisocalendar(2000 + int(own), 40, 7) for own in seasons]
        return pd.to_datetime(starts) + pd.to_timedelta(7 * (weeks.to_numpy() - 1), "D")

    current = rows.groupby("series", as_index=False)["season"].max().assign(week=1, value=1e6)
    rows = pd.concat([rows, current.assign(season=current["season"] + 1)], ignore_index=True)
    table = pd.DataFrame(
        {
            "region": rows["series"],
            "date": dates(rows["season"], rows["week"]),
            "new_cases": rows["value"],
        }
    )
    result = sirfast.seasons(table, start_week=40)
    found = result.summary.loc[thresholds["series"], THRESHOLDS].to_numpy()
    assert found == pytest.approx(thresholds.iloc[:, 1:].to_numpy(), rel=1e-9)
    used = result.past[result.past["is_used"]]
    timing = timing.sort_values(["series", "season"])
    # mem numbers only the seasons that it used.
    years = used["season"].astype(str).str[:4].astype(int) - 2000
    assert used["onset"].tolist() == dates(years, timing["first"]).tolist()
    assert used["end"].tolist() == dates(years, timing["last"]).tolist()


def test_each_hemisphere_starts_its_seasons_at_its_own_low_point():
    north = [winters(region=f"north {seed}", seed=seed) for seed in range(3)]
    summary = sirfast.seasons(pd.concat([*north, winters(peak_day=212, region="south")])).summary
    assert summary["start_week"].iloc[:3].nunique() == 1
    assert 28 <= summary["start_week"].iloc[0] <= 34
    assert 2 <= summary.loc["south", "start_week"] <= 8
    assert (summary["intensity"] > "baseline").tolist() == [True, True, True, False]


@pytest.mark.parametrize(("days_earlier", "long_season"), [(0, "2015/16"), (1, "2014/15")])
def test_week_53_makes_a_longer_season_in_iso_and_in_mmwr_weeks(days_earlier, long_season):
    table = winters(last="2020-03-01")
    table["date"] -= pd.Timedelta(days=days_earlier)
    series = sirfast.seasons(table, start_week=30).series
    lengths = series.groupby("season", observed=True)["season_week"].max()
    assert lengths.index[lengths == 53].tolist() == [long_season]
    assert set(np.diff(series["season_week"])) == {1, -51, -52}


def test_the_current_season_is_judged_and_moves_no_threshold():
    table = winters()
    usual = only(table)
    edges = usual[["onset_threshold", *THRESHOLDS[2:]]].to_numpy(float)
    for value, name in zip(
        [edges[0] - 1, *edges + 1], ["baseline", "low", "medium", "high", "very_high"], strict=True
    ):
        table.loc[table.index[-1], "new_cases"] = round(value)
        found = only(table)
        assert (found["intensity"], found["season"]) == (name, "2020/21")
        assert found[THRESHOLDS].tolist() == usual[THRESHOLDS].tolist()
    above = table[(table["date"] > "2020-08") & (table["new_cases"] > edges[0])]
    assert found["onset"] == above["date"].iloc[0]
    assert pd.isna(found["end"])
    assert pd.isna(only(table, end="2020-10-01")["onset"])
    assert 2 <= only(table, end="2020-06-01")["end"].month <= 3


def test_excluded_and_broken_seasons_are_not_used_but_a_short_gap_is_bridged():
    table = winters(first="2010-07-01").set_index("date")
    table.loc["2018-08":"2019-06", "new_cases"] *= 9
    table.loc["2013-01-10":"2013-02-20", "new_cases"] = np.nan  # the peak
    table.loc["2016-01-15":"2016-01-21", "new_cases"] = np.nan
    with pytest.warns(sirfast.DataQualityWarning):
        result = sirfast.seasons(table.reset_index(), exclude=[("2018-08-01", "2019-06-30")])
    past = result.past.set_index("season")
    assert past.index[~past["is_used"]].tolist() == ["2009/10", "2012/13", "2018/19"]
    assert 500 < result.summary["high_threshold"].iloc[0] < 750
    assert abs(past.loc["2015/16", "onset"] - pd.Timestamp("2015-12-20")).days <= 14


def test_series_that_cannot_be_judged_say_why():
    table = pd.concat(
        [
            winters(first="2019-07-01", region="new"),
            winters(region="none").assign(new_cases=0),
            winters(last="2020-01-31", region="stopped"),
        ]
    )
    with pytest.warns(sirfast.DataQualityWarning, match="two complete seasons"):
        result = sirfast.seasons(table)
    assert result.summary["status"].tolist() == ["too_few_periods", "few_cases", "stale"]
    assert result.summary["intensity"].isna().all()


def test_days_are_added_up_to_whole_weeks():
    weeks = winters()
    days = pd.DataFrame({"date": pd.date_range("2012-06-25", "2021-02-03"), "new_cases": 0.0})
    days.loc[: 7 * len(weeks) - 1, "new_cases"] = weeks["new_cases"].to_numpy().repeat(7)
    weeks["new_cases"] *= 7
    pd.testing.assert_series_equal(only(days), only(weeks))


def test_other_units_change_only_the_units_of_the_thresholds():
    table = winters().rename(columns={"new_cases": "measurement"})
    table.loc[table["date"].dt.day_of_year.between(29, 35), "measurement"] = 0  # needs an offset
    small, large = (
        sirfast.seasons(table.assign(measurement=table["measurement"] * factor))
        for factor in (1e-4, 1e3)
    )
    found = large.summary[THRESHOLDS].to_numpy()
    assert found == pytest.approx(1e7 * small.summary[THRESHOLDS].to_numpy())
    assert (large.target, large.past["total"].count()) == ("measurement", 0)


@pytest.mark.parametrize(
    "options",
    [{"start_week": 53}, {"exclude": "2020"}, {"exclude": [("2021-01-01", "2020-01-01")]}],
)
def test_bad_arguments_are_refused_by_name(options):
    with pytest.raises(sirfast.InputError, match=next(iter(options))):
        sirfast.seasons(winters(), **options)


def test_the_command_takes_the_arguments(tmp_path):
    winters().to_csv(tmp_path / "in.csv", index=False)
    flags = ["--start-week", "35", "--exclude", "2015-09-01", "2016-08-01", "--table", "past"]
    assert main(["seasons", str(tmp_path / "in.csv"), *flags, "-o", str(tmp_path / "o.csv")]) == 0
    past = pd.read_csv(tmp_path / "o.csv").set_index("season")
    assert past["is_used"].loc["2014/15":"2016/17"].tolist() == [True, False, True]
