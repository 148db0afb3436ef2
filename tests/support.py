"""Small tables, and comparisons of results."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import reference
import sirfast

FIRST_DAY = pd.Timestamp("2020-03-01")


def may_warn_of(*patterns):
    """Lets one test give the warnings that hold one of these patterns. Any other fails it."""
    return pytest.mark.filterwarnings(f"ignore:.*({'|'.join(patterns)}):sirfast.DataQualityWarning")


def day(number):
    return FIRST_DAY + pd.Timedelta(days=number)


def table(confirmed, *, days=None, region="A", population=1_000_000, **counts):
    """One region. `days` counts from the first of March 2020."""
    numbers = np.arange(len(confirmed)) if days is None else days
    dates = FIRST_DAY + pd.to_timedelta(numbers, unit="D")
    frame = pd.DataFrame({"region": region, "date": dates, "confirmed": confirmed, **counts})
    return frame if population is None else frame.assign(population=population)


def new_cases(cases, **others):
    """The same with new counts, and no population."""
    return table(cases, population=None, **others).rename(columns={"confirmed": "new_cases"})


def by_date(frame):
    return frame.sort_values("date", kind="stable", ignore_index=True)


def shuffled(frame, seed=0):
    return frame.sample(frac=1, random_state=seed, ignore_index=True)


def damaged(frame, seed, share=0.01):
    """The table with blanks, impossible counts, falls, gaps and duplicates at random rows."""
    random = np.random.default_rng(seed)
    counts = [name for name in reference.COUNTS if name in frame]
    frame = frame.astype(dict.fromkeys(counts, float))

    def some():
        return random.random(len(frame)) < share

    for name in counts:
        frame.loc[some(), name] //= 2
        frame.loc[some(), name] = np.nan
        frame.loc[some(), name] = random.choice([-1, np.inf, 1e12])
    frame.loc[some(), "date"] = pd.NaT
    return frame.loc[frame.index.repeat(1 + some().astype(int) - some())].reset_index(drop=True)


def problems(analysis):
    """{(region, problem): (rows, first_date)}"""
    return {(r, problem): (n, date) for r, problem, n, date in analysis.quality.to_numpy()}


def with_figures(frame):
    """The frame, if over half of its floats are numbers. Two blank results would always agree."""
    assert frame.select_dtypes(float).notna().to_numpy().mean() > 0.5
    return frame


def assert_columns_match(actual, expected, rtol=1e-9, atol=0.0):
    """Compare the columns that both frames have, row for row."""
    assert len(actual) == len(expected)
    for name in actual.columns.intersection(expected.columns):
        if actual[name].dtype.kind == "f":
            wanted = expected[name].astype(float)
            np.testing.assert_allclose(actual[name], wanted, rtol=rtol, atol=atol, err_msg=name)
        else:
            got, wanted = ([None if pd.isna(v) else v for v in f[name]] for f in (actual, expected))
            assert got == wanted, name


def assert_matches(analysis, expected):
    """Compare with the reference's answer."""
    summary = expected.summary.loc[analysis.summary.index]
    assert len(summary) == len(expected.summary)
    assert_columns_match(analysis.summary, summary)
    assert_columns_match(analysis.series, expected.series)
    assert problems(analysis) == expected.quality
    np.testing.assert_allclose(analysis.pooled, pd.Series(expected.pooled), rtol=1e-9)


def assert_matches_reference(frame, **options):
    assert_matches(sirfast.analyze(frame, **options), reference.analyze(frame, **options))


def run_python(*arguments, environment=None, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | (environment or {}),
        **{"capture_output": True, "encoding": "utf-8", "timeout": 120} | options,
    )


AWKWARD_NAMES = ["</script><b>x", "=1+1", "$a_b$", "Côte d'Ivoire", "<r>a&b #1+%</r>"]


def awkward():
    """Simulated regions, the first few of them with names that look like code."""
    frame = sirfast.datasets.simulated(regions=25, days=200)
    names = dict(zip(frame["region"].unique(), AWKWARD_NAMES, strict=False))
    return frame.assign(region=frame["region"].map(lambda name: names.get(name, name)))
