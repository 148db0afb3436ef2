"""Which column is taken for the cases or the places, and what is suggested where none is sure."""

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import InputError, incidence, read
from sirfast._base.errors import unwarned

WEEKS = pd.date_range("2024-01-06", periods=24, freq="7D")


def noise(mean=100, seed=0):
    return np.random.default_rng(seed).poisson(mean, len(WEEKS))


def weekly(**columns):
    return pd.DataFrame({"date": WEEKS, **columns})


def places(**counts):
    tables = [weekly(region=name, new_cases=own) for name, own in counts.items()]
    return pd.concat(tables, ignore_index=True)


def refusal(data, **options):
    with pytest.raises(InputError) as error:
        incidence(data, **options)
    return str(error.value)


def followed(data, **options):
    call = refusal(data, **options).splitlines()[-1].strip()
    return eval(call, {"sirfast": sirfast, "data": data})


@pytest.mark.parametrize(
    "name", ["total_tests", "doses", "visits", "flu_searches", "n_sites", "negative_cases"]
)
def test_a_column_is_not_suggested_without_evidence_but_is_shown(name):
    message = refusal(weekly(region="Fen", **{name: noise()}))
    assert "sirfast.incidence(" not in message
    assert f"{name!r}: {noise()[0]}, " in message


@pytest.mark.parametrize("name", ["ILITOTAL", "dengue_total", "admissions", "n_ill"])
def test_a_column_that_names_an_illness_is_suggested_before_others(name):
    others = {"Report Epi Week": range(24), "case_id": 7, "total_tests": noise(900)}
    data = weekly(region="Fen", **others, **{name: noise()})
    assert followed(data)["new_cases"].tolist() == noise().tolist()


def test_one_of_several_ages_is_not_suggested_and_a_kind_of_date_is_no_objection(told):
    assert "sirfast.incidence(" not in refusal(weekly(region="Fen", sick_0_17=1, sick_18_64=2))
    frame, _ = told(incidence, weekly(newCasesBySpecimenDate=noise()))
    assert frame["new_cases"].tolist() == noise().tolist()


def test_rows_that_are_said_to_be_left_out_are(told):
    data = pd.concat(
        [weekly(status="Confirmed", count=noise()), weekly(status="Probable", count=3)]
    )
    frame, warning = told(incidence, data)
    assert frame["new_cases"].tolist() == noise().tolist()
    assert "'Probable' left out" in warning


def test_a_unit_shows_which_rows_are_counts():
    rates = weekly(unit="per 100,000", value=noise(9))
    assert "a rate" in refusal(rates)
    data = pd.concat([rates, weekly(unit="number", value=noise())])
    assert followed(data)["new_cases"].tolist() == noise().tolist()


def test_a_running_total_shows_that_a_column_counts_events():
    data = weekly(region="Fen", staff=noise(9, 1), entries=noise(), so_far=noise().cumsum())
    assert followed(data)["new_cases"].tolist() == noise().tolist()
    assert "sirfast.incidence(" not in refusal(data.assign(so_far=noise(seed=2).cumsum()))


def test_columns_are_suggested_as_places_only_if_they_look_like_them():
    assert set(followed(weekly(Fen=noise(), Holm=noise()))["region"]) == {"Fen", "Holm"}
    for names in (["Tests", "Vaccinated in full"], ["calls", "visits"]):
        assert "sirfast.incidence(" not in refusal(weekly(**dict.fromkeys(names, noise())))


def test_n_is_the_cases_only_where_nothing_else_is_measured(told):
    assert incidence(weekly(n=noise(), rate=noise() / 7))["new_cases"].sum() == noise().sum()
    assert "'n': " in refusal(weekly(region="Fen", n=noise(), viral_load=noise() + 0.37))
    frame, warning = told(incidence, weekly(value=noise(), visits=noise(500)))
    assert frame["new_cases"].sum() == noise().sum()
    assert "'value' was taken for the cases, and not 'visits'" in warning


@pytest.mark.parametrize(
    "person",
    [
        {"case_id": [f"c{n}" for n in range(48)]},
        {"case_id": range(100, 148), "household_cases": 2},
        {"case": range(1, 49)},
        {"id": range(48), "age": 30, "outcome": "well"},
    ],
)
def test_the_rows_of_a_list_of_cases_are_counted_whatever_numbers_it_has(person):
    data = pd.DataFrame({"date": WEEKS.repeat(2), "generation": np.arange(48) // 9, **person})
    assert followed(data)["new_cases"].sum() == 48


def test_numbered_rows_of_counts_are_no_list_of_cases():
    data = weekly(_id=range(24), sex="all", antall=noise())
    assert "sirfast.incidence(" not in refusal(data)


@pytest.mark.parametrize("share", ["wk inc flu prop ed visits", "wk inc flu"])
def test_of_counts_and_shares_in_one_column_the_counts_are_suggested(share):
    rows = [weekly(location=name, target=share, observation=noise() / 7001) for name in "AB"]
    rows.append(weekly(location="A", target="wk inc flu hosp", observation=noise()))
    assert followed(pd.concat(rows))["new_cases"].tolist() == noise().tolist()


def test_plain_names_beside_cumulative_ones_are_the_new_counts():
    cases, deaths = noise(), noise(4)
    data = weekly(
        cases=cases, cumulative_cases=cases.cumsum(), deaths=deaths, cum_deaths=deaths.cumsum()
    )
    for options in ({}, {"counts": "new"}):
        last = incidence(data, **options).tail(20)
        assert last["new_cases"].tolist() == cases[4:].tolist()
        assert last["new_deaths"].tolist() == deaths[4:].tolist()


def test_new_deaths_may_stand_beside_cumulative_cases():
    data = weekly(cases=noise(), cumulative_cases=noise().cumsum(), deaths=noise(9))
    assert incidence(data)["new_deaths"].tolist()[1:] == noise(9).tolist()[1:]


def test_labels_that_where_cannot_tell_apart_are_kept_apart():
    rows = [weekly(virus=name, new_cases=noise(seed=n)) for n, name in enumerate(["flu", "Flu"])]
    assert followed(pd.concat(rows))["new_cases"].sum() == noise().sum() + noise(seed=1).sum()


def test_no_call_is_suggested_that_would_fail():
    message = refusal(weekly(region="Fen", admissions=[*map(str, noise()[:23]), "many"]))
    assert "sirfast.incidence(" not in message
    assert "With columns={'cases': 'admissions'}" in message
    assert "'many'" in message


def test_worksheets_that_were_not_read_are_named(tmp_path, told):
    def book(**sheets):
        with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
            for name, table in sheets.items():
                table.to_excel(writer, sheet_name=name, index=False)
        return tmp_path / "book.xlsx"

    foreign, notes = (
        weekly(fall=noise()).set_axis(["dag", "fall"], axis=1),
        pd.DataFrame(["Read me"]),
    )
    assert "worksheets: 'Notes'" in refusal(book(Dagar=foreign[["fall"]], Notes=notes))
    assert (
        "'Dagar' was not read"
        in told(incidence, book(A=weekly(new=1, state="X"), Dagar=foreign))[1]
    )
    assert told(incidence, book(A=weekly(new=1, state="X"), Notes=notes))[1] == ""


def test_a_wide_table_of_something_else_is_not_the_cases_unseen(tmp_path, told):
    def wide(name, step=7):
        values = np.outer([1, 2], step * np.arange(1, 25))
        index = pd.Index(["Fen", "Holm"], name="region")
        pd.DataFrame(values, index, WEEKS.strftime("%F")).to_csv(tmp_path / name)
        return tmp_path / name

    wide("recovered.csv")
    assert "weekly.csv were read as confirmed" in told(read, wide("weekly.csv").parent)[1]
    assert "confirmed cases" not in told(read, wide("weekly.csv"))[1]
    assert "seem to be tests" in told(read, wide("specimens_tested.csv"))[1]
    assert "holds fractions" in refusal(wide("stringency.csv", step=0.37))


@pytest.mark.parametrize("other", ["Al Karn", "AlKarn", "Al-Kárn", "al_karn"])
def test_a_place_that_is_respelt_midway_is_one(other, told):
    data = places(Karn=noise(), Dur=noise(seed=1))
    data.loc[:23, "region"] = ["Al-Karn"] * 16 + [other] * 8
    frame, warning = told(incidence, data)
    assert frame.query("region == 'Al-Karn'")["new_cases"].tolist() == noise().tolist()
    assert other in warning


def test_spellings_are_merged_before_cases_are_counted_or_zeros_filled_in(told):
    cases = pd.DataFrame({"date": WEEKS[[0, 0, 0, 1]], "region": ["Holm", "HOLM", "Holm", "Holm."]})
    frame, warning = told(incidence, cases, counts="records", period="week")
    assert (set(frame["region"]), frame["new_cases"].sum()) == ({"Holm"}, 4)
    assert "HOLM" in warning
    sparse = weekly(region=["Holm"] * 20 + ["HOLM"] * 4, new_cases=noise())
    assert told(incidence, sparse, absent="zero")[0]["new_cases"].tolist() == noise().tolist()


def test_repeated_running_totals_are_not_suggested_to_be_new_counts(told):
    data = pd.concat([weekly(cases=noise(seed=seed).cumsum()) for seed in (0, 1)])
    assert "sirfast.incidence(" not in refusal(data)
    frame, _ = told(incidence, data, sum_over=True)
    assert frame["new_cases"].tolist()[1:] == (noise() + noise(seed=1)).tolist()[1:]


@pytest.mark.parametrize("names", [("1-11", "11-1"), ("A-", "A"), ("कम", "काम")])
def test_places_whose_marks_have_meaning_stay_apart(names):
    assert incidence(weekly(region=np.repeat(names, 12), new_cases=5))["region"].nunique() == 2


def test_a_place_that_is_renamed_under_one_code_is_named(told):
    data = places(Old=noise(), Dur=noise(seed=1)).assign(pcode=np.repeat(["K1", "K2"], 24))
    assert told(incidence, data.assign(pcode="K1"))[1] == ""
    data.loc[12:23, "region"] = "New"
    assert "'Old = New'" in told(incidence, data)[1]
    assert incidence(data, columns={"region": "pcode"})["region"].nunique() == 2


def test_a_second_column_of_the_same_names_neither_splits_nor_doubles_them():
    data = places(Fen=noise(), Holm=noise(seed=1), Dur=noise(seed=2))
    data = data.rename(columns={"region": "Reporting Area", "new_cases": "ill"})
    data = data.rename(columns={"date": "week_ending"})
    for blank in ("Dur", None):
        copy = ["Fen"] * 12 + ["F.E.N."] * 12 + ["Holm"] * 24 + [blank] * 24
        frame = incidence(data.assign(Location_1=copy), columns={"new_cases": "ill"})
        assert set(frame["region"]) == {"Fen", "Holm", "Dur"}


@pytest.mark.parametrize(
    ("country", "region", "expected"),
    [
        ("Peru", "Region of the Americas", "Peru"),
        ("South Africa", "Southern Africa", "South Africa"),
        ("Indonesia", ["SEARO"] * 12 + ["WPRO"] * 12, "Indonesia"),
        ("Italy", "Lombardia", "Lombardia"),
    ],
)
def test_a_country_is_not_named_after_its_continent(country, region, expected):
    data = weekly(Country=country, FLUREGION=region, ill=noise())
    data = data.rename(columns={"date": "week_ending"})
    assert set(incidence(data, columns={"new_cases": "ill"})["region"]) == {expected}


def with_subtotals(whole="Total"):
    parts = {name: noise(40 + 30 * number, number) for number, name in enumerate("ABCDEF")}
    rows = np.array(list(parts.values()))
    sums = {"North": rows[::2].sum(0), "South": rows[1::2].sum(0), whole: rows.sum(0)}
    return places(**parts, **sums).assign(population=10**7)


@pytest.mark.parametrize("whole", ["Total", "National", "Kestria"])
def test_subtotals_are_found_by_arithmetic(whole, told):
    frame, warning = told(incidence, with_subtotals(whole))
    assert set(frame.query("not is_total")["region"]) == set("ABCDEF")
    assert "subtotals of other regions" in warning
    summary = told(sirfast.analyze, with_subtotals(whole))[0].summary
    assert set(summary.query("not is_total").index) == set("ABCDEF")


@pytest.mark.parametrize("label", [None, "All", "Statewide", "the state", "State total"])
def test_a_state_s_own_row_beside_its_counties_is_not_counted_twice(label, told):
    counties = places(**{name: noise(50 + 9 * n, n) for n, name in enumerate("ABCDEF")})
    counties = counties.rename(columns={"region": "county"})
    counties["state"] = np.repeat(["Ohio", "Utah"], 72)
    states = counties.groupby(["date", "state"], as_index=False)["new_cases"].sum()
    states["county"] = states["state"] if label == "the state" else label
    for by in (None, "state"):
        frame, _ = told(incidence, pd.concat([counties, states]), by=by)
        assert frame.query("not is_total")["new_cases"].sum() == counties["new_cases"].sum()
    if label in (None, "the state"):  # the cases of no known county, or of a capital
        apart = states.assign(new_cases=np.tile(noise(190), 2))
        assert not incidence(pd.concat([counties, apart]))["is_total"].any()


def test_regions_that_exceed_their_total_for_no_clear_reason_are_pointed_out(told):
    data = with_subtotals()
    assert "times 'Total'" in told(incidence, data.query("region not in ['A', 'B']"))[1]
    plain = data.query("region not in ['North', 'South']")
    assert told(incidence, plain)[1] == ""
    assert told(incidence, plain[:-12])[1] == ""  # a total that ends early


def test_the_cdc_s_divisions_are_totals_only_beside_states():
    states = places(Texas=noise(), Ohio=noise(seed=1), Pacific=noise(seed=2))
    assert set(incidence(states).query("is_total")["region"]) == {"Pacific"}
    assert not incidence(states.replace("Texas", "Atlantic"))["is_total"].any()


def test_the_world_bank_s_names_find_its_populations(told):
    names = [
        "Korea, Dem. People's Rep.", "Micronesia, Fed. Sts.", "Bahamas, The", "Kyrgyz Republic",
        "St. Martin (French part)", "Virgin Islands (U.S.)", "Turkiye", "Slovak Republic",
        "Somalia, Fed. Rep.", "St. Vincent and the Grenadines", "Sint Maarten (Dutch part)",
        "British Virgin Islands", "Cabo Verde", "Viet Nam", "Syrian Arab Republic",
    ]  # fmt: skip
    frame, _ = told(read, places(**dict.fromkeys(names, 1)), population="builtin")
    assert frame["population"].nunique() == len(names)


@pytest.mark.parametrize("header", ["id,onset,died_on,a,b", "nr,onset,x,y,z"])
def test_a_row_of_a_list_is_never_its_header(header, tmp_path):
    rows = [f"{n},2024-05-{n % 20 + 1:02},,," for n in range(40)]
    rows[4] = "4,2024-05-05,2024-05-12,2024-05-13,2024-05-14"
    rows[9] = "9,2024-05-10,confirmed,death,positive"
    (path := tmp_path / "list.csv").write_text("\n".join([header, *rows]))
    with unwarned():  # of a date of death that is none
        found = incidence(path, columns={"date": "onset"}, counts="records")
    assert found["new_cases"].sum() == 40
