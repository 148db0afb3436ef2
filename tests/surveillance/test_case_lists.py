"""A list's deaths, its own problems, and what is changed only on request."""

import matplotlib.figure
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sirfast
from sirfast._base.errors import unwarned
from sirfast._vocabulary.cases import outcome_of
from sirfast._vocabulary.misspellings import likely_misspellings
from sirfast.cli import main

DAYS = pd.date_range("2024-03-01", periods=20)


def listing(**columns):
    """100 cases, five a day."""
    return pd.DataFrame({"onset": DAYS.repeat(5)}).assign(**columns)


def counted(cases, **options):
    with unwarned() as notes:
        curve = sirfast.incidence(cases, counts="records", **options)
    return curve, " ".join(notes)


def totals(curve, key="region", measure="new_cases"):
    return curve.groupby(key, observed=True)[measure].sum().to_dict()


def findings(cases, **options):
    with unwarned():
        quality = sirfast.Table(cases, counts="records", **options).quality
    return {(row.region, row.problem): row.rows for row in quality.itertuples()}


@pytest.mark.parametrize("form", ["frame", "file", "stream"])
def test_deaths_are_counted_on_their_own_days(form, tmp_path):
    cases = listing(region=["Fen", "Holm", None, "Fen"] * 25)
    is_dead = (cases.index % 3 == 0) & (cases.index < 80)
    cases["date_of_death"] = (cases["onset"] + pd.Timedelta(days=3)).where(is_dead)
    cases.to_csv(tmp_path / "list.csv", index=False, date_format="%d/%m/%Y")
    stream = pa.Table.from_pandas(cases).to_reader(30)
    curve, _ = counted({"frame": cases, "file": tmp_path / "list.csv", "stream": stream}[form])
    expected = cases.fillna({"region": "Unknown"}).groupby(["region", "date_of_death"]).size()
    found = curve[curve["new_deaths"] > 0].set_index(["region", "date"])["new_deaths"]
    assert found.to_dict() == expected.to_dict()
    assert totals(curve) == {"Fen": 50, "Holm": 25, "Unknown": 25}


def test_the_date_of_an_outcome_is_one_of_death_only_for_the_dead():
    cases = listing(outcome=["Died", "Recovered", None, "absconded"] * 25, date_outcome=DAYS[-1])
    cases.loc[0, "date_outcome"] = pd.NaT
    curve, told = counted(cases, columns={"date": "onset"})
    assert curve["new_deaths"].tolist() == [1, *[0] * 18, 24]
    assert "'absconded' could not be understood" in told
    assert "1 death on the date of the case" in told


def test_a_late_death_adds_no_days_without_cases():
    cases = listing(death_date=pd.Series([DAYS[-1] + pd.Timedelta(days=9)]))
    curve, told = counted(cases)
    assert (len(curve), curve["new_deaths"].sum()) == (20, 1)
    assert "1 death of later days" in told


def test_a_death_after_as_of_has_not_happened():
    cases = listing(report_date=lambda own: own["onset"], death_date=DAYS[[9, 10] * 50])[:20]
    assert counted(cases, as_of=DAYS[9])[0]["new_deaths"].sum() == 10


def test_a_yes_is_a_death_only_in_a_column_that_asks_so():
    flags = [1, 0, 0, 0] * 25
    assert counted(listing(died=flags))[0]["new_deaths"].sum() == 25
    assert counted(listing(x=flags), columns={"deaths": "x"})[0]["new_deaths"].sum() == 25
    assert "new_deaths" not in counted(listing(outcome=flags))[0]


@pytest.mark.parametrize(
    ("label", "meaning"),
    [("DEAD", "died"), ("Décédé", "died"), ("died in hospital", "died"), ("non-fatal", "lived"),
     ("Discharged", "lived"), ("not recovered", None), ("N/A", "unknown")],
)  # fmt: skip
def test_outcomes_in_words(label, meaning):
    assert outcome_of(label, asks_death=False) == meaning


def messy():
    cases = listing(
        case_id=[f"c{n}" for n in range(100)],
        region=["Port Hospital"] * 90 + ["PORT  hospital"] * 3 + ["Port Hopital"] * 4 + [""] * 3,
        date_admission=lambda own: own["onset"] + pd.Timedelta(days=1),
    )
    cases.loc[[10, 20], "case_id"] = "c0"
    cases.loc[[30, 31], "case_id"] = None
    cases.loc[40, "date_admission"] = DAYS[0]
    cases.loc[50, "onset"] = pd.NaT
    return cases


def test_each_problem_is_a_finding_with_an_example_and_no_case_is_lost():
    curve, told = counted(messy(), columns={"date": "onset"})
    assert totals(curve) == {"Port Hopital": 4, "Port Hospital": 92, "Unknown": 3}
    assert findings(messy(), columns={"date": "onset"}) == {
        ("Port Hopital", "likely_misspelling"): 4,
        ("Port Hospital", "repeated_id"): 2,
        ("Port Hospital", "dates_out_of_order"): 1,
        ("Port Hospital", "no_date"): 1,
        ("Unknown", "no_place"): 3,
    }
    for example in ("'c0'", "'c40' with 2024-03-01", "merge={'Port Hopital': 'Port Hospital'}"):
        assert example in told


def test_a_sound_list_has_no_findings():
    cases = listing(case_id=range(100), region=["Ward 1"] * 90 + ["Ward 7"] * 10)
    assert findings(cases) == {}
    assert findings(cases.rename(columns={"case_id": "id"}).assign(id=[1, 2] * 50)) == {}


@pytest.mark.parametrize(("keep", "day"), [("first", 0), ("last", 4)])
def test_repeated_ids_go_only_on_request(keep, day):
    curve, told = counted(messy(), columns={"date": "onset"}, duplicates=keep, by=[])
    assert curve["new_cases"].sum() == 97
    assert curve["new_cases"][[0, 2, 4]].tolist() == [4 + (own == day) for own in (0, 2, 4)]
    assert "Left out 2 rows" in told


def test_the_suggested_flags_mend_the_list(tmp_path, capsys):
    messy().to_csv(path := tmp_path / "list.csv", index=False)
    words = ["incidence", str(path), "--counts", "records", "--columns", "date=onset"]
    words += ["-o", str(tmp_path / "curve.csv")]
    main(words)
    assert "Port Hopital=Port Hospital" in " ".join(capsys.readouterr().err.split())
    main([*words, "--merge", "Port Hopital=Port Hospital", "--duplicates", "last"])
    assert totals(pd.read_csv(tmp_path / "curve.csv")) == {"Port Hospital": 94, "Unknown": 3}


def test_where_takes_in_the_spellings_that_are_merged():
    merge = {"port hopital": "Port Hospital", "Elsewhere": "Port Hospital"}
    options = {"columns": {"date": "onset"}, "where": {"region": "Port Hospital"}}
    curve, told = counted(messy(), merge=merge, **options)
    assert totals(curve) == {"Port Hospital": 96}
    assert "merge= names 'Elsewhere'" in told


def test_accents_and_hyphens_are_pointed_out_and_not_merged():
    curve, told = counted(listing(region=["Saint-Étienne"] * 60 + ["Saint Etienne"] * 40))
    assert len(totals(curve)) == 2
    assert "'Saint Etienne': 'Saint-Étienne'" in told


@pytest.mark.parametrize(
    ("rare", "usual", "is_slip"),
    [
        ("Kenmea", "Kenema", True), ("Keneema", "Kenema", True), ("Kenima", "Kenema", True),
        ("St Marks Hopital", "St. Mark's Hospital", True), ("Iraq", "Iran", False),
        ("Gambia", "Zambia", False), ("Iceland", "Ireland", False), ("Block B", "Block A", False),
        ("Zone III", "Zone II", False), ("Kamena", "Kenema", False),
    ],
)  # fmt: skip
def test_one_slip_in_a_rare_name_is_a_likely_misspelling(rare, usual, is_slip):
    assert likely_misspellings({rare: 3, usual: 50}) == ({rare: usual} if is_slip else {})
    assert likely_misspellings({rare: 40, usual: 50}) == {}


def test_ages_are_cut_into_bands_whatever_their_unit():
    ages = [0, 4.9, 5, 14, 15, 99, 18, None, 999, 64]
    cases = listing(age=ages * 10, age_unit=(["years"] * 6 + ["months"] + ["years"] * 3) * 10)
    curve, told = counted(cases, by="age", ages=[5, 15, 65])
    assert totals(curve, "age") == {"0-4": 30, "5-14": 20, "15-64": 20, "65+": 10, "Unknown": 20}
    assert "'999' is no age" in told
    assert "ages= was not used" in counted(cases, ages=[5])[1]
    with pytest.raises(sirfast.InputError, match="whole years"):
        counted(cases, by="age", ages=[0.5, 5])


def test_attack_rates_accumulate_within_each_place():
    cases = listing(region=["Fen"] * 4 * 20 + ["Holm"] * 20)
    curve, _ = counted(cases, population={"Fen": 1000, "Holm": 200})
    so_far = curve.groupby("region", observed=True)["per_100k"].cumsum()
    np.testing.assert_allclose(curve["attack_per_100k"], so_far)
    assert curve["attack_per_100k"].iloc[-1] == 10_000


def test_the_stacked_curve_holds_every_case_once():
    cases = listing(region=[*"ABCDEFGHI", None] * 10, sex=["f"] * 30 + ["m"] * 70)
    curve, _ = counted(cases, by=["region", "sex"], period="week")
    for stack, sizes in {"sex": [70, 30], "region": [*[10] * 6, 30, 10]}.items():
        axes = matplotlib.figure.Figure().subplots()
        *layers, partial = sirfast.plot.epidemic_curve(curve, stack=stack, ax=axes).containers
        assert [sum(bar.get_height() for bar in own) for own in layers] == sizes
        assert [bar.get_y() + bar.get_height() for bar in layers[-1]] == [15, 35, 35, 15]
        assert partial.get_label() == "Only 3 of the week's 7 days"
