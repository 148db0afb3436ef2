"""Every form of the same table gives the same result."""

import datetime as dt

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sirfast
from support import assert_columns_match, by_date, day, may_warn_of, shuffled, table

COUNTS = ["confirmed", "deaths", "recovered"]
FRAME = sirfast.datasets.simulated(regions=21, days=300)
EXPECTED = sirfast.analyze(FRAME)


def counts_as(dtype):
    return lambda frame: frame.astype(dict.fromkeys(COUNTS, dtype))


def dates_as(convert):
    return lambda frame: frame.assign(date=convert(frame["date"]))


def arrow_with(name, convert):
    def make(frame):
        arrow = pa.table(frame)
        return arrow.set_column(arrow.column_names.index(name), name, convert(arrow[name]))

    return make


def unevenly_chunked(frame):
    def cut(column, size):
        array = column.combine_chunks()
        return pa.chunked_array(
            [array[:0]] + [array[i : i + size] for i in range(0, len(array), size)]
        )

    arrow = pa.table(frame)
    return pa.table({n: cut(arrow[n], 501 + 97 * i) for i, n in enumerate(arrow.column_names)})


def dictionary_for_each_chunk(column):
    array = column.combine_chunks()
    return pa.chunked_array(
        [array[i : i + 999].dictionary_encode() for i in range(0, len(array), 999)]
    )


def unaligned(frame):
    packed = np.zeros(len(frame), [("pad", "i1"), ("confirmed", "i8")])
    packed["confirmed"] = frame["confirmed"]
    return pd.DataFrame({**frame, "confirmed": packed["confirmed"]}, copy=False)


FORMS = {
    "object keys": lambda f: f.astype({"region": object}),
    "python strings": lambda f: f.astype({"region": "string[python]"}),
    "arrow strings": lambda f: f.astype({"region": "string[pyarrow]"}),
    "categorical keys": lambda f: f.astype({"region": "category"}),
    "unsorted categories": lambda f: f.astype(
        {"region": pd.CategoricalDtype(["unused", *f["region"].unique()[::-1]])}
    ),
    **{f"{t} counts": counts_as(t) for t in ["i4", "u4", "u8", "f4", "f8", "Int64", "Float64"]},
    **{f"{t} counts": counts_as(t) for t in ["object", "str", "category", "int64[pyarrow]"]},
    **{f"dates in {u}": dates_as(lambda d, u=u: d.dt.as_unit(u)) for u in ["s", "ms", "ns"]},
    "text dates": dates_as(lambda d: d.dt.strftime("%Y-%m-%d")),
    "text with an offset": dates_as(lambda d: d.dt.strftime("%Y-%m-%dT23:30:00-08:00")),
    "date objects": dates_as(lambda d: d.dt.date),
    "periods": dates_as(lambda d: d.dt.to_period("D")),
    "categorical dates": dates_as(lambda d: d.astype("category")),
    "summer time": dates_as(lambda d: d.dt.tz_localize("Europe/Rome")),
    "varying hours": dates_as(lambda d: d + pd.to_timedelta(d.dt.day % 24, unit="h")),
    "ends of days": dates_as(lambda d: d.dt.as_unit("ns") + pd.Timedelta(86_400 * 10**9 - 1)),
    "date index": lambda f: f.set_index("date").rename_axis(None),
    "key and date index": lambda f: f.set_index(["region", "date"]),
    "synonyms": lambda f: f.rename(columns={"region": "Country", "confirmed": " CASES"}),
    "strided": lambda f: f.loc[f.index.repeat(3)].iloc[::3],
    "backwards in memory": lambda f: f.iloc[::-1].copy().iloc[::-1],
    "newest first": lambda f: f.iloc[::-1],
    "unaligned": unaligned,
    "arrow table": pa.table,
    "arrow slice": lambda f: pa.table(pd.concat([f[:5], f, f[:3]], ignore_index=True))[5:-3],
    "uneven chunks": unevenly_chunked,
    "arrow reader": lambda f: pa.table(f).to_reader(max_chunksize=700),
    "small strings": arrow_with("region", lambda c: c.cast(pa.string())),
    "string views": arrow_with("region", lambda c: c.cast(pa.string_view())),
    "dictionaries": arrow_with("region", dictionary_for_each_chunk),
    "date32": arrow_with("date", lambda c: c.cast(pa.date32())),
    "date64": arrow_with("date", lambda c: c.cast(pa.date64())),
    "decimals": arrow_with("deaths", lambda c: c.cast(pa.decimal128(38, 0))),
    "arrow zone": lambda f: pa.table(f.assign(date=f["date"].dt.tz_localize("Asia/Tokyo"))),
    "polars": pl.from_pandas,
    "polars categories": lambda f: pl.from_pandas(f).cast({"region": pl.Categorical}),
    "duckdb": lambda f: duckdb.from_arrow(pa.table(f)),
}


@pytest.mark.parametrize("order", [pd.DataFrame.copy, by_date, shuffled])
@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_same_result(form, order):
    analysis = sirfast.analyze(FORMS[form](order(FRAME)))
    pd.testing.assert_frame_equal(analysis.summary, EXPECTED.summary, check_exact=True)
    pd.testing.assert_frame_equal(analysis.series, EXPECTED.series, check_exact=True)


@may_warn_of("missing_value")
@pytest.mark.parametrize("order", [pd.DataFrame.copy, by_date])
@pytest.mark.parametrize("dtype", ["Int64", "Int32", "Float64", "int64[pyarrow]", object])
def test_nulls_are_blanks(dtype, order):
    holed = order(
        FRAME.assign(**{n: FRAME[n].mask(FRAME.index % (7 + len(n)) == 0) for n in COUNTS})
    )
    analysis, expected = sirfast.analyze(counts_as(dtype)(holed)[3:]), sirfast.analyze(holed[3:])
    pd.testing.assert_frame_equal(analysis.summary, expected.summary)
    pd.testing.assert_frame_equal(analysis.quality, expected.quality)


@may_warn_of("too_few_points")
@pytest.mark.parametrize(
    "keys",
    [
        [-3, 2, 10],
        np.array([1, 7, 200], np.uint8),
        np.array([1, 2**63, 2**64 - 1], np.uint64),
        pd.array([1, 2, 3], "Int32"),
        pd.Categorical([4, 5, 60]),
        [-2.5, -1.0, 1001.0],
        [False, True],
        [day(-20_000), day(0), day(1)],
        [dt.date(2020, 1, 1), dt.date(2020, 2, 1)],
        ["NA", "Z", "a", "a\0", "Éire", "中国"],
    ],
    ids=str,
)
def test_keys_keep_their_values_and_are_sorted(keys):
    frame = table(range(len(keys)), region=keys, days=[0] * len(keys))
    analysis = sirfast.analyze(frame[::-1])
    assert analysis.summary.index.tolist() == analysis.series["region"].tolist() == list(keys)
    assert analysis.summary["confirmed"].tolist() == list(range(len(keys)))


@may_warn_of("too_few_points")
def test_several_keys_index_the_result_and_a_part_may_be_blank():
    frame = table([1, 2, 3], days=[0] * 3, region=["B", "A", "A"], province=[None, None, "x"])
    analysis = sirfast.analyze(frame, by=["region", "province"], population={"A": 50})
    assert analysis.summary.index.names == ["region", "province"]
    assert analysis.summary[["confirmed", "population"]].to_numpy().tolist() == [
        [3, 50],
        [2, 50],
        [1, 1_000_000],
    ]
    assert analysis.series["province"].isna().tolist() == [False, True, True]
    assert analysis.quality.columns[:3].tolist() == ["region", "province", "problem"]


def test_vintages_are_analysed_apart():
    frame = pd.concat([FRAME.assign(vintage=2), FRAME.assign(vintage=1, deaths=0)])
    summary = sirfast.analyze(by_date(frame), by=["vintage", "region"]).summary
    assert_columns_match(summary.loc[2], EXPECTED.summary, rtol=0)
    assert (summary.loc[1, "tau"] > summary.loc[2, "tau"]).all()


def test_a_table_without_keys_is_one_region():
    summary = sirfast.analyze(FRAME[:300].drop(columns="region")).summary
    assert summary.index.tolist() == ["all"]
    assert_columns_match(summary, EXPECTED.summary[:1], rtol=0)


def test_columns_names_what_is_not_recognised():
    frame = FRAME.rename(columns={"region": "uf", "confirmed": "casos"}).assign(cases=0)
    analysis = sirfast.analyze(frame, columns={"region": "uf", "confirmed": "casos"})
    pd.testing.assert_frame_equal(analysis.summary, EXPECTED.summary)


@pytest.mark.parametrize("population", [500, {"A": 500, "Z": 1}, pd.Series({"A": 500.0})])
def test_the_population_argument_overrides_the_column(population):
    frame = table([1, 2, 3], recovered=[0, 1, 1], population=[7, 8, 9])
    assert sirfast.analyze(frame, population=population).summary.loc["A", "susceptible"] == 497


def test_a_population_on_the_last_row_serves_the_whole_region():
    frame = FRAME.assign(population=FRAME["population"].where(FRAME.index % 300 == 299))
    pd.testing.assert_frame_equal(sirfast.analyze(frame).summary, EXPECTED.summary)


@may_warn_of("recovered_never_reported")
def test_several_times_in_a_day_are_integrated_as_they_are():
    analysis = sirfast.analyze(table([4, 8, 12], recovered=0, days=[0, 0.25, 0.5]), end=day(0))
    assert analysis.series["tau"].tolist() == [0, 1.5, 4]
    assert analysis.summary.loc["A", "last_date"] == day(0.5)


def test_the_input_is_not_modified():
    frame = shuffled(FRAME)
    before = frame.copy()
    _ = sirfast.analyze(frame, recovery="auto").series
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.string_view()])
def test_iso_text_is_read_as_numpy_reads_it(kind):
    days = np.arange("1599-12-01", "2401-03-01", dtype="M8[D]")[::11]
    texts = pa.chunked_array([days[:9].astype(str), days[9:].astype(str)]).cast(kind)
    frame = sirfast.read(pa.table({"date": texts, "confirmed": np.arange(len(days))}))
    np.testing.assert_array_equal(frame["date"], days)
    for wrong in ("2021-02-29", "2021-13-01", "2021-04-00", "2021-04-3x", "2O21-04-01"):
        texts = pa.array(["2021-01-01", wrong], kind)
        with pytest.raises(sirfast.InputError, match=wrong):
            sirfast.read(pa.table({"date": texts, "confirmed": [1, 2]}))
