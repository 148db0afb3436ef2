import os
import textwrap
import threading
import warnings
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import sirfast
from sirfast._base.errors import unwarned

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With SIRFAST_NO_SKIP set, a test that cannot run is a failure."""
    report = yield
    if report.skipped and os.environ.get("SIRFAST_NO_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which SIRFAST_NO_SKIP forbids: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("SIRFAST_SHARED") or Path(__file__).parents[2] / "shared")
    if not (folder / "data").is_dir():
        pytest.skip(f"the real data is not in {folder}; set SIRFAST_SHARED to its folder")
    return folder


@pytest.fixture(scope="session")
def countries(shared):
    return pd.read_csv(shared / "data/tidy/countries-2020.csv", parse_dates=["date"])


@pytest.fixture
def write(tmp_path):
    """write(content, name) makes a file from bytes, or from text that may be indented."""

    def make(content, name="cases.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        is_text = isinstance(content, str)
        path.write_bytes(textwrap.dedent(content).lstrip("\n").encode() if is_text else content)
        return path

    return make


@pytest.fixture
def told():
    """told(function, ...) gives the result, and the text of the one warning if there was any."""

    def call(function, *arguments, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sirfast.DataQualityWarning)
            result = function(*arguments, **options)
        assert len(caught) <= 1
        return result, str(caught[0].message) if caught else ""

    return call


@pytest.fixture
def series():
    """series(frame, column) is {region: its values by date}, with None for blanks."""

    def by_region(frame, column="confirmed"):
        values = frame[column].astype(object).where(frame[column].notna(), None)
        return values.groupby(frame["region"]).agg(list).to_dict()

    return by_region


@pytest.fixture
def serve(monkeypatch):
    """serve(folder) starts a server on loopback, and gives its address and a way to stop it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    stops = []

    def start(folder):
        server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        stops.append(lambda: (server.shutdown(), server.server_close()))
        return f"http://127.0.0.1:{server.server_port}", stops[-1]

    yield start
    for stop in stops:
        stop()


@pytest.fixture
def report_source(tmp_path):
    """report_source(data, **options) writes a report without its warning, and gives its HTML."""

    def make(data, **options):
        with unwarned():
            sirfast.write_report(data, tmp_path / "out.html", **options)
        return (tmp_path / "out.html").read_text("utf-8")

    return make
