"""Tells which of a column's dates are far from the rest, from the number of rows on each.

A long silence alone proves nothing: outbreaks end and come back, and some diseases are rare. So a
date is stray only where something more speaks against it.
"""

import datetime as dt
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Days: TypeAlias = NDArray[np.int64]  # since 1970, in order
# The dates of a list of cases and its report dates; those of a table of counts and its versions.
Kind: TypeAlias = Literal["cases", "reports", "counts", "versions"]

# What databases, spreadsheets and statistics programs write for a date that they lack.
_PLACEHOLDERS = np.array(
    [
        "1582-10-14", "1582-10-15", "1601-01-01", "1753-01-01", "1800-01-01", "1899-12-30",
        "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01", "1960-01-01", "1969-12-31",
        "1970-01-01", "2099-01-01", "2099-12-31", "2100-01-01",
    ],
    "M8[D]",
).view(np.int64)  # fmt: skip
_YEAR_1, _YEAR_1000, _YEAR_2200, _YEAR_10000 = -719_162, -354_285, 84_006, 2_932_897
_YEAR = 365
_HALF_YEAR = 180  # an index case may come this long before the others
_REMOTE = 9 * _YEAR  # a wrong decade is further than this
LONGEST_ABSENCE = 50 * _YEAR  # of a disease that may yet return in the same table
_RECENT_STEPS = 28
_FEWEST_IN_OUTBREAK = 3


class FarDates(NamedTuple):
    """The dates to set aside, and those that are far from the rest but may be real."""

    stray: list[int]
    doubtful: list[int]


def far_dates(days: Days, rows: Days, kind: Kind, last_case: float = np.inf) -> FarDates:
    """Judge a column's distinct days, which have so many rows each.

    `last_case` is the day of the last case in a list whose report dates these are.
    """
    steps = np.diff(days)
    if len(days) < 2 or (steps.max() < 2 * steps.min() and steps.max() <= _YEAR + 1):
        return FarDates([], [])
    in_calendar = (days >= _YEAR_1) & (days < _YEAR_10000)  # the others count as blank
    days, rows = days[in_calendar], rows[in_calendar]
    # Reports that start again after a long silence would tell of some new case.
    is_late = np.r_[False, np.diff(days) > _HALF_YEAR][: len(days)] & (
        days > last_case + _HALF_YEAR
    )
    is_stray = _placeholders(days) | (is_late.cumsum() > 0)
    found = FarDates(days[is_stray].tolist(), [])
    # Too early a report is before its onset, so only the dates themselves have two ends to judge.
    for sign in (1, -1) if kind in ("cases", "counts") else (1,):
        for judge in (_judge_batch, _judge_end):
            if (is_kept := ~np.isin(days, found.stray)).sum() > 2:
                judge(sign * days[is_kept][::sign], rows[is_kept][::sign], kind, sign, found)
    return FarDates(sorted(found.stray), sorted({*found.doubtful} - {*found.stray}))


def _placeholders(days: Days) -> NDArray[np.bool_]:
    """Such a date is real in a table that has other dates around it."""
    is_listed = np.isin(days, _PLACEHOLDERS) | (days < _YEAR_1000) | (days >= _YEAR_2200)
    others = days[~is_listed]
    if len(others) <= is_listed.sum() / 4:
        return np.zeros(len(days), bool)
    after = np.searchsorted(others, days).clip(max=len(others) - 1)
    nearest = np.minimum(abs(others[after] - days), abs(others[(after - 1).clip(0)] - days))
    usual = np.median(np.diff(others)) if len(others) > 1 else 1
    return np.asarray(is_listed & (nearest > max(_YEAR + 1, 3 * usual)))


def _judge_batch(days: Days, rows: Days, kind: Kind, sign: int, found: FarDates) -> None:
    """Judge the last rows together, which may share a wrong year. See `_judge_end` for `sign`."""
    steps, after = np.diff(days), rows.sum() - rows.cumsum()[:-1]
    cuts = np.flatnonzero((steps > _HALF_YEAR) & (10 * after < rows.sum()))
    if not len(cuts) or (end := cuts[0] + 1) < 5:
        return
    is_abrupt = _breaks_flow(days[:end], rows[:end], int(steps[end - 1]), 1, kind)
    if steps[end - 1] > max(
        _REMOTE if is_abrupt else LONGEST_ABSENCE, 2 * (days[end - 1] - days[0])
    ):
        found.stray.extend((sign * days[end:]).tolist())
    elif is_abrupt and kind != "versions":
        found.doubtful.extend((sign * days[end:]).tolist())


def _judge_end(days: Days, rows: Days, kind: Kind, sign: int, found: FarDates) -> None:
    """Judge the last dates, one by one. The first come as negative days, with a `sign` of -1."""
    steps = np.diff(days)
    usual = int(np.sort(steps)[(len(steps) - 1) // 2])
    # The rest end with the last run of three dates: a few cases together are an outbreak.
    is_near = steps <= max(14, 4 * usual)
    runs = np.flatnonzero(is_near[1:] & is_near[:-1])
    end = max(int(runs[-1]) + 3 if len(runs) else 0, (len(days) + 1) // 2, 2)
    slack = 0 if kind == "reports" else 1
    for size in (end - 2, end - 1) if sign > 0 and end > 8 else ():
        if steps[size - 1] > steps[: size - 1][-_RECENT_STEPS:].max() + slack * usual:
            end = size  # one or two dates, a few days ahead of a table that has no such gaps
            break
    rest, rest_rows = days[:end], rows[:end]
    span, longest = int(rest[-1] - rest[0]), int(steps[: end - 1][-_RECENT_STEPS:].max())
    are_few = len(days) - end <= max(2, end // 4)
    is_remote, may_be_outbreak = False, sign > 0 and _may_be_outbreak(days, rows, end, kind)
    for day, own, step in zip(days[end:].tolist(), rows[end:], steps[end - 1 :], strict=True):
        gap = day - int(rest[-1])
        is_remote |= step > max(_REMOTE, 2 * span, 10 * longest)
        is_long = gap > max(2 * longest, 28 if sign > 0 else _HALF_YEAR)
        is_apart = is_long or (sign > 0 and gap > longest + slack)
        if is_remote and ((end > 4 and not may_be_outbreak) or gap > LONGEST_ABSENCE):
            found.stray.append(sign * day)
        elif not (are_few and is_apart):
            continue
        elif _breaks_flow(rest, rest_rows, gap - longest, own, kind) or _is_misplaced(
            rest, rest_rows, day, own, sign, kind
        ):
            found.stray.append(sign * day)
        elif is_long and gap > max(_HALF_YEAR, 3 * steps[: end - 1].max()):
            found.doubtful.append(sign * day)


def _may_be_outbreak(days: Days, rows: Days, end: int, kind: Kind) -> bool:
    """Whether the dates from `end` on may be a disease's return, however long it was away.

    In a list that takes a few cases. One row may be enough in a table that omits its quiet periods.
    """
    if kind == "cases":
        return bool(rows[end:].sum() >= _FEWEST_IN_OUTBREAK)
    steps = np.diff(days[:end])
    return kind == "counts" and steps.max() > max(14, 2 * np.median(steps))


def _breaks_flow(days: Days, rows: Days, silence: int, own: int, kind: Kind) -> bool:
    """Whether the rest stop in full flow, so that many rows are missing before these few."""
    step = int(np.median(np.diff(days)))
    width = max(min(14, int(days[-1] - days[0]) // 4), step)
    totals = np.r_[0, rows.cumsum()]
    within = totals[1:] - totals[np.searchsorted(days, days - width, "right")]
    if own > max(2, within[-1] * step / width / 20) or within[-1] < min(100, within.max() / 2):
        return False
    if kind == "cases" and rows[-3:].sum() < min(10, rows.max() / 2):
        return False  # the outbreak has faded out
    if rows[-1] < {"counts": 10, "versions": 2}.get(kind, 0) * own:
        return False  # among a few regions, one may well be the first to report again
    is_thin = within[-1] < 100 and (kind == "cases" or silence > 28)
    if is_thin and (within[-1] < 10 or silence < 3 * np.diff(days).max()):
        return False  # a trickle may stop by chance
    if is_thin and within[-1] < 50 and silence < _HALF_YEAR:
        return False
    # Over a short silence only the last date tells, since late reports thin out the last days.
    rate = within[-1] / width if silence > 14 else min(rows[-1] / step, within[-1] / width)
    return bool(within[-1] >= 4 and rate * silence >= (30 if kind in ("cases", "counts") else 10))


def _is_misplaced(days: Days, rows: Days, day: int, own: int, sign: int, kind: Kind) -> bool:
    """Whether a regular table lacks rows on a date of which this one may be a slip of the pen."""
    steps = np.diff(days)
    step = int(np.median(steps))
    is_hole = steps > 1.5 * step
    if kind in ("cases", "reports") or len(days) < 5 or is_hole.mean() > 0.2:
        return False
    if kind == "counts" and not (steps % 7).any() and (gap := day - days[-1]) % 7 and gap > 28:
        return True  # the rest all fall on one day of the week
    is_dip = np.minimum(rows[:-2], rows[2:]) > rows[1:-1]
    vacant = np.r_[days[:-1][is_hole] + step, days[1:-1][is_dip]].tolist()
    vacant = vacant if len(vacant) <= 4 else []  # among many, one would fit by chance
    vacant += [days[n] for n, inner in ((0, 1), (-1, -2)) if rows[n] + own == rows[inner]]
    typed = _as_date(sign * day)
    for place in [*vacant, days[0] - step, days[-1] + step]:
        meant, apart = _as_date(sign * int(place)), abs(day - place)
        years = round(apart / 365.25)
        slips = [
            years > 0 and abs(apart - years * 365.25) < min(step, 7),
            (typed.month, typed.day) == (meant.day, meant.month),
        ]
        if place in vacant and typed.year == meant.year:
            # Another month, or a week's number with its digits swapped or its tens wrong.
            slips += [
                typed.day == meant.day,
                step > 27,
                step == 7 and 0 in (apart % 63, apart % 70),
            ]
        if any(slips):
            return True
    return False


def _as_date(day: int) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(min(max(day, _YEAR_1), _YEAR_10000 - 1))
