"""A date that cannot be right is set aside and named. A real case after a silence is not."""

import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from sirfast import _core
from sirfast._normalise import strays
from sirfast._sources import streams

OURS = ["stray_date", "report_before_onset"]
RECORDS = {"counts": "records"}


def told(analysis, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = analysis(*arguments, **options)
    return result, " ".join(str(own.message) for own in caught)


def findings(result):
    quality = result.quality[result.quality["problem"].isin(OURS)]
    return quality[["region", "problem", "rows"]].to_numpy().tolist()


def cases(per_day, first="2023-02-01"):
    days = pd.date_range(first, periods=len(per_day), unit="s").repeat(per_day)
    return pd.DataFrame({"region": "Elm", "date": days})


def reported(per_day=(20,) * 50):
    table = cases(per_day)
    table["report_date"] = table["date"] + pd.to_timedelta(table.index % 4, "D").as_unit("s")
    return table[table["report_date"] <= table["date"].max()].reset_index(drop=True)


def counts(periods=30, freq="7D", regions=("Elm", "Oak")):
    days = pd.date_range("2023-01-01", periods=periods, freq=freq, unit="s")
    rows = pd.MultiIndex.from_product([regions, days], names=["region", "date"])
    return rows.to_frame(index=False).assign(new_cases=lambda own: 50 + own.index % 5)


def typed(table, row, date, column="date"):
    table = table.copy()
    table.loc[row, column] = np.datetime64(date, "s")
    return table


@pytest.mark.parametrize(
    ("column", "date"),
    [
        ("date", "2023-11-02"),
        ("date", "2022-02-11"),
        ("date", "1900-01-01"),
        ("date", "1957-06-30"),
        ("report_date", "2023-03-24"),
        ("report_date", "2024-02-12"),
        ("report_date", "9999-12-31"),
        ("report_date", "1970-01-01"),
    ],
)
def test_a_list_gives_what_it_would_without_its_stray_case(column, date):
    table, without = typed(reported(), 200, date, column), reported().drop(200)
    trend, warning = told(sirfast.trend, table, **RECORDS)
    assert date in warning
    assert findings(trend) == [["Elm", "stray_date", 1]]
    pd.testing.assert_frame_equal(trend.summary, told(sirfast.trend, without, **RECORDS)[0].summary)
    got, wanted = (told(sirfast.nowcast, own, **RECORDS)[0] for own in (table, without))
    pd.testing.assert_frame_equal(got.summary, wanted.summary)


@pytest.mark.parametrize(
    ("table", "row", "date"),
    [
        (counts(regions=["Elm"]), 12, "2203-03-26"),
        (counts(regions=["Elm"]), 12, "2024-03-26"),
        (counts(), 12, "2021-03-26"),
        (counts(60, "D", ["Elm"]), 59, "2024-03-01"),
        (counts(60, "D"), 10, "2023-11-01"),
        (counts(60, "D"), 10, "2023-07-11"),
        (counts(24, "MS"), 5, "9999-12-31"),
    ],
)
def test_a_table_of_counts_gives_what_it_would_without_its_stray_row(table, row, date):
    for analysis in (sirfast.incidence, sirfast.read):
        got, warning = told(analysis, typed(table, row, date))
        assert f"stray date in 'date', far from all the rest: {date}" in warning
        pd.testing.assert_frame_equal(got, told(analysis, table.drop(row))[0])


@pytest.mark.parametrize(("year", "week"), [(2203, 14), (2032, 14), (2024, 14), (2023, 41)])
def test_a_mistyped_week_is_set_aside(year, week):
    table = pd.DataFrame({"year": 2023, "week": range(1, 25), "new_cases": 9})
    table.loc[13, ["year", "week"]] = year, week
    got, warning = told(sirfast.incidence, table, week="iso")
    assert "stray date" in warning
    assert got["date"].max() == pd.Timestamp("2023-06-18")


def snapshots():
    weeks = counts(20, regions=["Elm"])
    return pd.concat(
        [weeks[: n + 1].assign(as_of=weeks["date"][n] + np.timedelta64(3, "D")) for n in range(20)],
        ignore_index=True,
    )


def test_a_snapshot_of_the_wrong_year_does_not_replace_the_latest():
    table = snapshots()
    is_wrong = table["as_of"] == "2023-03-15"
    table.loc[is_wrong, ["as_of", "new_cases"]] = np.datetime64("2024-03-15"), 1
    got, warning = told(sirfast.incidence, table)
    assert "'as_of', far from all the rest: 2024-03-15" in warning
    assert got["new_cases"].min() == 50


def test_a_last_snapshot_months_after_the_others_is_kept():
    table = snapshots().query("as_of != '2023-03-15'")
    last = table.tail(20).assign(as_of=np.datetime64("2023-09-08", "s"), new_cases=70)
    assert set(sirfast.incidence(pd.concat([table, last]))["new_cases"]) == {70}


WAVE = [1, 0, 1, 2, 4, 8, 15, 25, 30, 25, 18, 12, 9, 6, 4, 3, 2, 1, 1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    "per_day",
    [
        [*WAVE, *[0] * 120, 1],
        [*WAVE, *[0] * 400, 1, 0, 2, 5],
        [*[30] * 50, *[0] * 100, 1, 2, 4],
        [*[30] * 50, *[0] * 100, 25],
        [1, *[0] * 60, *[30] * 50],
        [1, *[0] * 20, *WAVE],
        [*[40] * 30, 30, 15, 4, 0, 0, 1],
        [*[20, 20, 20, 20, 20, 0, 0] * 6, 1],
    ],
)
def test_new_outbreaks_and_index_cases_are_kept_without_a_word(per_day):
    assert sirfast.incidence(cases(per_day), **RECORDS)["new_cases"].tolist() == per_day


@pytest.mark.parametrize("rate", [0.003, 0.02, 0.2, 2])
def test_no_case_of_a_rare_disease_is_set_aside(rate):
    for seed in range(100):
        random = np.random.default_rng(seed)
        per_day = random.poisson(rate * random.gamma(0.5, 2, 100).repeat(20))
        days = np.flatnonzero(per_day)
        assert not strays.far_dates(days + 18_000, per_day[days], "cases").stray


@pytest.mark.parametrize(
    ("column", "years", "words"),
    [("report_date", 1, "Set aside 30"), ("date", 20, "Set aside 30"), ("date", 1, "was used")],
)
def test_a_batch_of_cases_in_the_wrong_year(column, years, words):
    table = reported() if column == "report_date" else cases([20] * 50)
    table.loc[100:390:10, column] += np.timedelta64(365 * years, "D")
    assert words in told(sirfast.incidence, table, **RECORDS)[1]


def test_the_late_reports_of_an_outbreak_that_is_over_are_kept():
    table = typed(reported([*WAVE, 0, 0, 0, 1]), 60, "2023-05-20", "report_date")
    assert sirfast.incidence(table, **RECORDS)["new_cases"].sum() == len(table)


def test_a_lone_date_that_may_be_real_is_kept_and_named():
    got, warning = told(sirfast.incidence, cases([*WAVE, *[0] * 400, 1]), **RECORDS)
    assert "2024-03-31 (1 row) is far from the other dates, and was used" in warning
    assert got["new_cases"].iloc[-1] == 1


def test_the_first_row_after_a_pause_in_reporting_is_kept():
    table = counts()
    table.loc[60] = "Elm", pd.Timestamp("2023-12-10"), 190
    assert told(sirfast.incidence, table)[0]["new_cases"].max() == 190


@pytest.mark.parametrize("kind", ["cases", "reports", "counts", "versions"])
def test_any_dates_at_all_leave_some_rows(kind):
    random = np.random.default_rng(3)
    odd = [-(10**14), -719_162, -25_567, 0, 2_932_896, 10**14]
    for size in random.integers(0, 14, 150):
        steps = random.choice([1, 1, 7, 7, 30, 400, 40_000], size)
        days = np.unique(np.r_[19_000 + steps.cumsum(), random.choice(odd, random.integers(3))])
        stray = strays.far_dates(days, random.choice([1, 1, 90], len(days)), kind).stray
        assert {*stray} < {*days} or not len(days)


def test_a_placeholder_amid_a_tables_own_dates_is_real():
    table = cases([1, 0, 0, 2, *[0] * 30, 1, 3], first="1900-01-01")
    assert sirfast.incidence(table, **RECORDS)["new_cases"].sum() == 7


def test_reports_before_their_onset_are_set_aside_by_every_analysis():
    table = reported()
    table.loc[300:339, "report_date"] = table["date"] - np.timedelta64(9, "D")
    trend, warning = told(sirfast.trend, table, **RECORDS)
    assert "40 rows whose 'report_date' is before its 'date'" in warning
    assert findings(trend) == [["Elm", "report_before_onset", 40]]
    assert told(sirfast.incidence, table, **RECORDS)[0]["new_cases"].sum() == len(table) - 40


def test_a_week_may_be_reported_on_before_it_ends():
    table = snapshots()
    table["as_of"] -= np.timedelta64(6, "D")
    assert len(sirfast.incidence(table)) == 20


def test_swapped_columns_lose_no_case_and_give_no_nowcast():
    table = reported().rename(columns={"date": "report_date", "report_date": "date"})
    got, warning = told(sirfast.incidence, table, **RECORDS)
    assert "columns={'date': 'report_date', 'report_date': 'date'}" in warning
    assert got["new_cases"].sum() == len(table)
    with pytest.raises(sirfast.InputError, match="swapped"):
        sirfast.nowcast(table, **RECORDS)


@pytest.mark.parametrize("form", ["frame", "parquet", "dask"])
def test_a_large_table_finds_its_stray_row_by_the_scan(form, tmp_path, monkeypatch):
    monkeypatch.setattr(strays, "_ROWS_LOOKED_AT", 0)
    monkeypatch.setattr(streams, "STREAM_ROWS", 50)
    clean = counts(60, "D")
    table = typed(clean, 70, "2032-01-11")
    if form == "parquet":
        table.to_parquet(tmp_path / "counts.parquet", row_group_size=50)
        table = tmp_path / "counts.parquet"
    elif form == "dask":
        table = pytest.importorskip("dask.dataframe").from_pandas(table, npartitions=2)
    trend = told(sirfast.trend, table)[0]
    assert findings(trend) == [["Oak", "stray_date", 1]]
    assert trend.summary["date"].max() == clean["date"].max()


def test_an_even_frame_has_no_second_look_at_its_dates(monkeypatch):
    monkeypatch.setattr(strays, "_ROWS_LOOKED_AT", 0)
    monkeypatch.delattr(_core, "rows_by_day")
    assert len(sirfast.trend(counts(60, "D")).summary) == 2


@pytest.mark.parametrize("ahead", [0, 40])
def test_a_sample_clears_a_frame_without_weekends_but_no_date_ahead(ahead, monkeypatch):
    monkeypatch.setattr(strays, "_ROWS_LOOKED_AT", 0)
    table = counts(60, "B", [*"abcdefghijkl"])
    if ahead:
        table = typed(table, 10, table["date"].max() + np.timedelta64(ahead, "D"))
    else:
        monkeypatch.delattr(strays, "_judged")
    assert findings(told(sirfast.trend, table)[0]) == [["a", "stray_date", 1]] * bool(ahead)


@pytest.mark.parametrize("unit", ["s", "us", "ns"])
def test_the_cores_rows_by_day_are_numpys(unit):
    seconds = np.random.default_rng(1).integers(-(10**9), 10**9, 600_000)
    times = seconds.astype("M8[s]").astype(f"M8[{unit}]")
    times[::7] = np.datetime64("NaT", "s")
    wanted = np.unique(times[~np.isnat(times)].astype("M8[D]").view("i8"), return_counts=True)
    np.testing.assert_array_equal(strays.tally_of(times, 2), wanted)
    np.testing.assert_array_equal(strays.tally_of(pa.chunked_array([times]), 1), wanted)


@pytest.mark.parametrize("silence", [406, 4004])
@pytest.mark.parametrize(("cases", "is_kept"), [(140, True), (4, False)])
def test_a_lone_row_with_an_outbreak_s_count_is_kept(silence, cases, is_kept):
    days = np.r_[0:700:7, 693 + silence] + 14_000
    frame = pd.DataFrame({"date": days.astype("M8[D]"), "new_cases": [3] * 100 + [cases]})
    result, _ = told(sirfast.trend, frame)
    assert result.summary["status"].tolist() == ["surge" if is_kept else "few_cases"]


def test_a_cluster_of_listed_cases_is_kept_after_many_years():
    days = np.r_[0:700:23, [5000] * 40] + 14_000
    result, _ = told(sirfast.trend, pd.DataFrame({"date": days.astype("M8[D]")}), **RECORDS)
    assert result.summary[["reported", "status"]].to_numpy().tolist() == [[40, "surge"]]


@pytest.mark.parametrize("options", [{}, RECORDS])
def test_a_table_with_no_possible_date_is_refused_for_its_dates(options):
    onsets, reports = ["2204-03-01", "2169-03-01"], ["2024-03-01", "2024-03-02"]
    table = pd.DataFrame({"reference_date": onsets, "report_date": reports, "count": [4, 2]})
    with pytest.raises(sirfast.InputError, match="No row has dates that can be right"):
        sirfast.incidence(table, **options)
