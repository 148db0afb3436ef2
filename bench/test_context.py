"""CovsirPhy on one region, the workbook and the report. None is a like-for-like race."""

import os
import shutil
import subprocess
from functools import partial
from pathlib import Path

import pytest

import sirfast

MILESTONES = """
    window.seen = {};
    const marks = {
        table: "#regions tbody tr", "first chart": "#curve svg", all: "[aria-busy=false]"};
    new MutationObserver(() => {
        for (const [name, selector] of Object.entries(marks)) {
            if (document.querySelector(selector)) seen[name] ??= performance.now() / 1000;
        }
    }).observe(document, {subtree: true, childList: true, attributes: true});
"""


def test_covsirphy(race, record, tmp_path):
    python = os.environ.get("COVSIRPHY_PYTHON")
    if not python:
        pytest.skip("set COVSIRPHY_PYTHON to the Python of an environment with covsirphy==3.1.2")
    cases = sirfast.datasets.simulated(regions=1, days=326).query("recovered > 0")
    work = "one region, by different estimators"
    ours = race(work, "sirfast", partial(sirfast.analyze, cases))
    cases.to_csv(tmp_path / "cases.csv", index=False)
    script = Path(__file__).parent / "peers/covsirphy_timing.py"
    printed = subprocess.check_output([python, script, tmp_path / "cases.csv"], cwd=tmp_path)
    optimiser, shortcut, gamma = map(float, printed.split()[-3:])
    record(work, "CovsirPhy's optimiser", optimiser)
    record(work, "CovsirPhy's quantile shortcut", shortcut)
    assert gamma == pytest.approx(ours.summary["gamma"].iloc[0], rel=0.2)


@pytest.mark.parametrize("contender", ["sirfast", "pandas"])
def test_workbook(race, contender, tmp_path):
    result = sirfast.analyze(sirfast.datasets.simulated(regions=40, days=1000))
    path = tmp_path / "out.xlsx"
    function = {
        "sirfast": partial(result.to_excel, path),
        "pandas": partial(result.series.to_excel, path, engine="xlsxwriter", index=False),
    }[contender]
    race("a workbook of 40,000 rows", contender, function, rounds=3)
    assert path.stat().st_size > 2e6


@pytest.mark.parametrize("level", ["country", "county"])
def test_report(race, measure, jhu, level, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("there is no Chromium; scripts/system-packages adds it")
    path = tmp_path / "report.html"

    def build():
        sirfast.write_report(sirfast.read(jhu, level=level), path, serial_interval=(4.7, 2.9))

    race("building the JHU report", level, build, rounds=1)
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.add_init_script(MILESTONES)
        page.goto(path.as_uri())
        page.wait_for_selector("[aria-busy=false]")
        times = page.evaluate("seen")
        start = page.evaluate("performance.now()")
        page.evaluate("document.querySelectorAll('#regions tbody a')[20].click()")
        page.wait_for_selector("#cases svg")
        times["another region"] = (page.evaluate("performance.now()") - start) / 1000
    listing = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items())
    measure(f"report by {level}", f"{path.stat().st_size / 1e6:.1f} MB; {listing}")
