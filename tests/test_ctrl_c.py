"""Long work on a single region stops soon after Ctrl-C."""

import _thread
import signal
import threading
import time

import pytest

import sirfast
from sirfast import _core

pytestmark = pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")

PLANS = [{"scenario": f"plan {i}", "start": "2021-06-01", "beta_factor": 0.9} for i in range(100)]
# Left alone, each of these takes many seconds.
LONG_CALLS = {
    "scenarios": (60, {"days": 3650, "draws": 10_000, "plans": PLANS}),
    "waves": (7000, {"n": 12, "refit": True, "bootstrap": 1000}),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_the_core_stops_within_one_region(name, monkeypatch):
    days, options = LONG_CALLS[name]
    kernel = getattr(_core, name)
    timer = threading.Timer(0.05, _thread.interrupt_main)
    seconds = []

    def interrupted(*arguments):
        began = time.process_time()
        timer.start()
        try:
            return kernel(*arguments)
        finally:
            seconds.append(time.process_time() - began)

    monkeypatch.setattr(_core, name, interrupted)
    table = sirfast.datasets.simulated(regions=1, days=days)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            getattr(sirfast, name)(table, **options)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert seconds[0] < 1.5
