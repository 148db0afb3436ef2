"""The methods, written out row by row in 40-digit decimals. It shares no code with the package."""

import math
from decimal import Decimal, getcontext
from itertools import pairwise
from types import SimpleNamespace

import pandas as pd

getcontext().prec = 40

COUNTS = ("confirmed", "deaths", "recovered", "vaccinated")
FITS = ("slope", "intercept", "r2", "slope_fixed", "r2_fixed")
RECOVERY_PROBLEMS = {"recovered_never_reported", "recovered_stopped", "slow_removal"}
NAN = Decimal("NaN")


def divide(a, b):
    return a / b if b != 0 else NAN


def days(later, earlier):
    return Decimal(int((later - earlier).total_seconds())) / 86400


def usable_rows(table, population, lag, problems):
    """The rows that can be used, with `removed` and `tau`. Notes the dates of faulty ones."""
    rows, seen = [], set()
    for record in table.sort_values("date", kind="stable").to_dict("records"):
        date = record["date"]
        counts = {name: record.get(name, 0) for name in COUNTS}
        if lag is not None:
            counts["recovered"] = 0
        if not pd.isna(date) and date in seen:
            problems.setdefault("duplicate_row", []).append(date)
            continue
        seen.add(date)
        if pd.isna(date) or any(pd.isna(value) for value in counts.values()):
            problems.setdefault("missing_value", []).append(date)
        if pd.isna(date) or pd.isna(counts["confirmed"]):
            continue
        row = SimpleNamespace(date=date)
        for name, value in counts.items():
            before = getattr(rows[-1], name) if rows else Decimal(0)
            setattr(row, name, before if pd.isna(value) else Decimal(value))
        if (
            any(not 0 <= getattr(row, name) < math.inf for name in COUNTS)
            or (lag is None and row.deaths + row.recovered > row.confirmed)
            or (population is not None and row.confirmed >= population)
        ):
            problems.setdefault("impossible_counts", []).append(date)
            continue
        row.removed = row.deaths + row.recovered
        if lag is not None:
            earlier = next((r.confirmed for r in reversed(rows) if days(date, r.date) >= lag), 0)
            row.removed = min(row.confirmed, max(row.deaths, earlier))
        row.infected = row.confirmed - row.removed
        row.tau = Decimal(0)
        if rows:
            last = rows[-1]
            row.tau = last.tau + (last.infected + row.infected) / 2 * days(date, last.date)
        rows.append(row)
    return rows


def add_state(row, population):
    n = NAN if population is None else population
    row.susceptible = n - row.confirmed
    log = (n / row.susceptible).ln()
    row.beta = divide(n * log, row.tau)
    row.gamma = divide(row.removed, row.tau)
    row.beta_over_gamma = divide(n * log, row.removed)
    row.infected_over_removed = divide(row.infected, row.removed)
    row.herd_index = row.s1 = row.s2 = NAN
    row.regime = None
    if population is None:
        return
    moved = min(row.vaccinated, n) * row.susceptible / n
    s, r = row.susceptible - moved, row.removed + moved
    row.herd_index = divide(s * (n / s).ln(), r) if s else Decimal(0)
    if r > n / 4:
        row.regime = "mass_immunity"
    else:
        root = (n * n - 4 * n * r).sqrt()
        row.s1, row.s2 = (n + root) / 2, (n - root) / 2
        row.regime = "low_infection" if s > row.s1 else "runaway" if s < row.s2 else "growing"


def fit(rows):
    points = [(r.infected_over_removed, r.beta_over_gamma) for r in rows if r.removed > 0]
    points = [(x, y) for x, y in points if not y.is_nan()]
    if len({x for x, _ in points}) < 2:
        return {"n_points": len(points)} | dict.fromkeys(FITS, NAN)
    mean_x, mean_y = (sum(values) / len(points) for values in zip(*points, strict=True))
    xx = sum((x - mean_x) ** 2 for x, _ in points)
    yy = sum((y - mean_y) ** 2 for _, y in points)
    xy = sum((x - mean_x) * (y - mean_y) for x, y in points)
    fixed = sum(x * (y - 1) for x, y in points) / sum(x * x for x, _ in points)
    return {
        "n_points": len(points),
        "slope": xy / xx,
        "intercept": mean_y - xy / xx * mean_x,
        "r2": divide(xy * xy, xx * yy),
        "slope_fixed": fixed,
        "r2_fixed": 1 - divide(sum((y - 1 - fixed * x) ** 2 for x, y in points), yy),
    }


def is_backlog(rows, number):
    a, b, c = rows[number - 2 : number + 1]
    rise, rise_before = c.confirmed - b.confirmed, b.confirmed - a.confirmed
    if c.confirmed >= 1000 and rise > max(c.confirmed / 4, 10 * rise_before):
        return True
    if rise < 1000 or rise <= 3 * rise_before:
        return False
    changes = [y.date for x, y in pairwise(rows[:number]) if x.confirmed != y.confirmed]
    four_weeks = pd.Timedelta(days=28)
    if not changes:
        return c.date - rows[0].date > four_weeks
    since = max(changes[-1] - four_weeks, rows[0].date)
    usual = b.confirmed - [row.confirmed for row in rows if row.date <= since][-1]
    return 0 <= 10 * usual * (c.date - changes[-1]).value < rise * (changes[-1] - since).value


def lasting_onset(rows):
    onset = pd.NaT
    for row in reversed(rows):
        if row.herd_index.is_nan() or row.herd_index >= 1 or row.confirmed < 100:
            break
        onset = row.date
    return onset


def step_problems(rows):
    steps = list(pairwise(rows))
    shortest = min((b.date - a.date for a, b in steps), default=None)
    return {
        "count_decreased": [
            b.date for a, b in steps if any(getattr(b, n) < getattr(a, n) for n in COUNTS)
        ],
        "backlog": [rows[i].date for i in range(2, len(rows)) if is_backlog(rows, i)],
        "date_gap": [b.date for a, b in steps if b.date - a.date > shortest],
        "late_start": [
            r.date for r in rows[:1] if r.confirmed > max(100, rows[-1].confirmed / 100)
        ],
    }


def recovery_problems(rows):
    def changes(name, sign):
        values = [0] + [getattr(row, name) for row in rows]
        return [i for i, (a, b) in enumerate(pairwise(values)) if (b - a) * sign > 0]

    dates = [row.date for row in rows]
    cases, recoveries = changes("confirmed", 1), changes("recovered", 1)
    found = {}
    if cases and not recoveries:
        found["recovered_never_reported"] = dates
    elif recoveries and rows[-1].recovered == 0:
        found["recovered_stopped"] = dates[changes("recovered", -1)[-1] :]
    elif recoveries and days(dates[cases[-1]], dates[recoveries[-1]]) > 30:
        found["recovered_stopped"] = dates[recoveries[-1] :]
    if rows and rows[-1].tau > 60 * rows[-1].removed:
        found["slow_removal"] = dates
    return found


def region(table, *, start=None, end=None, recovery="reported", recovery_days=14):
    """One region's usable rows, those of them that are shown, and the dates of its problems."""
    if end is not None:
        table = table[~(table["date"] > end)]
    known = [Decimal(n) for n in table.dropna(subset="date").get("population", []) if n > 0]
    population = known[0] if known else None
    problems = {}
    lag = recovery_days if recovery == "lag" else None
    rows = usable_rows(table, population, lag, problems)
    doubts = {} if recovery == "lag" else recovery_problems(rows)
    if recovery == "auto" and doubts:
        problems, lag = {}, recovery_days
        rows = usable_rows(table, population, lag, problems)
    for row in rows:
        add_state(row, population)
    shown = [row for row in rows if start is None or row.date >= pd.Timestamp(start)]
    problems = {name: dates for name, dates in (problems | step_problems(rows)).items() if dates}
    if population is None:
        problems["no_population"] = [row.date for row in rows]
    elif fit(shown)["slope"].is_nan():
        problems["too_few_points"] = [row.date for row in rows]
    return SimpleNamespace(
        rows=rows, shown=shown, problems=problems | doubts, population=population, lag=lag
    )


def floats(record):
    return {k: float(v) if isinstance(v, Decimal) else v for k, v in record.items()}


def analyze(table, **options):
    regions = {name: region(rows, **options) for name, rows in table.groupby("region")}
    summary, series, quality = {}, [], {}
    for name, own in regions.items():
        onsets = [r.date for r in own.shown if not r.herd_index.is_nan() and r.herd_index < 1]
        summary[name] = floats(
            fit(own.shown)
            | (vars(own.rows[-1]) | {"first_date": own.rows[0].date} if own.rows else {})
            | {"onset": onsets[0] if onsets else pd.NaT, "lasting_onset": lasting_onset(own.shown)}
            | {"recovery": "reported" if own.lag is None else "lag"}
        )
        series += [floats({"region": name} | vars(row)) for row in own.shown]
        for problem, dates in own.problems.items():
            quality[name, problem] = (len(dates), min(filter(pd.notna, dates), default=pd.NaT))
    return SimpleNamespace(
        summary=pd.DataFrame.from_dict(summary, orient="index").rename(
            columns={"date": "last_date"}
        ),
        series=pd.DataFrame(series),
        quality=quality,
        pooled=floats(fit([row for own in regions.values() for row in own.shown])),
    )


def window(own, a, b, points):
    """The metrics from row `a` to row `b` of a region. `a` is None for the expanding window."""
    n = NAN if own.population is None else own.population
    a = a or SimpleNamespace(tau=0, removed=0, susceptible=n)
    beta = divide(n * (a.susceptible / b.susceptible).ln(), b.tau - a.tau)
    gamma = divide(b.removed - a.removed, b.tau - a.tau)
    growth = beta * b.susceptible / n - gamma
    return floats(
        fit(points)
        | {"date": b.date, "beta": beta, "gamma": gamma, "growth_rate": growth}
        | {"r_eff": divide(beta * b.susceptible, gamma * n)}
        | {"half_life": -Decimal(2).ln() / growth if float(growth) < 0 else NAN}
    )


def sweep(table, windows, **options):
    result = []
    for name, rows in table.groupby("region"):
        own = region(rows, **options)
        for length in windows:
            for b in own.shown:
                a, points = None, [row for row in own.shown if row.date <= b.date]
                if length != "expanding":
                    limit = b.date - pd.Timedelta(days=length)
                    a = next((row for row in reversed(own.rows) if row.date <= limit), None)
                    if a is None:
                        continue
                    points = [row for row in own.rows if a.date < row.date <= b.date]
                result.append({"region": name, "window": length} | window(own, a, b, points))
    return pd.DataFrame(result)
