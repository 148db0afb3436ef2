"""The trend's model with dense matrices in double precision, for new counts without outliers."""

import numpy as np

DAMPING = 0.97


def _nearby(top, bottom, places, memory):
    fading = memory ** np.abs(places[:, None] - places)
    return fading @ top, fading @ bottom


def fit(covers, counts, weights):
    """The estimates by day and their SDs. `covers` is 1 where a report, a row, covers a day.

    Day 0 is the day before the first report. No report may be shorter than a week.
    """
    days = covers.shape[1]
    ends = days - 1 - covers[:, ::-1].argmax(axis=1)
    # The unknowns are the level of the day before day 0, and those of all days.
    growths = np.diff(np.eye(days + 1), axis=0)
    shocks = growths[1:] - DAMPING * growths[:-1]
    covers = np.pad(covers, ((0, 0), (1, 0)))
    level = np.interp(np.arange(days + 1), ends, np.log(counts / covers.sum(axis=1)))
    shock_variance, dispersion = np.full(days - 1, 0.01**2), np.full(len(counts), 0.1)
    for round_ in range(7):
        means = covers @ np.exp(level)
        shares = covers * np.exp(level) / means[:, None]
        concentration = (shares**2).sum(axis=1)
        weight = 1 / (1 / means + dispersion * concentration)
        prior = shocks.T @ (shocks / shock_variance[:, None]) + np.outer(*growths[[0, 0]]) / 0.04
        precision = prior + shares.T @ (shares * weight[:, None])
        precision[1, 1] += 1 / 4
        covariance = np.linalg.inv(precision)
        step = covariance @ (shares.T @ (weight * (counts / means - 1)) - prior @ level)
        level += step
        if not 1 <= round_ <= 5:
            continue
        squares = (shocks @ level) ** 2
        freedom = 1 - np.diag(shocks @ covariance @ shocks.T) / shock_variance
        usual = (squares.sum() + 2 * 0.01**2) / (freedom.sum() + 2)
        top, bottom = _nearby(squares, freedom, np.arange(days - 1), 0.97)
        shock_variance = np.clip((top + 4 * usual) / (bottom + 4), 0.003**2, 0.04**2)

        freedom = 1 - weight * np.diag(shares @ covariance @ shares.T)
        say = (0.02 * concentration / (1 / means + 0.02 * concentration)) ** 2
        excess = ((counts / means - 1 - shares @ step) ** 2 - freedom / means) / concentration
        one = (say * freedom).mean()
        usual = max((say @ excess + 0.02 * one) / (say @ freedom + 0.2 * one), 1e-4)
        top, bottom = _nearby(say * excess, say * freedom, np.arange(len(counts)), 0.95)
        dispersion = np.clip((top + 5 * one * usual) / (bottom + 5 * one), 1e-4, 5)

    lags = np.arange(days + 1)[:, None] - np.arange(days + 1)
    serial = np.where(lags > 0, np.pad(weights, (0, days))[lags], 0)[1:] * np.exp(level)
    pressure = serial.sum(axis=1)
    levels = np.eye(days + 1)[1:]

    def sd(gradients):
        return np.sqrt(np.diag(gradients @ covariance @ gradients.T))

    return {
        "level": (level[1:], sd(levels)),
        "growth": (growths @ level, sd(growths)),
        "log_rt": (level[1:] - np.log(pressure), sd(levels - serial / pressure[:, None])),
    }
