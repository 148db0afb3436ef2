"""Runs every example in the manual, and follows every link."""

import re
import shlex
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import sirfast
from sirfast.cli import main
from support import may_warn_of

matplotlib.use("agg")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("sirfast ")]


FLUSIGHT = {
    "hub-config/tasks.json": "flusight-tasks.json",
    "target-data/target-hospital-admissions.csv": "flusight-admissions.csv",
}
# The pages whose examples use real or faulty data, and what they are warned of.
WARNED_OF = {
    "historical-sweep.md": ["windows are doubtful"],
    "hub-submission.md": ["missing_value"],
    "kinetics.md": ["count_decreased"],
    "line-list.md": ["likely_misspelling", "district is blank", "to keep the last"],
    "lockdown.md": ["count_decreased"],
    "tutorial.md": ["recovered_stopped in 1 region"],
    "waves.md": ["negative counts", "count_decreased"],
}


def named(pages):
    marks = {name: may_warn_of(*patterns) for name, patterns in WARNED_OF.items()}
    cases = [pytest.param(page, id=page.name, marks=marks.get(page.name, ())) for page in pages]
    return pytest.mark.parametrize("page", cases)


@named([page for page in PAGES if blocks(page, "python") or commands(page)])
@pytest.mark.filterwarnings("ignore::DeprecationWarning:dask")
def test_the_examples_run(page, request, tmp_path, monkeypatch):
    script = "\n".join(blocks(page, "python"))
    # The downloads that examples name.
    if re.search(r"us-states|time_series|jhu_2020", script + str(commands(page))):
        data = request.getfixturevalue("shared") / "data"
        for path in [*data.glob("other/*"), *data.glob("jhu-final/*")]:
            (tmp_path / path.name).symlink_to(path)
        (tmp_path / "csse_covid_19_time_series").symlink_to(data / "jhu-2020-12-13")
    if "FluSight-forecast-hub" in script:
        hubs = request.getfixturevalue("shared") / "data/hubs"
        for name, own in FLUSIGHT.items():
            (path := tmp_path / "FluSight-forecast-hub" / name).parent.mkdir(parents=True)
            path.symlink_to(hubs / own)
    monkeypatch.setenv("SIRFAST_CACHE", str(tmp_path))
    monkeypatch.setenv("SIRFAST_DATA_URL", tmp_path.as_uri())  # nothing is downloaded
    monkeypatch.chdir(tmp_path)
    for table in blocks(page, "csv"):
        Path("weekly.csv").write_text(table)
    exec(compile(script, page.name, "exec"), {})
    assert [main(words) for words in commands(page)] == [0] * len(commands(page))
    pyplot.close("all")


def test_the_readme_gives_the_results_of_its_table(tmp_path):
    (table,) = blocks(PAGES[0], "csv")
    (tmp_path / "weekly.csv").write_text(table)
    now = sirfast.trend(tmp_path / "weekly.csv").summary.iloc[0]
    coming = sirfast.forecast(tmp_path / "weekly.csv", horizon=1, quantiles=[0.05, 0.5, 0.95])
    lower, median, upper = coming.quantiles["value"]
    example = blocks(PAGES[0], "python")[0]
    assert f"{now.name}: {now.direction}, and doubling every {now.doubling_days:.0f} d" in example
    assert f"{median:.0f} next week; 90% interval {lower:.0f} to {upper:.0f}" in example


@named(PAGES)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: sirfast\.(\w+)", (ROOT / "docs/reference/api.md").read_text(), re.M)
    assert sorted([*listed, "__version__"]) == sorted(sirfast.__all__)
