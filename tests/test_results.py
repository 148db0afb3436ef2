"""What all results share, and that nothing writes over a file that it read."""

import warnings

import matplotlib
import openpyxl
import pandas as pd
import pytest
from matplotlib import pyplot

import sirfast
from sirfast.cli import main

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

TABLE = sirfast.datasets.simulated(regions=3, days=200)
ANALYSES = {
    "analyze": {},
    "trend": {},
    "kinetics": {},
    "fit_lockdown": {"efficacy": 0.7},
    "waves": {"bootstrap": 0},
    "change_points": {},
    "scenarios": {"days": 5, "draws": 0},
    "forecast": {},
    "backtest": {"origins": 3},
}


def run(name, data, **options):
    return getattr(sirfast, name)(data, **ANALYSES[name], **options)


@pytest.fixture
def source(tmp_path):
    TABLE.to_csv(tmp_path / "cases.csv", index=False)
    before = (tmp_path / "cases.csv").read_bytes()
    yield tmp_path / "cases.csv"
    assert (tmp_path / "cases.csv").read_bytes() == before


@pytest.mark.parametrize("name", ANALYSES)
def test_a_result_is_saved_and_drawn_but_never_over_its_input(name, source, tmp_path):
    result = run(name, source)
    result.save(tmp_path / "out.csv")
    saved = pd.read_csv(tmp_path / "out.csv")
    assert len(saved) == len(result.summary) > 0
    assert set(result.summary) <= set(saved)
    with pytest.raises(sirfast.InputError, match=r"would replace the input cases\.csv"):
        result.save(source)
    assert {"problem", "rows"} < set(result.quality)
    region = TABLE["region"].iloc[-1]
    assert region in result.plot(region).get_title("left")
    assert result.plot().get_title("left")
    pyplot.close("all")


@pytest.mark.parametrize("name", [name for name in ANALYSES if name != "backtest"])
def test_summaries_mark_totals(name):
    whole = TABLE.drop(columns="region").groupby("date", as_index=False).sum()
    table = pd.concat([TABLE, whole.assign(region="World")])
    summary = run(name, table, totals=True).summary.reset_index()
    assert summary["is_total"].tolist() == (summary["region"] == "World").tolist()


def test_the_ending_picks_the_format(tmp_path):
    result = sirfast.trend(TABLE)
    for name in ("a.xlsx", "a.png", "a.PDF"):
        result.save(tmp_path / name)
    result.save(tmp_path / "a.parquet", table="series")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == [
        "summary", "series", "quality",
    ]  # fmt: skip
    assert (tmp_path / "a.png").read_bytes()[1:4] == b"PNG"
    assert (tmp_path / "a.PDF").read_bytes()[1:4] == b"PDF"
    assert len(pd.read_parquet(tmp_path / "a.parquet")) == len(result.series)
    with pytest.raises(sirfast.InputError, match=r"'\.csv'"):
        result.save(tmp_path / "a.docx")
    with pytest.raises(sirfast.InputError, match="'series'"):
        result.save(tmp_path / "a.csv", table="save")
    assert pyplot.get_fignums() == []


def test_no_writer_replaces_an_input_by_any_name(source, tmp_path):
    (other_name := tmp_path / "page.html").hardlink_to(source)
    analysis = sirfast.analyze(source)
    for write in (
        lambda: sirfast.write_report(source, other_name),
        lambda: analysis.to_html(other_name),
        lambda: analysis.to_excel(other_name),
        lambda: sirfast.forecast(source).to_hubverse(source, target="cases"),
        lambda: sirfast.kinetics(source).included(min_fall=1).save(source),
    ):
        with pytest.raises(sirfast.InputError, match="would replace the input"):
            write()


def test_a_side_table_is_an_input_of_the_call_that_read_it_and_of_no_other(tmp_path):
    people = tmp_path / "people.csv"
    TABLE[["region", "population"]].drop_duplicates().to_csv(people, index=False)
    with pytest.raises(sirfast.InputError, match="would replace the input"):
        sirfast.analyze(TABLE, population=people).save(people)
    sirfast.analyze(TABLE).save(people)
    assert "beta" in pd.read_csv(people)


def test_the_lockdown_fit_has_a_command(source, tmp_path):
    out = tmp_path / "fit.csv"
    assert main(["fit-lockdown", str(source), "--efficacy", "0.7", "-o", str(out)]) == 0
    expected = run("fit_lockdown", TABLE).summary["delta"].to_numpy()
    assert pd.read_csv(out)["delta"].to_numpy() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "options", [{"recovery": "lag"}, {"recovery_days": 9}, {"population": 1e9}]
)
def test_an_argument_that_is_ignored_gets_a_warning_and_one_that_is_used_gets_none(options):
    with pytest.warns(sirfast.DataQualityWarning, match=f"no use for '{next(iter(options))}'"):
        sirfast.forecast(TABLE, **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sirfast.analyze(TABLE, **options)
        sirfast.forecast(TABLE, recovery_days=14, population=None)
    assert not [own for own in caught if "no use for" in str(own.message)]
