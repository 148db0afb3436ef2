"""The one test for last counts that are not all in, as the trend and the forecast apply it."""

import re

import numpy as np
import pytest

import sirfast
from forecast_data import tidy

WEEKENDS = np.resize([1, 1, 1, 1, 1, 0.3, 0.3], 63)
# The mean counts, the step, and the share of what was due that the warning must name.
ENDINGS = {
    "half a week": (np.r_[[2000] * 62, 1000], "7D", 0.5),
    "half a month": (np.r_[[2000] * 62, 1000], "ME", 0.5),
    "days that taper off": (2000 * WEEKENDS * np.r_[[1] * 60, 0.8, 0.6, 0.3], "D", 0.3),
    "half, beyond a decline": (1e6 * 0.9 ** np.arange(63) * np.r_[[1] * 62, 0.5], "7D", 0.5),
    "a few cases in each region": (np.r_[[8] * 62, 1], "7D", 1 / 8),
    "a weekend": (2000 * WEEKENDS, "D", None),
    "a dip of a sixth": (np.r_[[2000] * 62, 1670], "7D", None),
    "a steep decline that goes on": (2e5 * 0.6 ** np.r_[[0] * 58, 1:6], "7D", None),
    "the week after a backlog": (np.r_[[2000] * 61, 4000, 2000], "7D", None),
}


def shares_named(told, table):
    warnings = [told(analysis, table)[1] for analysis in (sirfast.trend, sirfast.forecast)]
    found = [re.search(r"look incomplete.* about (\d+)%", warning) for warning in warnings]
    return [own and int(own[1]) / 100 for own in found]


def noisy(means, regions=30):
    random = np.random.default_rng(4)
    return random.poisson(means * random.gamma(400, 1 / 400, (regions, len(means))))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_sudden_fall_is_named_alike_by_both_and_other_falls_by_neither(told, ending):
    means, step, share = ENDINGS[ending]
    by_trend, by_forecast = shares_named(told, tidy(noisy(means), step))
    assert by_trend == by_forecast or step == "ME"  # only the trend knows how long each month is
    assert [by_trend, by_forecast] == pytest.approx([share, share], abs=0.08)


def test_one_large_region_does_not_speak_for_the_rest(told):
    counts = np.r_[noisy(np.full(40, 20_000), 1), noisy(np.full(40, 200), 4)]
    counts[0, -1] //= 2
    assert shares_named(told, tidy(counts)) == [None, None]
    assert shares_named(told, tidy(counts[:1])) == pytest.approx([0.5, 0.5], abs=0.08)


def test_a_fall_within_a_rough_series_own_scatter_is_not_named(told):
    counts = np.r_[np.random.default_rng(0).lognormal(7, 0.4, 40).round(), 1000, 1000, 500]
    assert shares_named(told, tidy(counts)) == [None, None]


def test_the_page_has_an_alert_only_then(told, tmp_path):
    for last, is_expected in [(1000, True), (2000, False)]:
        told(sirfast.write_report, tidy(noisy(np.r_[[2000] * 20, last], 2)), tmp_path / "out.html")
        page = (tmp_path / "out.html").read_text("utf-8")
        assert ('"alert">The last reports look incomplete' in page) == is_expected
