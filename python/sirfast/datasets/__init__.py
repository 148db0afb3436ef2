"""Tidy tables to try the package on."""

from sirfast.datasets._simulation import simulated

__all__ = ["simulated"]
