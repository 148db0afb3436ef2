import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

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
