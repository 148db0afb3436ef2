"""Measures the peak memory of some code, in a process of its own. Linux only."""

import subprocess
import sys
from pathlib import Path

_SCRIPT = """
import ctypes, re, warnings
warnings.simplefilter("ignore")
def status(name):
    return int(re.search(name + r":\\s+(\\d+)", open("/proc/self/status").read())[1]) * 1024
{setup}
ctypes.CDLL(None).malloc_trim(0)  # memory freed by the set-up must not be there to use again
open("/proc/self/clear_refs", "w").write("5")
before = status("VmRSS")
{work}
print(before, status("VmHWM"))
"""


def resident_bytes(setup, work):
    """The memory in use before `work`, and the most in use during it."""
    script = _SCRIPT.format(setup=setup, work=work)
    done = subprocess.run(
        [sys.executable, "-c", script],
        check=True,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parent,
    )
    before, peak = map(int, done.stdout.split())
    return before, peak
