"""The report in a real browser."""

import shutil
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import sirfast
from sirfast.report import content
from support import AWKWARD_NAMES, awkward, may_warn_of, table

pytestmark = pytest.mark.xdist_group("browser")

expect.set_options(timeout=60_000)  # the machine may be busy

FRAME = awkward()
FRAME.loc[FRAME["region"] == "Simulated region 07", "recovered"] = 0
with pytest.warns(sirfast.DataQualityWarning, match="recovered_never_reported in 1 region"):
    ANALYSIS = sirfast.analyze(FRAME)
SUMMARY = ANALYSIS.summary
INTERVAL = (12, 11)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("there is no Chromium to open the report in; scripts/system-packages adds it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    ANALYSIS.to_html(path, serial_interval=INTERVAL, title="<i>Mine</i>")
    return path


@pytest.fixture
def visit(browser):
    """Opens a report offline. At the end, it must have logged no error and asked for nothing."""
    context = browser.new_context(offline=True)
    complaints = []

    def open_page(path, address="", width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        own = (path.as_uri(), "data:", "blob:")
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith(own) or complaints.append(sent.url))
        page.goto(path.as_uri() + address)
        return drawn(page)

    yield open_page
    context.close()
    assert complaints == []


def drawn(page):
    page.wait_for_timeout(60)  # the page waits 30 ms for a burst of events to end
    page.wait_for_selector("body[aria-busy=false]", timeout=90_000)
    return page


def names(page):
    return page.locator("#table tbody a").all_inner_texts()


def trace(page, figure, name, axis="y"):
    traces = page.locator(f"#{figure} .plot").evaluate("plot => plot.data")
    return np.array(next(own for own in traces if own.get("name") == name)[axis], dtype=float)


def assert_shows(page, figure, name, values):
    np.testing.assert_allclose(trace(page, figure, name), values.where(values > 0), rtol=1e-6)


@may_warn_of("recovered_never_reported")
def test_the_table_sorts_searches_and_pages_by_keyboard(visit, report):
    page = visit(report)
    assert names(page) == SUMMARY["confirmed"].nlargest(20).index.tolist()
    page.get_by_role("button", name="γ a day").press("Enter")
    assert names(page) == SUMMARY["gamma"].nlargest(20).index.tolist()
    page.keyboard.press("Space")
    page.get_by_role("button", name="Next").press("Enter")
    assert names(page) == SUMMARY["gamma"].nlargest(5).index.tolist()[::-1]

    page.fill("#search", "COTE")
    row = SUMMARY.loc["Côte d'Ivoire"]
    r_eff = sirfast.sweep(FRAME, windows=14).set_index("region").loc[row.name, "r_eff"].iloc[-1]
    cells = page.locator("#table tbody td").all_inner_texts()
    assert names(page) == [row.name]
    assert [cells[0], *cells[4:]] == [
        f"{row.confirmed:,.0f}",
        f"{r_eff:.2f}",
        f"{row.beta:.4f}",
        f"{row.gamma:.4f}",
        f"{row.herd_index:.3f}",
        str(row.lasting_onset.date()),
    ]
    expect(page.locator("#trust")).to_contain_text("Do not trust the rates of 1 region")
    page.fill("#search", "No recoveries reported")
    assert names(page) == ["Simulated region 07"]


def test_a_chosen_region_shows_the_numbers_of_the_api(visit, report):
    page = visit(report)
    name = names(page)[3]
    page.locator("#table tbody a").nth(3).press("Enter")
    expect(drawn(page).locator("#name")).to_have_text(name)
    own = FRAME[FRAME["region"] == name]
    series, sweep = sirfast.analyze(own).series, sirfast.sweep(own, windows=14)
    for part in ("susceptible", "infected", "removed"):
        assert_shows(page, "compartments", part.capitalize(), series[part])
    assert_shows(page, "rates", "β, whole history", series["beta"])
    assert_shows(page, "rates", "γ, 14 days", sweep["gamma"])
    assert_shows(page, "herd", "Herd index", series["herd_index"])
    assert_shows(page, "reproduction", "r_eff, 14 days", sweep["r_eff"])
    rt = sirfast.reproduction_number(own, serial_interval=INTERVAL)
    assert_shows(page, "reproduction", "Rt, 7 days", rt["mean"].mask(rt["few_cases"]))
    kinetics, waves = sirfast.kinetics(own), sirfast.waves(own)
    assert_shows(page, "kinetics", "Weekly level", kinetics.weekly["level"])
    rates = page.locator("#kinetics td:nth-child(3)").all_inner_texts()
    assert rates == [f"{rate:.2f}" for rate in kinetics.phases["rate"]]
    sizes = page.locator("#waves td:nth-child(4)").all_inner_texts()
    assert sizes == [f"{size:,.0f}" for size in waves.summary["size"]]

    heat = page.locator("#heatmap .plot").evaluate("plot => plot.data[0].z[3]")
    np.testing.assert_allclose(2 ** np.array(heat[-50:]), sweep["r_eff"][-50:], rtol=1e-6)


def test_the_slider_moves_the_points_through_time(visit, report):
    page = visit(report)
    expect(page.locator("#real figcaption")).to_contain_text(
        f"slope {ANALYSIS.pooled['slope']:.4f}"
    )
    page.locator("#slider").fill("101")
    page.locator("#slider").press("ArrowLeft")
    expect(page.locator("#moment")).to_have_text("2020-05-01")
    then = ANALYSIS.series[ANALYSIS.series["date"] == "2020-05-01"]
    assert_shows(page, "real", "A region on this date", then["beta_over_gamma"])
    x = trace(page, "real", "A region on this date", "x")
    np.testing.assert_allclose(x - 1, then["infected_over_removed"], rtol=1e-9)
    page.locator("#slider").fill("190")
    page.click("#play")
    expect(page.locator("#moment")).to_have_text("2020-08-08")
    expect(page.locator("#play")).to_have_text("Play")
    shuffled = trace(page, "shuffled", "Random counts") / trace(
        page, "shuffled", "Random counts", "x"
    )
    assert len(shuffled) == 1500
    assert ((shuffled > 0.999) & (shuffled < 1.05)).all()


def test_names_stay_text_and_links_find_them_on_a_phone(visit, report):
    page = visit(report, "#region=" + quote(AWKWARD_NAMES[0]), width=360)
    expect(page.locator("h1")).to_have_text("<i>Mine</i>")
    expect(page.locator("#name")).to_have_text(AWKWARD_NAMES[0])
    for name in AWKWARD_NAMES[1:]:
        page.fill("#search", name)
        page.click("#table tbody a")
        expect(page.locator("#name")).to_have_text(name)
    for name in AWKWARD_NAMES[:4]:
        page.fill("#search", name)
        expect(page.locator("#heatmap .ytick text")).to_have_text(name)
    assert drawn(page).locator("b, r, h1 i").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@may_warn_of("impossible_counts")
def test_sections_that_the_data_cannot_support_say_why(visit, tmp_path):
    frame = pd.concat([table([1, 2, 3], days=[0, 7, 14]), table([-1], region="B")])
    analysis = sirfast.analyze(frame.drop(columns="population"))
    analysis.to_html(tmp_path / "poor.html", serial_interval=INTERVAL)
    page = visit(tmp_path / "poor.html")
    for section in ("herd", "rule", "heatmap", "reproduction"):
        expect(page.locator(f"#{section} .reason")).to_contain_text("population")
    expect(page.locator("#reproduction")).to_contain_text("Rt needs a row for every day")
    expect(page.locator("#waves .reason")).to_be_visible()
    page.select_option("#choice", label="B")
    expect(drawn(page).locator("#compartments .reason")).to_be_visible()


@may_warn_of("recovered_never_reported")
def test_thinning_is_stated_and_keeps_the_last_date(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_POINTS", 700)
    monkeypatch.setattr(content, "MOST_REGIONS", 10)
    analysis = sirfast.analyze(FRAME.assign(vintage=1), by=["vintage", "region"])
    analysis.to_html(tmp_path / "thin.html")
    page = visit(tmp_path / "thin.html")
    expect(page.locator("header")).to_contain_text("one date in 3")
    expect(page.locator("header")).to_contain_text("the 10 regions with the most cases")
    largest = SUMMARY["confirmed"].idxmax()
    assert names(page)[0] == f"1 / {largest}"
    removed = ANALYSIS.series.loc[ANALYSIS.series["region"] == largest, "removed"]
    assert_shows(page, "compartments", "Removed", removed[1::3])
