import warnings

import pandas as pd

import sirfast


def test_the_seed_decides_the_table():
    first, again, other = (
        sirfast.datasets.simulated(regions=3, days=90, seed=s) for s in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(first, again)
    assert len(first) == 270
    assert not first.equals(other)


def test_simulated_epidemics_are_clean_and_have_several_waves():
    frame = sirfast.datasets.simulated(regions=20)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        analysis = sirfast.analyze(frame)
    assert analysis.summary["gamma"].between(1 / 18, 1 / 8).all()
    for _, infected in analysis.series.groupby("region", observed=True)["infected"]:
        around = infected.rolling(91, center=True, min_periods=1)
        peaks = (infected == around.max()) & (infected > 3 * around.min())
        assert peaks.sum() >= 2
