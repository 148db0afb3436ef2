import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import sirfast
from sirfast._analyses.serial_interval import serial_weights
from support import assert_columns_match, by_date, day, may_warn_of, table, with_figures

COVID = (4.7, 2.9)
GROWING = table(np.arange(40) ** 2)


@may_warn_of("negative incidence")
def test_italy_matches_epiestim(shared, countries):
    italy = countries.query("region == 'Italy' and date >= '2020-02-23'")
    ours = sirfast.reproduction_number(italy[["date", "confirmed"]], serial_interval=COVID)
    expected = pd.read_csv(shared / "expected/epiestim-italy.csv", parse_dates=["date"])
    assert ours.columns.tolist() == ["region", *expected.columns, "few_cases"]
    assert_columns_match(ours, expected, rtol=1e-8)


@may_warn_of("too noisy")
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("window", [1, 7])
def test_the_posterior_matches_a_direct_sum_for_any_number_of_cases(level, window):
    random = np.random.default_rng(0)
    daily = np.r_[
        np.zeros(9), 10 ** random.uniform(-2, 2, 150), np.geomspace(1, 1e5, 40), np.zeros(20), 3
    ]
    weights = [0, 0.2, 0.5, 0, 0.3]
    result = sirfast.reproduction_number(
        table(np.r_[5, 5 + daily.cumsum()]), serial_interval=weights, window=window, level=level
    )
    pressure = np.convolve(daily, weights)[: len(daily)]
    cases, infectors = (np.convolve(v, np.ones(window), "valid")[1:] for v in (daily, pressure))
    posterior = stats.gamma(1 + cases, scale=1 / (0.2 + infectors))
    lower, upper = posterior.interval(level)
    expected = {"mean": posterior.mean(), "sd": posterior.std(), "median": posterior.median()}
    assert_columns_match(result, pd.DataFrame({**expected, "lower": lower, "upper": upper}))
    assert result["few_cases"].tolist() == ((cases < 11) | (infectors < 1)).tolist()
    assert result["date"][0] == day(window + 1)


@pytest.mark.parametrize(("mean", "sd"), [COVID, (15.3, 9.3), (2.6, 1.5), (8, 0.4)])
def test_the_weights_are_the_expected_triangular_kernel(mean, sd):
    weights = serial_weights((mean, sd))
    delay = stats.gamma(((mean - 1) / sd) ** 2, scale=sd**2 / (mean - 1), loc=1)
    for k in (1, 2, 5, 8):
        value, _ = integrate.quad(
            lambda t, k=k: (1 - abs(t - k)) * delay.pdf(t), k - 1, k + 1, points=[k]
        )
        assert weights[k] == pytest.approx(value, abs=1e-8)
    assert [weights.sum(), weights @ np.arange(len(weights))] == pytest.approx([1, mean], rel=1e-12)


def test_a_negative_day_counts_as_zero_and_is_warned_of():
    with pytest.warns(sirfast.DataQualityWarning, match="negative incidence"):
        result = sirfast.reproduction_number(table([0, 9, 7, 11]), serial_interval=[0, 1], window=2)
    assert result["mean"].tolist() == pytest.approx([5 / 9.2])


def test_start_hides_early_rows_but_keeps_their_cases():
    whole = sirfast.reproduction_number(GROWING, serial_interval=COVID)
    late = sirfast.reproduction_number(GROWING, serial_interval=COVID, start=day(30))
    assert_columns_match(late, with_figures(whole[-10:]), rtol=1e-14)


@pytest.mark.parametrize("days", [np.arange(40) * 7, np.arange(40) / 2])
def test_rows_that_are_not_daily_are_refused_by_name(days):
    odd = table(np.arange(40) ** 2, days=days, region="Odd")
    with pytest.raises(sirfast.InputError, match="not daily: 'Odd'"):
        sirfast.reproduction_number(odd, serial_interval=COVID)
    with pytest.warns(sirfast.DataQualityWarning, match="not daily: 'Odd'. They are left out"):
        result = sirfast.reproduction_number(pd.concat([odd, GROWING]), serial_interval=COVID)
    assert result["region"].unique().tolist() == ["A"]


@pytest.mark.parametrize("kind", ["new", "cumulative"])
def test_imported_cases_match_epiestim(shared, kind):
    expected = pd.read_csv(shared / "expected/epiestim-imported.csv", parse_dates=["date"])
    frame = expected[["date", "new_cases", "new_imported"]]
    if kind == "cumulative":
        totals = np.r_[[[0, 0]], frame[["new_cases", "new_imported"]]].cumsum(axis=0)
        dates = pd.date_range(end=frame["date"].max(), periods=len(totals))
        frame = pd.DataFrame(totals, columns=["confirmed", "imported"]).assign(date=dates)
    ours = sirfast.reproduction_number(frame, serial_interval=COVID)
    assert_columns_match(ours, expected.dropna(), rtol=1e-8)


@pytest.mark.parametrize(("kind", "unknown"), [("confirmed", [30, 31]), ("new_cases", [30])])
@pytest.mark.parametrize("fault", ["absent", "blank"])
def test_a_gap_blanks_only_the_windows_that_it_touches(kind, unknown, fault):
    daily = np.round(100 * 1.02 ** np.arange(70))
    whole = table(daily.cumsum() if kind == "confirmed" else daily)
    whole = whole.rename(columns={"confirmed": kind})
    others = whole.index != 30
    holed = whole[others] if fault == "absent" else whole.assign(**{kind: whole[kind][others]})
    with pytest.warns(sirfast.DataQualityWarning, match="gap in the days touches are blank"):
        ours = sirfast.reproduction_number(holed, serial_interval=COVID).set_index("date")["mean"]
    assert ours.index[ours.isna()].tolist() == [day(n) for n in range(31, unknown[-1] + 7)]
    expected = sirfast.reproduction_number(whole, serial_interval=COVID).set_index("date")["mean"]
    np.testing.assert_allclose(ours.dropna(), expected[ours.dropna().index], rtol=1e-3)


@may_warn_of("gap in the days")
def test_windows_whose_infectors_lie_in_a_long_gap_are_blank_too():
    frame = table([10] * 30 + [1000] * 30, days=np.r_[0:30, 50_000:50_030])
    frame = frame.rename(columns={"confirmed": "new_cases"})
    after = sirfast.reproduction_number(frame, serial_interval=COVID)["mean"][-30:].to_numpy()
    assert np.isnan(after[:9]).all()
    np.testing.assert_allclose(after[9:], 1, atol=0.2)


def test_only_counts_noisier_than_poisson_are_pointed_to_trend():
    random = np.random.default_rng(5)
    mean = 300 * np.exp(np.sin(np.arange(150) / 15)) * np.resize([1.3, 1, 1, 1, 1, 0.7, 0.4], 150)
    quiet = [table(random.poisson(mean).cumsum(), region=f"{n}") for n in range(50)]
    noisy = table(random.poisson(mean * random.gamma(50, 1 / 50, 150)).cumsum(), region="Noisy")
    with pytest.warns(sirfast.DataQualityWarning, match=r"1 region \('Noisy'\) are too.*trend\(\)"):
        sirfast.reproduction_number(pd.concat([*quiet, noisy]), serial_interval=COVID)


def test_all_regions_at_once_equal_each_alone():
    frame = sirfast.datasets.simulated(regions=40, days=1700)
    together = sirfast.reproduction_number(by_date(frame), serial_interval=COVID, threads=3)
    alone = sirfast.reproduction_number(frame[-1700:], serial_interval=COVID, threads=1)
    assert_columns_match(together[-len(alone) :], with_figures(alone), rtol=0)


@pytest.mark.parametrize(
    "options",
    [
        {"serial_interval": (1, 2)},
        {"serial_interval": (5, 0)},
        {"serial_interval": 5},
        {"serial_interval": [0.5, 0.3, 0.2]},
        {"serial_interval": [0, 0.3, 0.2]},
        {"serial_interval": "covid"},
        {"window": 0},
        {"level": 95},
    ],
)
def test_a_bad_argument_is_refused_by_name(options):
    with pytest.raises(sirfast.InputError, match=f"{next(iter(options))} is"):
        sirfast.reproduction_number(GROWING, **{"serial_interval": COVID} | options)
