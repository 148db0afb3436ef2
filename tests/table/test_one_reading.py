"""A table has one reading, whoever asks, and its own options fix that reading for good."""

import json
import pickle
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import InputError, Table
from sirfast._engine import run
from sirfast.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

PLACES = ["Fen", "Holm", "Moor"]
SUNDAYS = pd.date_range("2024-01-07", periods=20, freq="7D")
WEEKLY = pd.DataFrame({"date": SUNDAYS, "new_cases": [40, 55, 31, 60] * 5})


def drawn(seed):
    """True new cases, and a table of them in a way that a publisher might choose."""
    random = np.random.default_rng(seed)
    is_weekly = seed % 2
    dates = pd.date_range("2023-01-01", periods=45, freq="7D" if is_weekly else "D")
    truth = pd.MultiIndex.from_product([PLACES, dates], names=["region", "date"]).to_frame(False)
    truth["n"] = random.poisson(random.uniform(20, 90, len(PLACES)).repeat(len(dates)))
    table, options = truth.copy(), {}
    count = str(random.choice(["new_cases", "cases", "value", "confirmed", "total_cases"]))
    split = seed // 2 % 5
    if split == 1:
        young = random.binomial(table["n"], 0.3)
        ages = {"0-17": young, "18+": table["n"] - young, "all": table["n"]}
        table = pd.concat([table.assign(age=age, n=n) for age, n in ages.items()])
    elif split == 2:
        table = pd.concat([table.assign(virus="flu"), table.assign(virus="rsv", n=7)])
        options["where"] = {"virus": "flu"}
    elif split == 3:
        old = table.assign(as_of=dates[-1], n=table["n"] // 2)
        table = pd.concat([old, table.assign(as_of=dates[-1] + pd.Timedelta(days=7))])
    table = table.reset_index(drop=True)
    if count in ("confirmed", "total_cases"):
        series = [name for name in table if name not in ("date", "n")]
        table["n"] = table.groupby(series)["n"].cumsum()
        truth.loc[truth["date"] == dates[0], "n"] = np.nan
    if split == 4:  # rows that every analysis must find fault with
        table = pd.concat([table, table.iloc[[5]], table.iloc[[9]].assign(date=pd.NaT)])
    if is_weekly and split != 4 and random.random() < 0.6:
        table["date"] = table["date"].dt.strftime("%G-W%V")
        table = table.rename(columns={"date": "week"})
    elif random.random() < 0.5:
        table["date"] = table["date"].dt.strftime("%d/%m/%Y")
    names = {"n": count, "region": str(random.choice(["region", "district", "location"]))}
    return truth, table.rename(columns=names).sample(frac=1, random_state=seed), options


def seen_by_each(told, data, **options):
    """Each analysis's counts and findings, and some of its results."""
    functions = (sirfast.incidence, sirfast.trend, sirfast.forecast)
    results, warned = zip(*(told(own, data, **options) for own in functions), strict=True)
    incidence, trend, forecast = results
    counts = [incidence["new_cases"], trend.series["reported"]]
    others = [trend, sirfast.waves(data, **options), Table(data, **options)]
    findings = [sorted(set(own.quality["problem"]) - {"outlier"}) for own in others]
    findings += [sorted(set(re.findall(r"(\w+_\w+) in \d+ region", text))) for text in warned]
    return counts, findings, [*trend.summary["growth_rate"], *forecast.summary["median"]]


@pytest.mark.parametrize("seed", range(10))
def test_every_analysis_sees_the_same_table_however_it_is_given(seed, tmp_path, told):
    truth, data, options = drawn(seed)
    if seed % 3 == 0:
        data.to_csv(tmp_path / "t.csv", index=False)
        data = tmp_path / "t.csv"
    table = Table(data, **options)
    pinned = json.loads(json.dumps(table.options)) | {"guess": False}
    ways = [(data, options), (sirfast.read(data, **options), {}), (table, {}), (data, pinned)]
    seen = [seen_by_each(told, own, **arguments) for own, arguments in ways]
    _, (expected, *_), first_numbers = seen[0]
    assert bool(expected) == (seed >= 8)
    for counts, findings, numbers in seen:
        for own in counts:
            assert own.dropna().tolist() == truth["n"].dropna().tolist()
        assert findings == [expected] * len(findings)
        assert numbers == pytest.approx(first_numbers, rel=1e-9)


DAYS = "".join(f"2024-03-{day:02},{cases}\n" for day, cases in enumerate([9, 4, 8, 3] * 4, 1))
MONDAYS = "2024-01-01,9\n2024-01-08,4\n2024-01-15,8\n"


def placed(header, *places):
    days = DAYS.split()
    rows = (f"{place},{day}{n}\n" for n, place in enumerate(places) for day in days)
    return f"{header},date,new_cases\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("text", "unsettled"),
    [
        (f"date,cases\n{DAYS}", "whether cases are cumulative"),
        (f"when,new_cases\n{DAYS}", "the column of the date"),
        (f"date,lab cases\n{DAYS}", "the column of cases"),
        ("date,new_cases\n2024-01-07,9\n2024-01-14,4\n", "the spacing"),
        ("date,new_cases\n2024-01-01,9\n2024-02-01,4\n2024-03-01,8\n", "the spacing"),
        (f"date,new_cases\n{MONDAYS}", "starts or ends"),
        (f"week,new_cases\n{MONDAYS}", "starts or ends"),
        ("year,week,new_cases\n2024,10,9\n2024,11,4\n", "week="),
        ("date,new_cases\n12/03/2024,9\n13/03/2024,4\n", "dayfirst="),
        ("date;new_cases\n2024-03-01;1.250\n2024-03-02;4\n", "decimal="),
        ("region,date,new_cases\nSão Tomé,2024-03-01,9\n".encode("cp1252"), "encoding="),
        (placed("site", "Fen", "Holm"), "of the region"),
        (placed("canton,village", "A,Fen", "B,Fen", "A,Holm", "A,Moor"), "of the region"),
        ("date,new_cases\n2024-03-01,1\n2024-03-01,1\n2024-03-03,1\n", "sum_over="),
        ("place,2024-03-01,2024-03-02,2024-03-03\nFen,9,4,1\n", "whether cases"),
        (
            "date,new_cases,deaths\n"
            + "".join(f"{line},{n}\n" for n, line in enumerate(DAYS.split())),
            "whether deaths",
        ),
    ],
)
def test_a_guess_is_shown_refused_and_pinned(text, unsettled, write, capsys):
    path = write(text)
    table = Table(path)
    assert "GUESSED" in repr(table)
    with pytest.raises(InputError, match=unsettled) as refusal:
        sirfast.incidence(path, guess=False)
    expected = sirfast.incidence(path)
    assert eval(str(refusal.value).splitlines()[-1].strip()).equals(expected)
    assert "GUESSED" not in repr(Table(path, **table.options, guess=False))
    assert main(["describe", str(path)]) == 0
    flags = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert main(["incidence", str(path), *flags]) == main(["incidence", str(path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[: len(lines) // 2] == lines[len(lines) // 2 :]


@pytest.mark.parametrize(
    "text",
    [f"date,new_cases\n{DAYS}", "State,week,daily_cases\nOhio,2024-W01,9\nOhio,2024-W02,4\n"],
)
def test_what_names_settle_needs_no_guess(text, write):
    assert "GUESSED" not in repr(Table(write(text), guess=False))


def test_pinned_options_stop_at_a_file_that_has_changed():
    options = Table(WEEKLY).options | {"guess": False}
    with pytest.raises(InputError, match="'new_cases', which the table does not have"):
        sirfast.trend(WEEKLY.rename(columns={"new_cases": "cases"}), **options)
    with pytest.raises(InputError, match="less than a week apart"):
        sirfast.trend(WEEKLY.assign(date=pd.date_range("2024-01-01", periods=20)), **options)


def test_a_table_is_read_once_and_keeps_its_scan(tmp_path, monkeypatch):
    WEEKLY.to_csv(path := tmp_path / "t.csv", index=False)
    table, expected = Table(path), sirfast.trend(path).summary
    with pytest.raises(InputError, match="would replace the input"):
        sirfast.trend(table).save(path)
    path.unlink()
    copy = pickle.loads(pickle.dumps(table))
    assert sirfast.trend(copy).summary.equals(expected)
    assert sirfast.read(table).equals(sirfast.read(WEEKLY))
    monkeypatch.setattr(run, "scan_table", None)
    assert sirfast.trend(table).summary.equals(expected)
    assert sirfast.incidence(table)["new_cases"].tolist() == WEEKLY["new_cases"].tolist()
    assert len(sirfast.waves(table).summary) == len(sirfast.forecast(table, horizon=1).summary) == 1


def test_analyses_that_read_the_same_measures_share_a_scan(monkeypatch):
    table, scans = Table(sirfast.datasets.simulated(regions=2, days=90)), []
    scan = run.scan_table
    monkeypatch.setattr(run, "scan_table", lambda plan: scans.append(plan) or scan(plan))
    for analysis in (sirfast.trend, sirfast.sweep, sirfast.change_points, sirfast.scenarios):
        analysis(table)
    assert len(scans) == 1


def test_an_analysis_may_narrow_a_table_but_not_read_it_otherwise():
    table = Table(WEEKLY, end="2024-03-31")
    assert len(sirfast.incidence(table)) == 13
    assert len(sirfast.incidence(table, start="2024-03-01")) == 5
    assert len(sirfast.incidence(table, **table.options)) == 13
    with pytest.raises(InputError, match="read already"):
        sirfast.incidence(table, counts="cumulative")
    with pytest.raises(InputError, match="by guessing the spacing"):
        sirfast.incidence(table, guess=False)


@pytest.mark.parametrize(
    "options",
    [
        {"guess": None},
        {"spacing": "year"},
        {"columns": {"region": []}},
        {"columns": {"region": ["date", "x"]}},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Table(WEEKLY, **options)


def test_spacing_says_what_a_row_covers():
    sparse = WEEKLY.iloc[[0, 2, 4]]
    assert sirfast.incidence(sparse, spacing="week")["days"].max() == 7
    assert len(sirfast.incidence(sparse, spacing="week")) == 5
    assert len(sirfast.incidence(WEEKLY, spacing="day")) == 134


def test_read_remembers_weeks_while_the_dates_allow_them():
    tidy = sirfast.read(pd.DataFrame({"week": ["2024-W01", "2024-W03"], "new_cases": [5, 8]}))
    assert len(sirfast.incidence(tidy)) == 3
    tidy["date"] = pd.date_range("2024-01-01", periods=2)
    assert sirfast.incidence(tidy)["new_cases"].tolist() == [5, 8]


@pytest.mark.parametrize(
    ("version", "options", "expected"),
    [
        ("report_date", {}, [3 + 5, 2]),
        ("as_of", {}, [5, 2]),
        ("report_date", {"counts": "records"}, [2, 1]),
    ],
)
def test_as_of_gives_the_table_as_it_stood(version, options, expected):
    days = pd.to_datetime([f"2024-03-0{day}" for day in (1, 1, 1, 2, 2, 3)])
    known = pd.to_datetime([f"2024-03-0{day}" for day in (1, 2, 3, 2, 3, 3)])
    frame = pd.DataFrame({"date": days, version: known, "new_cases": [3, 5, 9, 2, 7, 4]})
    for data in (frame, Table(frame, **options)):
        found = sirfast.incidence(data, as_of="2024-03-02", **options)
        assert found["new_cases"].tolist() == expected
    with pytest.raises(InputError, match="No row was known"):
        sirfast.incidence(frame, as_of="2024-02-02", **options)
    with pytest.raises(InputError, match="use end="):
        sirfast.incidence(WEEKLY, as_of="2024-03-02")


def test_describe_lists_the_columns_of_a_table_that_it_cannot_read(write, capsys):
    path = write("district,when,alpha,rate\nFen,2024-03-01,5,0.2\nFen,2024-03-02,7,0.3\n")
    assert main(["describe", str(path)]) == 1
    shown = capsys.readouterr()
    lines = {line.split()[0]: line for line in shown.out.splitlines()}
    assert "the region" in lines["district"]
    assert "a date" in lines["when"]
    assert "'5', '7'" in lines["alpha"]
    assert "no count" in lines["rate"]
    assert "error" in shown.err
