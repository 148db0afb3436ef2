import pandas as pd
import pytest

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
    analysis = sirfast.analyze(frame)
    assert analysis.quality.empty
    assert analysis.summary["gamma"].between(1 / 18, 1 / 8).all()
    for _, infected in analysis.series.groupby("region", observed=True)["infected"]:
        around = infected.rolling(91, center=True, min_periods=1)
        peaks = (infected == around.max()) & (infected > 3 * around.min())
        assert peaks.sum() >= 2


def test_jhu_2020_is_downloaded_once_and_has_populations(shared, countries, serve, tmp_path):
    url, stop = serve(shared / "data/other")
    frame = sirfast.datasets.jhu_2020(cache=tmp_path, url=url)
    expected = countries.sort_values(["region", "date"], ignore_index=True)
    pd.testing.assert_frame_equal(frame.iloc[:, :5], expected.iloc[:, :5], check_dtype=False)
    assert set(frame.loc[frame["region"] == "Albania", "population"]) == {2_877_800}
    stop()
    pd.testing.assert_frame_equal(sirfast.datasets.jhu_2020(cache=tmp_path, url=url), frame)


def test_a_download_that_differs_is_refused_and_not_kept(serve, tmp_path):
    (tmp_path / "countries-aggregated.csv").write_text("Date,Country,Confirmed\n2020-03-01,A,1\n")
    with pytest.raises(sirfast.InputError, match="SHA256"):
        sirfast.datasets.jhu_2020(cache=tmp_path / "cache", url=serve(tmp_path)[0])
    assert not list((tmp_path / "cache").iterdir())


def test_offline_it_says_which_files_to_put_where(serve, tmp_path):
    url, stop = serve(tmp_path)
    stop()
    with pytest.raises(sirfast.InputError) as raised:
        sirfast.datasets.jhu_2020(cache=tmp_path, url=url)
    for part in (f"{url}/countries-aggregated.csv", f"{url}/reference.csv", f"in {tmp_path}"):
        assert part in str(raised.value)
