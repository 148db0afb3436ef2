"""The report in a real browser. All tests share one browser and one tab."""

import json
import re
import shutil
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import sirfast
from sirfast._base.errors import unwarned
from sirfast.report import content, history
from support import AWKWARD_NAMES, table

pytestmark = pytest.mark.xdist_group("browser")

expect.set_options(timeout=60_000)  # the machine may be busy

FRAME = sirfast.datasets.simulated(regions=40, days=200)
NAMES = dict(zip(FRAME["region"].unique(), AWKWARD_NAMES, strict=False))
FRAME["region"] = [NAMES.get(name, name) for name in FRAME["region"]]
FRAME.loc[FRAME["region"] == "Simulated region 07", "recovered"] = 0
CORRECTED = "Simulated region 09"
FRAME.loc[(FRAME["region"] == CORRECTED) & (FRAME["date"] == "2020-05-01"), "confirmed"] += 900
INTERVAL = (12, 11)
with unwarned():
    TREND = sirfast.trend(FRAME, serial_interval=INTERVAL)
    ANALYSIS = sirfast.analyze(FRAME)
LAST_WEEK = FRAME.groupby("region")["confirmed"].agg(lambda own: own.iloc[-1] - own.iloc[-8])
RATES = LAST_WEEK / ANALYSIS.summary["population"] * 100_000
MAPPED = list(LAST_WEEK.index[1:])


@pytest.fixture(scope="module")
def tab():
    """Offline, with a list of all that it logs as an error or asks for."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("there is no Chromium to open the report in; scripts/system-packages adds it")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page(offline=True)
        complaints = []
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("request", lambda sent: sent.is_navigation_request() or complaints.append(sent.url))
        yield page, complaints


@pytest.fixture
def visit(tab):
    page, complaints = tab
    complaints.clear()

    def open_page(path, address="", width=1280):
        page.goto("about:blank")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri() + address)
        return drawn(page)

    yield open_page
    assert complaints == []


def written(data, path, **options):
    with unwarned():
        sirfast.write_report(data, path, **options)
    return path


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    squares = [
        {
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [
                    (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + divmod(n, 6)).tolist()
                ],
            },
        }
        for n, name in enumerate(MAPPED)
    ]
    shapes = folder / "squares.json"
    shapes.write_text(json.dumps({"type": "FeatureCollection", "features": squares}))
    options = {"serial_interval": INTERVAL, "title": "<i>Mine</i>", "shapes": shapes}
    return written(FRAME, folder / "report.html", **options)


def drawn(page):
    page.evaluate("new Promise(resolve => setTimeout(resolve))")  # lets a new address be noticed
    page.wait_for_selector("body[aria-busy=false]", timeout=60_000)
    return page


def names(page):
    return page.locator("#regions tbody a").all_inner_texts()


def cells(page, place, column):
    return page.locator(f"{place} tbody tr > :nth-child({column})").all_inner_texts()


def layer(page, figure, name, part="y"):
    find = "(own, [name, part]) => own.chart.layers.find(layer => layer.name == name)[part]"
    return np.array(page.locator(f"#{figure}").evaluate(find, [name, part]), dtype=float)


def assert_shows(page, figure, name, values, part="y"):
    np.testing.assert_allclose(layer(page, figure, name, part), values, rtol=6e-4)


def own_rows(frame, name):
    return frame[frame["region"] == name]


def test_the_first_screen_has_the_sentence_the_curve_the_table_and_the_map(visit, report):
    page = visit(report)
    expect(page.locator("#headline")).to_contain_text(f"{LAST_WEEK.sum():,} reported in the 7 days")
    growing = TREND.summary["direction"].isin(["growing", "likely_growing"]).sum()
    expect(page.locator("#tally")).to_contain_text(f"growing in {growing} of 40 regions")
    assert_shows(page, "curve", "Reported", FRAME.groupby("date")["confirmed"].sum().diff()[1:])
    for part in ("#alerts", "#ahead", "#changed", "#curve .plot", "#regions thead", "#map .plot"):
        expect(page.locator(part)).to_be_in_viewport()
    page.locator("#curve .plot").press("End")
    last = FRAME.groupby("date")["confirmed"].sum().diff().iloc[-1]
    expect(page.locator("#curve .readout")).to_contain_text(f"8 Aug 2020\nReported: {last:,.0f}")


def test_the_table_sorts_searches_and_pages_by_keyboard(visit, report):
    page = visit(report)
    growing = LAST_WEEK[TREND.summary["direction"] == "growing"].sort_values(ascending=False)
    assert names(page)[: len(growing)] == growing.index.tolist() != []
    page.get_by_role("button", name="Per 100,000").press("Enter")
    assert names(page) == RATES.nlargest(25).index.tolist()
    page.keyboard.press("Space")
    page.locator("#regions [name=next]").press("Enter")
    assert names(page) == RATES.nlargest(15).index.tolist()[::-1]

    page.fill("#regions input", "COTE")
    assert names(page) == ["Côte d'Ivoire"]
    name = growing.index[0]
    page.fill("#regions input", name)
    doubling = f"×2 in {TREND.summary.loc[name, 'doubling_days']:.0f} days"
    expected = ["▲Growing", "", f"{LAST_WEEK[name]:,}", f"{RATES[name]:,.1f}", doubling]
    assert page.locator("#regions tbody td").all_text_contents() == expected
    page.locator("#quality summary").press("Enter")
    page.get_by_role("link", name="Downward corrections").press("Enter")
    assert names(drawn(page)) == [CORRECTED]


def test_the_map_colours_regions_and_lists_those_without_a_shape(visit, report):
    page = visit(report)

    def fills():
        found = page.locator("#map svg.map path").evaluate_all(
            "all => all.map(p => p.getAttribute('fill'))"
        )
        return pd.Series(found[1:], MAPPED)

    directions = TREND.summary["direction"].dropna().astype(str)
    pairs = pd.concat([fills(), directions], axis=1).dropna().drop_duplicates()
    assert len(pairs) == pairs[0].nunique() == pairs["direction"].nunique() > 2
    page.get_by_role("button", name="Rate", exact=True).click()
    by_rate = fills()[RATES[MAPPED].sort_values().index]
    assert (by_rate != by_rate.shift()).sum() == 5
    expect(page.locator("#unplaced a")).to_have_text([LAST_WEEK.index[0]], use_inner_text=False)
    page.locator("#map svg.map a").nth(8).click()
    expect(page.locator("#region h2")).to_contain_text(f"Cases in {MAPPED[8]} ")


def test_an_address_opens_a_region_with_the_numbers_of_the_api(visit, report):
    page = visit(report, f"#region={quote(CORRECTED)}")
    with unwarned():
        forecast = own_rows(sirfast.forecast(FRAME).summary, CORRECTED)
        scores = own_rows(sirfast.backtest(FRAME).scores, CORRECTED).groupby("horizon")
        periods = own_rows(sirfast.change_points(FRAME).periods, CORRECTED)
    trend = own_rows(TREND.series, CORRECTED)
    assert_shows(page, "cases", "Reported", trend["reported"])
    assert_shows(page, "cases", "Trend", trend["expected"])
    assert_shows(page, "cases", "95% interval", trend["expected_lower"], "lower")
    assert_shows(page, "rt", "Rt", trend["rt"].where(trend["status"] == "ok"))
    assert_shows(page, "cases", "Forecast, 90% interval", forecast["upper_90"].round() / 7)
    held = [f"{np.floor(100 * share + 0.5):.0f}%" for share in scores["coverage_90"].mean()]
    assert cells(page, "#record", 5) == held
    starts = pd.to_datetime(layer(page, "cases", "Change point", "x"), unit="D")
    assert starts.tolist() == periods["start"].tolist()[1:] != []
    assert pd.Timestamp("2020-05-02") in pd.to_datetime(
        layer(page, "cases", "Data problem", "x"), unit="D"
    )
    expect(page.locator("#problems summary")).to_contain_text("downward corrections")

    page.select_option("#chooser select", label="Simulated region 40")  # in another block
    assert_shows(
        drawn(page), "cases", "Trend", own_rows(TREND.series, "Simulated region 40")["expected"]
    )
    page.go_back()
    expect(page.locator("#region h2")).to_contain_text(CORRECTED)
    page.evaluate("location.hash = '#region=Nowhere'")
    expect(page.locator("#unknown")).to_contain_text("no region called “Nowhere”")


def test_the_fits_the_kinetics_and_the_waves_keep_the_chosen_region(visit, report):
    name = "Simulated region 12"
    page = visit(report, f"#region={quote(name)}&view=sir")
    own = own_rows(FRAME, name)
    series, sweep = sirfast.analyze(own).series, sirfast.sweep(own, windows=14)
    for part in ("susceptible", "infected", "removed"):
        assert_shows(page, "compartments", part.capitalize(), series[part])
    assert_shows(page, "rates", "γ, 14 days", sweep["gamma"].where(sweep["gamma"] > 0))
    assert_shows(page, "herd", "Herd index", series["herd_index"])
    expect(page.locator("#real figcaption")).to_contain_text(
        f"slope {ANALYSIS.pooled['slope']:.4f}"
    )
    page.locator("#slider").fill("100")
    expect(page.locator("#moment")).to_have_text("1 May 2020")
    then = ANALYSIS.series[ANALYSIS.series["date"] == "2020-05-01"]
    assert_shows(page, "real", "A region on this date", then["beta_over_gamma"])
    page.fill("#sir-table input", "No recoveries reported")
    expect(page.locator("#heatmap .plot text").first).to_have_text("Simulated region 07")
    # With deaths for its only removals, all that region's windows are doubtful.
    expect(page.locator("#heatmap .plot path:not([d=''])")).to_have_count(0)

    page.get_by_role("link", name="Kinetics").click()
    kinetics, waves = sirfast.kinetics(own), sirfast.waves(own)
    assert_shows(drawn(page), "levels", "Weekly level", kinetics.weekly["level"])
    assert cells(page, "#phases", 3) == [f"{rate:.2f}" for rate in kinetics.phases["rate"]]
    page.get_by_role("link", name="Waves").click()
    sizes = [f"{w.size:,.0f}" if w.status == "ok" else "–" for w in waves.summary.itertuples()]
    assert cells(drawn(page), "#wave-list", 4) == sizes
    latest = "own => Math.max(...own.chart.layers.flatMap(layer => layer.x))"
    assert (
        pd.Timestamp(page.locator("#wave-curves").evaluate(latest), unit="D") <= own["date"].max()
    )


def test_names_stay_text_and_nothing_is_wider_than_a_phone(visit, report):
    page = visit(report, width=360)
    expect(page.locator("h1")).to_have_text("<i>Mine</i>")
    for name in AWKWARD_NAMES:
        page.evaluate("location.hash = ''")
        drawn(page).fill("#regions input", name)
        page.locator("#regions tbody a").press("Enter")
        expect(page.locator("#region h2")).to_contain_text(f"Cases in {name} ")
    for link in page.locator("nav a").all():
        link.press("Enter")
        assert drawn(page).evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("b, r, h1 i").count() == 0


def test_a_bare_table_with_report_dates_shows_a_nowcast_and_says_what_it_lacks(visit, tmp_path):
    days = pd.date_range("2024-01-01", "2024-02-29")
    early = pd.DataFrame({"date": days, "report_date": days, "new_cases": 60})
    late = pd.DataFrame({"date": days[:-1], "report_date": days[1:], "new_cases": 40})
    page = visit(written(pd.concat([early, late]), tmp_path / "bare.html"))
    expect(page.locator("#region h2")).to_contain_text("Cases show no clear change: 660 reported")
    expect(page.locator("#region h2")).to_contain_text("and about 40 still to come")
    assert layer(page, "cases", "Nowcast")[-1] == pytest.approx(100, abs=3)
    expect(page.locator("#rt")).to_be_hidden()
    assert "Left out: SIR fits. The table has no populations." in page.text_content("#about")
    assert "population=" not in page.content()
    expect(page.get_by_role("link", name="SIR fits")).to_have_count(0)


def test_totals_and_regions_without_usable_rows_have_pages_too(visit, tmp_path):
    parts = [table([1, 20, 50], region="A"), table([-1], region="B"), table([9, 9, 9], region="C")]
    frame = pd.concat([*parts, table([10, 29, 59], region="World")])
    page = visit(
        written(frame.assign(recovered=1), tmp_path / "poor.html", serial_interval=INTERVAL)
    )
    assert sorted(names(page)) == ["A", "B", "C"]
    expect(page.locator("#regions tfoot")).to_contain_text("World (a total)")
    for address in ("region=World", "region=C", "region=B&view=sir", "region=B"):
        page.evaluate(f"location.hash = '{address}'")
        drawn(page)
    expect(page.locator("#cases .reason")).to_be_visible()


def test_to_html_states_its_thinning_and_keeps_the_last_date(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_POINTS", 700)
    monkeypatch.setattr(history, "MOST_POINTS", 500)
    monkeypatch.setattr(content, "MOST_REGIONS", 10)
    with unwarned():
        analysis = sirfast.analyze(FRAME.assign(vintage=1), by=["vintage", "region"])
    analysis.to_html(tmp_path / "thin.html")
    page = visit(tmp_path / "thin.html")
    expect(page.locator("#thinning")).to_contain_text("trend is drawn through one date in 3")
    expect(page.locator("#tally")).to_contain_text("not added up, since they differ in vintage")
    expect(page.locator("#tally")).to_contain_text("the 10 regions with the most cases")
    largest = ANALYSIS.summary["confirmed"].idxmax()
    page.locator("#regions").get_by_role("link", name=f"1 / {largest}").click()
    expected = own_rows(TREND.series, largest)["expected"]
    assert_shows(drawn(page), "cases", "Trend", expected[::-3][::-1])


def test_a_forecast_that_goes_against_the_trend_says_so(visit, tmp_path):
    weeks = pd.date_range("2023-01-01", periods=62, freq="7D")
    counts = np.round(2000 * 8 ** np.sin(np.arange(62) / 2.2))
    waves = pd.DataFrame({"date": weeks, "new_cases": counts})
    page = visit(written(waves[:-3], tmp_path / "late.html"))
    expect(page.locator("#region h2")).to_contain_text("growing")
    expect(page.locator("#coming p")).to_contain_text("expects the growth to end")
    page = visit(written(waves[:-7], tmp_path / "early.html"))
    expect(page.locator("#region h2")).to_contain_text("growing")
    expect(page.locator("#coming p")).to_be_empty()


def test_a_list_opens_with_its_situation(visit, tmp_path):
    onset = pd.date_range("2024-01-01", periods=60).repeat(10)
    number = np.arange(600)
    cases = pd.DataFrame(
        {
            "onset": onset,
            "report_date": onset + pd.to_timedelta(number % 5, "D"),
            "death_date": (onset + pd.to_timedelta(2 + number % 7, "D")).where(number % 4 == 0),
            "district": (["Fen"] * 4 + ["<b>Holm</b>"] * 3 + [None] * 3) * 60,
            "age": number % 30,
            "sex": ["F", "male", "male"] * 200,
        }
    )
    cases.loc[0, "onset"] = pd.NaT
    cases.loc[1, "report_date"] -= pd.Timedelta(days=30)
    today = pd.Timestamp("2024-02-29")
    known = cases[cases["report_date"] <= today]
    dead = known["death_date"][known["death_date"] <= today]
    options = {"counts": "records", "as_of": today, "serial_interval": (5, 2)}
    page = visit(written(cases, tmp_path / "list.html", **options))

    assert f"{len(known)} cases and {len(dead)} deaths" in page.inner_text("#situation h2")
    assert page.inner_text("#new-cases strong") == str((known["onset"] >= "2024-02-23").sum())
    assert page.inner_text("#all-deaths b") == str((dead >= "2024-02-23").sum())
    assert abs(int(page.inner_text("#fatality strong").rstrip("%")) - 25) <= 1
    assert abs(float(page.inner_text("#latest-rt strong")) - 1) < 0.05
    names = page.locator("#places tbody th").all_inner_texts()
    assert names == ["Fen", "<b>Holm</b>", "Unknown"]
    assert "are incomplete" in page.inner_text("#stacked figcaption")
    youngest = known[known["age"] < 10]["sex"].value_counts()
    assert page.inner_text("#pyramid tbody tr:last-child").split() == [
        *map(str, [youngest["F"], "0-9", youngest["male"]])
    ]

    page.click("#stack-by >> text=Sex")
    page.click("#stack-days >> text=Weeks")
    assert page.inner_text("#stacked .legend").split()[:2] == ["Male", "Female"]
    tops = page.evaluate("document.getElementById('stacked').chart.layers[1].y")
    assert sum(tops) == len(known) - 2  # the two without a usable date
    page.click("#places >> text=Fen")
    expect(page.locator("#region h2")).to_contain_text("Fen")


def test_with_two_keys_the_reader_picks_one_and_gets_the_other(visit, report, tmp_path):
    rising, falling = np.round(100 * 1.03 ** np.arange(60)), np.round(900 * 0.97 ** np.arange(60))
    first, second, third = MAPPED[-3:]
    series = {
        ("Flu", first): rising, ("Flu", second): falling, ("Flu", third): falling,
        ("RSV", first): falling, ("RSV", second): rising / 2,
    }  # fmt: skip
    dates = pd.date_range("2024-01-01", periods=60)
    frame = pd.concat(
        pd.DataFrame({"virus": virus, "state": state, "date": dates, "new_cases": counts.round()})
        for (virus, state), counts in series.items()
    )
    options = {"by": ["virus", "state"], "shapes": report.with_name("squares.json")}
    page = visit(written(frame, tmp_path / "two.html", **options))

    def mapped():
        read = "own => own.map(a => [decodeURIComponent(a.href.baseVal), a.firstChild.outerHTML])"
        shapes = page.locator("#map .plot a").evaluate_all(read)
        return {link.removeprefix("#region="): "#c24f00" in shape for link, shape in shapes}

    assert names(page) == [first, second, third]
    assert mapped() == {f"Flu / {own}": own == first for own in (first, second, third)}
    page.select_option("#picker select", label="RSV")
    expect(page.locator("#map .plot a")).to_have_count(2)
    assert names(page) == [second, first]
    assert mapped() == {f"RSV / {first}": False, f"RSV / {second}": True}
    page.select_option("#picker select", label=second)
    assert names(page) == ["RSV", "Flu"]
    expect(page.locator("#map")).to_be_hidden()


@pytest.mark.parametrize(
    "lack", ["delete Array.prototype.toSorted;", "a syntax that it does not know;"]
)
def test_an_old_browser_gets_a_notice(tab, visit, report, tmp_path, lack):
    expect(visit(report).locator("#failure")).to_be_hidden()
    old = tmp_path / "old.html"
    text = report.read_text("utf-8").replace('"use strict";', f'"use strict"; {lack}', 1)
    old.write_text(text, "utf-8")
    expect(visit(old).locator("#failure")).to_be_visible()
    tab[1].clear()


def test_an_alert_is_marked_in_the_table_and_on_its_own_page(visit, tmp_path):
    frame = sirfast.datasets.seasonal()
    with unwarned():
        alerted = sirfast.alerts(frame).summary.query("alert").index.tolist()
    page = visit(written(frame, tmp_path / "seasonal.html"))
    assert np.nanmax(layer(page, "seasons-all", "Medium")) > 0
    page.fill("#regions input", "alert")
    assert names(page) == alerted
    page.locator("#alerts a").first.click()
    expect(drawn(page).locator("#flagged")).to_contain_text("above what its history explains")


def test_a_percentage_keeps_its_units_and_its_season_lies_over_the_past_ones(visit, tmp_path):
    weeks = pd.date_range("2019-07-07", "2024-01-14", freq="W")
    peaks = 0.4 + 0.05 * (weeks.year % 3) + 2.0 * (weeks > "2023-08-01")
    values = (0.02 + peaks * np.exp(8 * np.cos((weeks.day_of_year - 30) / 58.1) - 8)).to_numpy()
    frame = pd.DataFrame({"date": weeks, "percent": values.round(3)})
    page = visit(written(frame, tmp_path / "percent.html", label="visits"), width=360)
    latest = f"The percentage of visits is growing: {values[-1]:.2f}% in the week to 14 January"
    expect(page.locator("#region h2")).to_contain_text(latest)
    expect(page.locator("#season")).to_contain_text("Very high intensity in 2023/24")
    assert page.locator("nav a").all_inner_texts() == ["Overview", "About"]
    assert layer(page, "cases", "Reported") == pytest.approx(frame["percent"])
    with unwarned():
        coming = sirfast.forecast(frame).summary
    drawn_ahead = layer(page, "cases", "Forecast, 90% interval")
    assert drawn_ahead == pytest.approx(coming["upper_90"], rel=1e-4)
    dates = pd.to_datetime(layer(page, "seasons", "2023/24", "x"), unit="D")
    for season, days_back in (("2023/24", 0), ("2022/23", 364)):
        own = frame.set_index("date")["percent"].reindex(dates - pd.Timedelta(days=days_back))
        assert layer(page, "seasons", season) == pytest.approx(own, nan_ok=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_crowded_brief_prints_whole_on_one_page(tab, tmp_path):
    page, complaints = tab
    complaints.clear()
    random, weeks = np.random.default_rng(3), np.arange(170)
    dates = pd.date_range("2021-01-02", periods=len(weeks), freq="7D")
    diseases = []
    for number in range(45):
        counts = random.poisson(9000 * np.exp(2 * np.sin(weeks / 8.3 + number)))
        counts[-1 - number % 2] *= 1 + 20 * (number % 3 == 0)
        name = f"Disease {number}, whose name goes on" + " and on" * 12
        diseases.append(pd.DataFrame({"disease": name, "date": dates, "new_cases": counts}))
    options = {"by": "disease", "brief": True, "title": "A long title " * 20}
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(written(pd.concat(diseases), tmp_path / "brief.html", **options).as_uri())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    sheet, footer, row = (
        page.locator(own).first.bounding_box() for own in ("main", "footer", "tbody tr")
    )
    assert footer["y"] + footer["height"] <= sheet["y"] + sheet["height"] + 1
    assert row["y"] + row["height"] <= footer["y"]
    assert len({own.bounding_box()["y"] for own in page.locator("figure").all()[:3]}) == 1
    assert complaints == []
