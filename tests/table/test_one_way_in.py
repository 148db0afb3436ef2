"""Every form of one table gives one answer."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import reference
import sirfast
from sirfast._sources import streams
from support import assert_columns_match, assert_matches, by_date, shuffled

NEW = {"confirmed": "new_cases", "deaths": "new_deaths", "recovered": "new_recovered"}
pytestmark = pytest.mark.filterwarnings("ignore:Doubtful data")

INTERVAL = [0, 0.2, 0.3, 0.3, 0.2]


def random_tables(seed):
    """The same regions, of several lengths, as cumulative and as new counts."""
    random, parts = np.random.default_rng(seed), []
    for number in range(random.integers(2, 7)):
        days = random.integers(30, 400)
        cases = 1 + random.poisson(random.uniform(20, 900), days)
        counts = {"new_cases": cases, "new_deaths": cases // 40, "new_recovered": cases // 2}
        dates = pd.date_range("2021-01-01", periods=days) + pd.Timedelta(days=random.integers(9))
        parts.append(pd.DataFrame({"region": f"R{number}", "date": dates, **counts}))
    new = pd.concat(parts, ignore_index=True).assign(population=5_000_000)
    totals = {part: new.groupby("region")[name].cumsum() for part, name in NEW.items()}
    return new.drop(columns=list(NEW.values())).assign(**totals), new


def forms(frame, folder):
    frame.to_csv(folder / "t.csv", index=False)
    frame.to_parquet(folder / "t.parquet")
    yield from (frame, by_date(frame), shuffled(frame), pl.from_pandas(frame))
    yield dd.from_pandas(shuffled(frame), npartitions=3)
    yield from (folder / "t.csv", folder / "t.parquet")
    yield from map(sirfast.read, (shuffled(frame), pl.from_pandas(frame), folder / "t.csv"))


def local(result):
    frame = result if isinstance(result, pd.DataFrame) else result.compute()
    return frame.astype({"region": str}).sort_values(["region", "date"], ignore_index=True)


@pytest.mark.parametrize("seed", range(3))
def test_one_table_gives_one_answer_in_every_form(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "STREAM_ROWS", 100 if seed % 2 else 1 << 20)
    cumulative, new = random_tables(seed)
    expected = reference.analyze(cumulative)
    for frame in (cumulative, new):
        rt = local(sirfast.reproduction_number(frame, serial_interval=INTERVAL))
        for data in forms(frame, tmp_path):
            assert_columns_match(sirfast.analyze(data).summary, expected.summary)
            own = sirfast.reproduction_number(data, serial_interval=INTERVAL)
            assert_columns_match(local(own), rt)
    assert_matches(sirfast.analyze(shuffled(new)), expected)


@pytest.mark.parametrize("counts", ["new", "daily"])
def test_counts_says_what_our_own_names_hold(counts):
    cumulative, new = random_tables(5)
    misnamed = new.rename(columns={name: part for part, name in NEW.items()})
    assert_matches(sirfast.analyze(misnamed, counts=counts), reference.analyze(cumulative))
    with pytest.warns(sirfast.DataQualityWarning, match="pass counts='new'"):
        sirfast.analyze(misnamed)


def test_the_rows_decide_what_cases_are_and_each_count_has_its_own_kind():
    cumulative, new = random_tables(6)
    expected = reference.analyze(cumulative)
    assert_matches(sirfast.analyze(new.rename(columns={"new_cases": "cases"})), expected)
    mixed = cumulative.drop(columns="deaths").assign(new_deaths=new["new_deaths"])
    assert_matches(sirfast.analyze(mixed.rename(columns={"confirmed": "cases"})), expected)


def test_the_first_row_of_new_counts_infects_others():
    cases = np.array([50, 2, 3, 5, 8, 12, 15, 20, 22])
    frame = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=9), "new_cases": cases})
    infectious = np.convolve(cases, INTERVAL)[2:9].sum()
    for data in (frame, sirfast.read(frame)):
        last = sirfast.reproduction_number(data, serial_interval=INTERVAL)["mean"].iloc[-1]
        assert last == pytest.approx((1 + cases[2:].sum()) / (0.2 + infectious))


def test_totals_and_spellings_are_settled_alike_in_every_form(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "STREAM_ROWS", 100)
    clean, _ = random_tables(7)
    frame = pd.concat([clean, clean.query("region == 'R0'").assign(region="World")])
    frame = frame.reset_index(drop=True)
    frame.loc[3, "region"] = "r0 "
    for data in (frame, dd.from_pandas(frame, npartitions=2), tmp_path / "t.parquet"):
        frame.to_parquet(tmp_path / "t.parquet")
        with pytest.warns(sirfast.DataQualityWarning, match="Left out 'World'"):
            summary = sirfast.analyze(data).summary
        assert_columns_match(summary, reference.analyze(clean).summary)
    frame.loc[3, "region"] = "R0"
    assert "World" in sirfast.analyze(sirfast.read(frame, totals=True)).summary.index


def test_an_unknown_argument_is_refused():
    with pytest.raises(TypeError, match="'regions'"):
        sirfast.analyze(random_tables(0)[0], regions=3)
