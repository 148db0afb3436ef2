"""Whatever Arrow and pandas allow beneath a column, its values decide the result."""

import datetime as dt
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import sirfast
from sirfast._sources import source as sources
from sirfast._sources import streams
from support import assert_columns_match, day, may_warn_of, problems, shuffled, table

FRAME = sirfast.datasets.simulated(regions=3, days=40)
GOOD = table([1, 4, 9], recovered=[0, 1, 2])


def assert_same(data, frame):
    analysis, expected = sirfast.analyze(data), sirfast.analyze(frame)
    assert expected.summary["tau"].notna().any()
    assert_columns_match(analysis.summary.reset_index(), expected.summary.reset_index(), 1e-12)
    assert_columns_match(analysis.series, expected.series, 1e-12)
    assert_columns_match(analysis.quality, expected.quality)


def with_column(frame, name, array):
    return pa.table(frame.drop(columns=name, errors="ignore")).append_column(name, array)


def one_row_each(keys):
    frame = table(range(len(keys)), days=[0] * len(keys))
    if isinstance(keys, pa.Array):
        return with_column(frame, "region", keys)
    return frame.assign(region=keys)


def coded(array, change):
    plain = array.dictionary_encode()
    return pa.DictionaryArray.from_arrays(*change(plain.indices, plain.dictionary))


def opaque(array):
    return pa.ExtensionArray.from_storage(pa.opaque(array.type, "kind", "vendor"), array)


def twice_in_the_dictionary(codes, values):
    shifted = pc.add(codes, np.arange(len(codes)) % 2 * len(values)).cast(pa.uint8())
    return shifted, pa.concat_arrays([values[:1], values, values])[1:]


def wild_beneath_nulls(codes, values):
    buffers = [codes.buffers()[0], codes.fill_null(10**9).buffers()[1]]
    return pa.Array.from_buffers(codes.type, len(codes), buffers), values


def runs_of_codes(array):
    runs = pc.run_end_encode(array)
    return pa.RunEndEncodedArray.from_arrays(runs.run_ends, runs.values.dictionary_encode())


LAYOUTS = {
    "runs": pc.run_end_encode,
    "sliced runs": lambda a: pc.run_end_encode(pa.concat_arrays([a[:2], a, a[-1:]]))[2:-1],
    "runs of codes": runs_of_codes,
    "extension": opaque,
    "dictionary of an extension": lambda a: coded(a, lambda c, v: (c, opaque(v))),
    "nested dictionary": lambda a: coded(a, lambda c, v: (c, v.dictionary_encode())),
    "null in the dictionary": lambda a: a.dictionary_encode(null_encoding="encode"),
    "twice in a sliced dictionary": lambda a: coded(a, twice_in_the_dictionary),
    "wild codes beneath nulls": lambda a: coded(a, wild_beneath_nulls),
}


@may_warn_of("missing_value")
@pytest.mark.parametrize("name", ["region", "date", "deaths"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_changes_nothing_in_memory_or_streamed(layout, name, monkeypatch):
    frame = FRAME.assign(**{name: FRAME[name].mask(FRAME.index % 7 == 3)})
    arrow = with_column(frame, name, LAYOUTS[layout](pa.table(frame)[name].combine_chunks()))
    assert_same(arrow, frame)

    class Stream:
        def __arrow_c_stream__(self, requested_schema=None):
            return arrow.to_reader(17).__arrow_c_stream__()

    monkeypatch.setattr(streams, "STREAM_ROWS", 50)
    assert_same(Stream(), frame)


@may_warn_of("recovered_never_reported")
@pytest.mark.parametrize("extra", ["0", "0.1"])
def test_decimal_counts_are_the_nearest_doubles(extra):
    counts = [Decimal(n) + Decimal(extra) for n in range(0, 3000, 7)]
    frame = table(counts, recovered=0)
    arrow = with_column(frame, "confirmed", pa.array(counts, pa.decimal128(38, 9)))
    assert sirfast.analyze(arrow).series["infected"].tolist() == list(map(float, counts))


@may_warn_of("too_few_points")
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (pa.array([uuid.UUID(int=2**127).bytes], pa.uuid()), [str(uuid.UUID(int=2**127))]),
        (pa.array(pd.period_range("2020", periods=2, freq="M").array), ["2020-01", "2020-02"]),
        (pa.array(pd.interval_range(0, 2).array), ["(0, 1]", "(1, 2]"]),
        (pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, 5], pa.int8())), [False, True]),
        (np.array([0.5, 2], np.float16), [0.5, 2]),
        (pd.arrays.SparseArray([0, 7]), [0, 7]),
        ([dt.date(2020, 1, 1), dt.datetime(2020, 1, 1, 5)], ["2020-01-01", "2020-01-01 05:00:00"]),
    ],
)
def test_unusual_keys_keep_their_meaning(keys, expected):
    assert sirfast.analyze(one_row_each(keys)).summary.index.tolist() == expected


@may_warn_of("too_few_points")
def test_a_decimal_key_is_one_region_in_every_batch(monkeypatch):
    monkeypatch.setattr(sources, "BATCH_ROWS", 2)
    frame = table([1, 2, 3, 4], region=[Decimal(n) for n in ("1.5", "1.5", "1.5", "1.25")])
    assert sirfast.analyze(frame).summary["confirmed"].to_dict() == {"1.25": 4, "1.5": 3}


@may_warn_of("too_few_points")
def test_a_huge_unsigned_key_may_stand_beside_a_blank():
    frame = one_row_each(["A", "B"]).assign(code=pd.array([2**64 - 1, None], "UInt64"))
    index = sirfast.analyze(frame, by=["region", "code"]).summary.index
    assert index.get_level_values("code").tolist() == [2**64 - 1, pd.NA]


@may_warn_of("too_few_points", "late_start")
@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.string_view()])
def test_shuffled_keys_that_differ_by_one_letter_or_in_length_stay_apart(kind):
    keys = ["a" * length for length in range(1, 41)]
    keys += [key[:at] + "b" + key[at + 1 :] for key in keys for at in range(len(key))]
    numbers = np.arange(len(keys)).repeat(4)
    frame = table(numbers + 1, days=np.tile(range(4), len(keys)), region=np.take(keys, numbers))
    rows = pa.table(shuffled(frame))
    rows = rows.set_column(0, "region", rows["region"].cast(kind))
    confirmed = sirfast.analyze(rows, recovery="lag").summary["confirmed"]
    assert confirmed.to_dict() == {key: number + 1 for number, key in enumerate(keys)}


FORMS = {
    "arrow periods": lambda f: pa.table(f.assign(date=f["date"].dt.to_period("D"))),
    "sparse dates": lambda f: f.assign(date=pd.arrays.SparseArray(f["date"].to_numpy())),
    "an unused category that is no date": lambda f: f.assign(
        date=f["date"].astype(str).astype("category").cat.add_categories("Total")
    ),
    "an unnamed index of Arrow times": lambda f: (
        f.astype({"date": "timestamp[us][pyarrow]"}).set_index("date").rename_axis(None)
    ),
    "a date column beside an index of other times": lambda f: f.set_axis(
        pd.date_range("1990", periods=len(f))
    ).rename(columns={"date": " Date"}),
    "a column labelled NA": lambda f: f.assign(x=1).set_axis(
        pd.Index([*f.columns, pd.NA], dtype="string"), axis=1
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_rare_form_gives_the_same_result(form):
    assert_same(FORMS[form](shuffled(FRAME)), FRAME)


@may_warn_of("missing_value")
def test_an_index_level_may_hold_a_blank():
    frame = FRAME.assign(region=FRAME["region"].mask(FRAME.index < 40))
    assert_same(frame.groupby(["region", "date"], dropna=False).first(), frame)


@may_warn_of("too_few_points")
def test_one_instant_in_two_zones_is_two_local_days():
    instant = pd.Timestamp("2020-03-01 20:00", tz="UTC")
    times = pd.Series([instant, instant.tz_convert("Asia/Tokyo")], dtype=object)
    summary = sirfast.analyze(one_row_each(["London", "Tokyo"]).assign(date=times)).summary
    assert summary["last_date"].tolist() == [day(0), day(1)]


@may_warn_of("missing_value")
@pytest.mark.parametrize("unit", ["us", "ns"])
def test_an_infinite_time_in_a_zone_is_blank(unit):
    ticks = [*GOOD["date"].dt.as_unit(unit).astype("int64")[:2], 2**63 - 1]
    times = pa.array(ticks).cast(pa.timestamp(unit, "Europe/Rome"))
    analysis = sirfast.analyze(with_column(GOOD, "date", times))
    assert analysis.series["date"].tolist() == [day(0), day(1)]
    assert problems(analysis)["A", "missing_value"][0] == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GOOD.assign(region=1j), "'region' holds complex128.*astype"),
        (GOOD.assign(date=1j), "'date' holds complex128.*astype"),
        (GOOD.assign(deaths=[False, None, True]), "'deaths' holds 'False' in row 0"),
        (GOOD.assign(deaths=pd.Series([np.timedelta64(1, "D")] * 3, dtype=object)), "not a number"),
        (one_row_each(pa.array([(1, 0, 0)], pa.month_day_nano_interval())), "Use text, numbers"),
        (with_column(GOOD, "date", pa.array([b"\xff"] * 3).view(pa.string())), "'date'.*UTF-8"),
        (with_column(GOOD, "date", pa.array([0] * 3, pa.timestamp("s", "Mars/Base"))), "Mars/Base"),
        (GOOD.set_index(["region", "population"]).rename_axis(["region"] * 2), "several columns"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, message):
    with pytest.raises(sirfast.InputError, match=message):
        sirfast.analyze(data)
