"""Long work on a single region stops for Ctrl-C, and does not run to its end first."""

import _thread
import signal
import threading

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast import _core

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")


def long_scenarios():
    plans = [{"scenario": f"plan {i}", "start": "2020-06-01", "beta_factor": 0.9} for i in range(5)]
    table = sirfast.datasets.simulated(regions=1, days=60)
    sirfast.scenarios(table, days=3650, draws=10_000, plans=plans)


def long_waves():
    cases = np.random.default_rng(0).poisson(60 + 50 * np.sin(np.arange(7000) / 40))
    table = pd.DataFrame({"date": pd.date_range("2000-01-01", periods=7000), "new_cases": cases})
    sirfast.waves(table, n=20, refit=True, bootstrap=1000)


@pytest.mark.parametrize(("name", "call"), [("scenarios", long_scenarios), ("waves", long_waves)])
def test_the_core_stops_within_one_region(name, call, monkeypatch):
    kernel = getattr(_core, name)
    timer = threading.Timer(0.02, _thread.interrupt_main)
    results = []

    def interrupted(*arguments):
        timer.start()
        # `extend` would store a finished result before Python itself looks at the signal.
        results.extend(map(kernel, *zip(arguments, strict=True)))

    monkeypatch.setattr(_core, name, interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert not results
