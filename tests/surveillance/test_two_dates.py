"""Tables with a second date, in the layouts of other tools, and less usual calendars."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import sirfast
from support import may_warn_of


def reports(step=1, dates=30):
    """Each date's cases come in three reports, as known on the last date."""
    days = pd.date_range("2023-01-02", periods=dates, freq=f"{step}D")
    table = pd.DataFrame({"date": days.repeat(3), "delay": np.tile([0, 1, 2], dates)})
    table["report_date"] = table["date"] + pd.to_timedelta(step * table["delay"], "D")
    table["new_cases"] = 1 + np.random.default_rng(2).poisson(30 / (1 + table["delay"]))
    return table[table["report_date"] <= days[-1]]


def assert_reads_as(table, tidy, **options):
    wanted = tidy.groupby("date")["new_cases"].sum().tolist()
    assert sirfast.incidence(table, **options)["new_cases"].tolist() == wanted
    nowcast = sirfast.nowcast(table, max_delay=14, **options).summary
    assert nowcast["reported"].tolist()[-2:] == wanted[-2:]
    assert nowcast["median"].iloc[-1] > 1.3 * wanted[-1]


@may_warn_of("replace each other", "MMWR|ISO")
@pytest.mark.parametrize(
    ("names", "are_totals"),
    [
        (["reference_date", "report_date", "count"], False),
        (["reference_date", "report_date", "confirm"], True),
        (["time_value", "version", "value"], True),
        (["time_value", "issue", "value"], True),
    ],
)
def test_the_layouts_of_epinowcast_and_delphi(names, are_totals):
    tidy = reports()
    cases = tidy.groupby("date")["new_cases"].cumsum() if are_totals else tidy["new_cases"]
    table = pd.DataFrame(dict(zip(names, [tidy["date"], tidy["report_date"], cases], strict=True)))
    assert_reads_as(table, tidy)


@may_warn_of("dated by", "Mondays")
@pytest.mark.parametrize(
    ("onset", "report", "step"),
    [
        ("onset_week", "report_week", 7),
        ("dx_date", "dx_report_date", 1),
        ("DateOnset", "DateReported", 1),
    ],
)
def test_lists_in_the_layout_of_nobbs(onset, report, step):
    tidy = reports(step)
    rows = tidy.loc[tidy.index.repeat(tidy["new_cases"])]
    table = pd.DataFrame({report: rows["report_date"], onset: rows["date"], "gender": "F"})
    assert_reads_as(table, tidy, counts="records")


@may_warn_of("dated by")
def test_onsets_may_be_a_spreadsheets_numbers():
    table = pd.DataFrame({"onset_date": [45_300, 45_301], "report_date": [45_303, 45_303]})
    assert sirfast.incidence(table, counts="records")["new_cases"].tolist() == [1, 1]


def test_a_list_with_few_onsets_is_dated_by_its_reports():
    days = pd.Series(pd.date_range("2023-01-02", periods=30))
    table = pd.DataFrame({"onset_date": days.where(days.index < 5), "report_date": days})
    assert sirfast.incidence(table, counts="records")["new_cases"].sum() == 30


def test_a_version_that_is_no_date_is_no_snapshot():
    table = reports().query("delay == 0")[["date", "new_cases"]].assign(version="v2")
    with pytest.raises(sirfast.InputError, match="when each count was reported"):
        sirfast.nowcast(table)


def triangle(tidy, name):
    wide = tidy.pivot_table("new_cases", "date", "delay")
    return wide.rename(columns=name.format).rename_axis(columns=None).reset_index()


@may_warn_of("after each delay")
@pytest.mark.parametrize(
    ("name", "step", "change"),
    [
        ("value_{}w", 7, lambda table: table.rename(columns={"value_2w": "value_>1w"})),
        ("d{}", 1, lambda table: table.assign(total=table.iloc[:, 1:].sum(axis=1))),
        ("{}", 7, lambda table: table.assign(location="Elm")),
        ("delay_{}", 1, lambda table: table.fillna(0)),
        ("delay{}", 1, lambda table: table.set_index("date").cumsum(axis=1).reset_index()),
    ],
)
def test_a_column_for_each_delay(name, step, change, tmp_path):
    tidy = reports(step)
    change(triangle(tidy, name)).to_csv(path := tmp_path / "triangle.csv", index=False)
    assert_reads_as(path, tidy)


def test_a_blank_within_a_triangle_is_named():
    table = triangle(reports(), "delay_{}")
    table.loc[3, "delay_0"] = np.nan
    with pytest.warns(sirfast.DataQualityWarning, match="1 blank cell counted as no report"):
        sirfast.incidence(table)


@pytest.mark.parametrize("name", ["{}", "age_{}", "lag_{}"])
def test_other_numbered_columns_are_no_delays(name):
    with pytest.raises(sirfast.InputError):
        sirfast.incidence(triangle(reports(), name).fillna(4))


WEEKS = pd.date_range("2023-01-08", periods=12, freq="7D")
MONTHS = pd.date_range("2023-01-31", periods=12, freq="ME")
DAYS = pd.date_range("2023-01-25", periods=12)


def ranges(firsts, lasts, between, written="%Y-%m-%d"):
    return {"span": firsts.strftime(written) + between + lasts.strftime(written)}


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [
        (ranges(WEEKS.shift(-6, "D"), WEEKS, "/"), WEEKS),
        (ranges(WEEKS.shift(-6, "D"), WEEKS, " - ", "%d/%m/%Y"), WEEKS),
        (ranges(WEEKS.shift(-6, "D"), WEEKS, " to ", "%d %b %Y"), WEEKS),
        (ranges(MONTHS.to_period().start_time, MONTHS, "–"), MONTHS),
        ({"Semana epidemiológica": range(1, 13), "Ano epidemiológico": 2023}, WEEKS - DAYS.freq),
        ({"ano nascimento": 1980, "ano notif": 2023, "semaine notif": range(1, 13)}, WEEKS),
        ({"day": DAYS.day, "mon": DAYS.month, "year": 2023}, DAYS),
        ({"DD": DAYS.day, "MM": DAYS.month, "YYYY": 2023}, DAYS),
        ({"day": DAYS.day, "mth": DAYS.strftime("%b"), "yr": 2023}, DAYS),
        ({"mon": range(1, 13), "year": 2023}, MONTHS),
        ({"visit": DAYS, "rain mm": 3, "year": 2023}, DAYS),
    ],
)
def test_calendars(columns, wanted):
    got = sirfast.incidence(pd.DataFrame(columns).assign(new_cases=np.arange(12) % 5))
    assert got["date"].tolist() == wanted.tolist()


def test_years_among_weeks_are_not_read_as_weeks():
    table = pd.DataFrame({"start_date": WEEKS.shift(-6, "D"), "end_date": WEEKS, "new_cases": 4})
    assert sirfast.incidence(table)["days"].tolist() == [7] * 12
    table.loc[12] = pd.Timestamp("2022-01-01"), pd.Timestamp("2022-12-31"), 900
    with pytest.warns(sirfast.DataQualityWarning, match="lengths of time: weeks and years"):
        sirfast.incidence(table)
    with pytest.raises(sirfast.InputError, match=r"where=\{'group': 'By Week'\}"):
        sirfast.incidence(table.assign(group=["By Week"] * 12 + ["By Year"]))


@pytest.mark.parametrize("number_format", [14, 31, 57, 0])
def test_a_workbook_that_counts_from_1904(number_format, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "mac.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "new_cases"])
        sheet.write_column(
            1, 0, DAYS.to_pydatetime(), book.add_format({"num_format": number_format or "0"})
        )
        sheet.write_column(1, 1, [3] * 12)
    if number_format:
        assert sirfast.read(path)["date"].tolist() == DAYS.tolist()
    else:
        with pytest.warns(sirfast.DataQualityWarning, match="1,462 days early"):
            sirfast.read(path)


@may_warn_of("ISO weeks")
@pytest.mark.parametrize(
    ("columns", "guess"),
    [
        ({"date": DAYS.strftime("%d/%m/%Y")}, {"dayfirst": True}),
        ({"year": 2023, "week": range(1, 13)}, {"week": "iso"}),
    ],
)
def test_what_the_cells_settle_is_among_the_options(columns, guess):
    table = pd.DataFrame(columns).assign(new_cases=3)
    assert sirfast.Table(table).options.items() >= guess.items()
