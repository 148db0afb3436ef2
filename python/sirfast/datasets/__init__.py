"""Tidy tables to try the package on."""

from sirfast.datasets._jhu import jhu_2020
from sirfast.datasets._seasonal import seasonal
from sirfast.datasets._simulation import simulated

__all__ = ["jhu_2020", "seasonal", "simulated"]
