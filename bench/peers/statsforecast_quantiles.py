"""Forecasts with statsforecast, which needs pandas 2 and so runs in an environment of its own.

python statsforecast_quantiles.py MODEL SERIES.npz QUANTILES.npz
"""

import sys
import time
import warnings

import numpy as np
from statsforecast import models

INTERVALS = [10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98]
COLUMNS = [*(f"lo-{n}" for n in INTERVALS[::-1]), "mean", *(f"hi-{n}" for n in INTERVALS)]


def quantiles(model, counts):
    """Four weeks by 23 levels. Both models are fitted to log(1 + count), as sirfast is."""
    made = model.forecast(np.log1p(counts[np.isfinite(counts)].clip(0)), 4, level=INTERVALS)
    return np.expm1(np.sort(np.column_stack([made[name] for name in COLUMNS]))).clip(0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    model, series = getattr(models, sys.argv[1])(), np.load(sys.argv[2])["series"]
    quantiles(model, series[0])
    began = time.process_time()
    values = [quantiles(model, counts) for counts in series]
    np.savez(sys.argv[3], values=values, seconds=(time.process_time() - began) / len(series))
