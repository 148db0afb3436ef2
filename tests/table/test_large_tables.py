"""Tables large enough for several batches, slices, stretches and threads."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from support import assert_columns_match, by_date, damaged, may_warn_of, problems, shuffled


def assert_same_for_any_threads(frame, **options):
    one, *others = (sirfast.analyze(frame, threads=n, **options) for n in (1, 2, 7))
    for other in others:
        pd.testing.assert_frame_equal(other.summary, one.summary, check_exact=True)
        pd.testing.assert_frame_equal(other.quality, one.quality)
        pd.testing.assert_series_equal(other.pooled, one.pooled, check_exact=True)
    return one


@pytest.fixture(scope="module")
def large():
    return sirfast.datasets.simulated(regions=2200, days=1000)


@pytest.mark.parametrize("share", [0, pytest.param(0.001, marks=may_warn_of("missing_value"))])
@pytest.mark.parametrize("order", [by_date, shuffled])
def test_the_order_of_two_million_rows_does_not_matter(large, order, share):
    frame = damaged(large, 0, share) if share else large
    expected = assert_same_for_any_threads(frame, recovery="auto")
    analysis = assert_same_for_any_threads(order(frame), recovery="auto")
    assert_columns_match(analysis.summary, expected.summary, rtol=1e-11)
    pd.testing.assert_frame_equal(analysis.quality, expected.quality)
    pd.testing.assert_frame_equal(analysis.series, expected.series, check_exact=True)


@may_warn_of("missing_value")
@pytest.mark.parametrize("recovery", ["reported", "lag", "auto"])
def test_one_huge_region_gives_the_same_in_stretches_as_from_end_to_end(recovery):
    steps = np.arange(900_000)
    frame = pd.DataFrame(
        {
            "region": "A",
            "date": steps.astype("M8[D]").astype("M8[s]"),
            "confirmed": steps * 50 + steps % 37,
            "deaths": steps.astype(float),
            "recovered": steps * (steps // 30_000),
            "population": 10**8,
        }
    )
    frame = damaged(frame, 0, 0.0002)
    # Blanks across the start of a stretch, where the guess at the carried value is wrong.
    frame.loc[262_000:263_000, "deaths"] = np.nan
    frame = frame.drop_duplicates("date")
    in_stretches = assert_same_for_any_threads(frame, recovery=recovery)
    sorted_first = sirfast.analyze(frame[::-1], recovery=recovery)
    assert_columns_match(in_stretches.summary, sorted_first.summary, rtol=1e-11)
    assert problems(in_stretches) == problems(sorted_first)


@may_warn_of("recovered_never_reported")
def test_many_tiny_regions_each_get_their_own_result():
    keys = np.random.default_rng(0).permutation(200_000).repeat(3)
    dates = np.tile(np.arange(3).astype("M8[D]").astype("M8[s]"), 200_000)
    frame = pd.DataFrame({"region": keys, "date": dates, "confirmed": keys, "recovered": 0})
    summary = assert_same_for_any_threads(frame).summary
    np.testing.assert_array_equal(summary["tau"], np.arange(200_000) * 2)
