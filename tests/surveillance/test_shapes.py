"""Strata, totals, snapshots, lists of cases and the other shapes of a table."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import sirfast
from sirfast import InputError, incidence, read
from sirfast._vocabulary.populations import builtin_populations
from support import may_warn_of

DAYS = pd.date_range("2024-03-01", periods=30)


def grid(seed=0, **levels):
    """Random new cases for each day and each combination of the levels."""
    index = pd.MultiIndex.from_product([*levels.values(), DAYS], names=[*levels, "date"])
    cases = np.random.default_rng(seed).integers(5, 90, len(index))
    return pd.DataFrame({"new_cases": cases}, index).reset_index()


def with_total(frame, column, label):
    others = [name for name in frame if name not in (column, "new_cases")]
    return pd.concat(
        [frame, frame.groupby(others, as_index=False)["new_cases"].sum().assign(**{column: label})]
    )


def sums(frame, keys=("region",)):
    return frame.groupby([*keys, "date"])["new_cases"].sum().tolist()


def suggestion(error):
    return str(error.value).splitlines()[-1].strip()


@pytest.mark.parametrize("label", ["total", "All ages", "00+", "Gesamt"])
@pytest.mark.parametrize(
    "form", [lambda f: f, pl.from_pandas, lambda f: dd.from_pandas(f, npartitions=3), read]
)
def test_strata_are_added_but_never_to_their_totals(label, form):
    parts = grid(region=["A", "B"], age=["0-14", "15-64", "65+"], sex=["F", "M"])
    data = with_total(with_total(parts, "age", label), "sex", "both").reset_index(drop=True)
    assert incidence(form(data))["new_cases"].tolist() == sums(parts)


def test_a_total_under_any_name_is_found_by_arithmetic(told):
    parts = grid(region=["A"], age=["9", "19", "29"])
    frame, warning = told(incidence, with_total(parts, "age", "0"))
    assert frame["new_cases"].tolist() == sums(parts)
    assert "'0' seems to be the total" in warning


def test_bands_of_age_within_others_count_once_and_by_keeps_strata_apart():
    parts = grid(region=["A"], age=["<5", "5-17", "18+"])
    children = with_total(parts[parts["age"] != "18+"], "age", "0-17").tail(len(DAYS))
    assert incidence(pd.concat([parts, children]))["new_cases"].tolist() == sums(parts)
    assert len(incidence(parts, by=["region", "age"])) == len(parts)


@may_warn_of("marked")
def test_an_unknown_part_makes_its_sum_unknown_unless_the_total_is_given():
    rows = pd.DataFrame(
        {"date": DAYS[0], "sex": ["F", "M", "total"], "new_cases": ["7", "<5", "9"]}
    )
    assert incidence(rows)["new_cases"].tolist() == [9]
    assert incidence(rows[:2])["new_cases"].isna().all()


def test_a_cumulative_stratum_stands_at_its_last_report_and_populations_add_up():
    rows = pd.DataFrame({
        "date": DAYS[[0, 0, 1, 2, 2]], "sex": list("FMFFM"), "confirmed": [1, 10, 2, 3, 12],
        "population": [400, 600, 400, 400, 600],
    })  # fmt: skip
    tidy = read(rows, sum_over="sex")
    assert (tidy["confirmed"].tolist(), set(tidy["population"])) == ([11, 12, 15], {1000})
    assert set(read(rows.assign(population=900), sum_over="sex")["population"]) == {900}


@may_warn_of("recoveries", "Doubtful", "Kestria")
def test_a_nation_among_its_parts_is_marked_and_not_pooled():
    parts = grid(region=["A", "B", "C"])
    data = with_total(parts, "region", "Kestria")
    assert set(incidence(data).query("is_total")["region"]) == {"Kestria"}
    whole, alone = (sirfast.analyze(own, population=1e6) for own in (data, parts))
    assert whole.summary["is_total"].tolist() == [False, False, False, True]
    pd.testing.assert_series_equal(whole.pooled, alone.pooled)
    assert read(data, sum_over="region")["new_cases"].tolist() == sums(parts, ())


@pytest.mark.parametrize("seed", range(10))
def test_a_region_as_large_as_all_others_together_is_no_total(seed):
    random = np.random.default_rng(seed)
    shape = np.tile(10 ** random.uniform(0, 5) * np.exp(np.arange(30) / 15), 4)
    frame = grid(region=list("ABCD")).assign(
        new_cases=random.poisson(shape * np.repeat([1, 2, 3, 6], 30))
    )
    assert not incidence(frame)["is_total"].any()


def test_diseases_are_never_added_and_the_suggestion_works():
    data = grid(region=["A", "B"], pathogen=["RSV", "Influenza"], sex=["F", "M"])
    with pytest.raises(InputError, match="'pathogen' holds") as error:
        incidence(data, period="day")
    assert suggestion(error) == "sirfast.incidence(data, period='day', where={'pathogen': 'RSV'})"
    assert eval(suggestion(error))["new_cases"].tolist() == sums(data[data["pathogen"] == "RSV"])
    assert incidence(data, sum_over="pathogen")["new_cases"].tolist() == sums(data)
    with pytest.raises(InputError, match=r"'rvs' in 'pathogen'.*'RSV'"):
        incidence(data, where={"pathogen": "RVS"})


def test_smaller_places_are_found_under_an_unknown_name(told):
    data = grid(board=["Fen", "Garrick", "Holm"]).assign(country=["X"] * 60 + ["Y"] * 30)
    frame, warning = told(incidence, data)
    assert frame["new_cases"].tolist() == data["new_cases"].tolist()
    assert "'board' was taken for the region" in warning


def test_the_latest_snapshot_counts_and_reports_add_up():
    data = grid(region=["A"], version=pd.to_datetime(["2024-04-08", "2024-04-01"]))
    snapshots, reports = (data.rename(columns={"version": n}) for n in ("as_of", "report_date"))
    for form in (lambda frame: frame, read):
        assert incidence(form(snapshots))["new_cases"].tolist() == data["new_cases"][:30].tolist()
        assert incidence(form(reports))["new_cases"].tolist() == sums(data)
    assert len(incidence(snapshots, by=["as_of", "region"])) == 60


def test_reports_that_only_rise_replace_each_other(told):
    data = grid(region=["A"], report_date=pd.date_range("2024-04-01", periods=3))
    rising = data.assign(cases=data.groupby("date")["new_cases"].cumsum()).drop(columns="new_cases")
    frame, warning = told(incidence, rising)
    assert frame["new_cases"].tolist() == sums(data)
    assert "replace each other" in warning


def test_an_indicator_s_deaths_stand_beside_its_cases():
    data = grid(region=["A", "B"], indicator=["cases", "deaths"], sex=["F", "M"])
    frame = incidence(data.rename(columns={"new_cases": "value"}))
    for label, name in (("cases", "new_cases"), ("deaths", "new_deaths")):
        assert frame[name].tolist() == sums(data[data["indicator"] == label])


@pytest.mark.parametrize("name", ["rate_per_100k", "percent_positive", "hospital_inpatients"])
def test_rates_and_prevalence_are_refused_even_when_named(name):
    data = grid(region=["A"]).rename(columns={"new_cases": name})
    for options in ({}, {"columns": {"new_cases": name}}):
        with pytest.raises(InputError, match="new counts cannot be had"):
            incidence(data, **options)
    with pytest.raises(InputError, match="fractions"):
        incidence(data[["date"]].assign(value=data[name] / 7))


def test_a_list_of_cases_gives_one_answer_in_every_form_and_warns_of_discarded_ones(tmp_path, told):
    counts = grid(region=["A", "B"])
    cases = counts.loc[counts.index.repeat(counts["new_cases"]), ["region", "date"]]
    cases = cases.reset_index(drop=True)
    cases.to_csv(tmp_path / "cases.csv", index=False)
    for data in (
        cases,
        pl.from_pandas(cases),
        dd.from_pandas(cases, npartitions=3),
        tmp_path / "cases.csv",
    ):
        assert incidence(data, counts="records")["new_cases"].tolist() == sums(counts)
    cases["status"] = np.where(cases.index % 9, "confirmed", "discarded")
    assert "where={'status': 'confirmed'}" in told(incidence, cases, counts="records")[1]


@may_warn_of("recoveries", "Doubtful", "Populations change")
def test_a_population_may_change_with_the_year():
    frame = pd.DataFrame({"date": pd.date_range("2023-12-30", periods=4), "new_cases": 10})
    frame["population"] = [1000, 1000, 1250, 1250]
    assert incidence(frame)["per_100k"].tolist() == [1000, 1000, 800, 800]
    assert sirfast.analyze(frame).summary["population"].tolist() == [1250]


def test_builtin_populations_say_their_year_and_are_never_guessed(told):
    def people(*names):
        frame, warning = told(read, grid(region=names), population="builtin")
        return frame.groupby("region")["population"].first().fillna(0).to_dict(), warning

    found, warning = people("Texas", "Georgia", "Atlantis")
    assert found == {"Atlantis": 0, "Georgia": 10_711_908, "Texas": 29_145_505}
    assert "census of 2020" in warning
    assert "'Atlantis'" in warning
    assert people("Georgia", "Armenia")[0]["Georgia"] < 4e6
    assert not any(people("Georgia")[0].values())
    assert not any(people("AG", "BE", "ZH", "VD", "GE", "UR")[0].values())
    states = [n for code, n in builtin_populations().items() if code.startswith("US-")]
    assert sum(states) == 331_449_281  # the census's own total


@may_warn_of("recoveries", "Doubtful")
def test_a_repeated_row_does_not_make_an_idle_column_a_stratum():
    frame = grid(region=["A"]).assign(sex="all", population=10**6)
    problems = sirfast.analyze(pd.concat([frame, frame[:1]])).quality["problem"]
    assert "duplicate_row" in problems.tolist()
