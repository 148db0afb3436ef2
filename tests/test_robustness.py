"""Threads, forks, pickles, read-only input, and running out of memory or disk."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sirfast
from support import assert_columns_match, by_date, may_warn_of, run_python, shuffled, with_figures

FRAME = sirfast.datasets.simulated(regions=6, days=200)

# Every analysis, giving its largest table.
ANALYSES = {
    "summary": lambda data, **shared: sirfast.analyze(data, **shared).summary,
    "series": lambda data, **shared: sirfast.analyze(data, **shared).series,
    "sweep": lambda data, **shared: sirfast.sweep(
        data, windows=[3, "expanding"], metrics=["beta", "half_life", "r2"], **shared
    ),
    "rt": lambda data, **shared: sirfast.reproduction_number(
        data, serial_interval=(4, 2), window=2, **shared
    ),
    "trend": lambda data, **shared: sirfast.trend(data, serial_interval=(4, 2), **shared).series,
    "kinetics": lambda data, **shared: sirfast.kinetics(data, **shared).summary,
    "lockdown": lambda data, **shared: sirfast.fit_lockdown(data, efficacy=0.7, **shared).summary,
    "waves": lambda data, **shared: sirfast.waves(data, bootstrap=3, **shared).summary,
}


def test_calls_from_several_threads_at_once_agree():
    expected = {name: with_figures(analysis(FRAME)) for name, analysis in ANALYSES.items()}
    names = list(ANALYSES) * 3
    with ThreadPoolExecutor(6) as pool:
        results = pool.map(lambda name: ANALYSES[name](FRAME, threads=3), names)
    for name, result in zip(names, results, strict=True):
        pd.testing.assert_frame_equal(result, expected[name], check_exact=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_calls_after_a_fork_agree(tmp_path):
    script = """if True:
        import multiprocessing, sirfast
        frame = sirfast.datasets.simulated(regions=200, days=400)
        frame.to_csv("cases.csv", index=False)
        def work(data):
            return sirfast.sweep(data, threads=2)["beta"].sum()
        expected = [work(frame), work("cases.csv")]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, [frame, "cases.csv"]) == expected and min(expected) > 0)
    """
    assert run_python("-c", script, cwd=tmp_path).stdout == "True\n"


def test_results_survive_pickling_before_their_lazy_parts_are_used(tmp_path):
    FRAME.to_csv(tmp_path / "cases.csv", index=False)
    for data in (FRAME, pa.table(FRAME), tmp_path / "cases.csv"):
        for result, member in [
            (sirfast.analyze(data, population={"Simulated region 01": 1e8}), "series"),
            (sirfast.kinetics(data), "across"),
            (sirfast.waves(data, bootstrap=0), "fisher_pry"),
            (sirfast.fit_lockdown(data, efficacy=0.5), "fitted"),
        ]:
            again = pickle.loads(pickle.dumps(result))
            expected = with_figures(getattr(result, member))
            pd.testing.assert_frame_equal(getattr(again, member), expected)


@pytest.mark.parametrize("name", ANALYSES)
def test_read_only_memory_is_only_read(name, tmp_path):
    columns = {}
    for part, column in shuffled(FRAME).drop(columns="region").items():
        np.save(tmp_path / part, column.to_numpy())
        columns[part] = np.asarray(np.load(tmp_path / f"{part}.npy", mmap_mode="r"))
    mapped = pd.DataFrame({"region": shuffled(FRAME)["region"], **columns}, copy=False)
    pd.testing.assert_frame_equal(ANALYSES[name](mapped), with_figures(ANALYSES[name](FRAME)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_running_out_of_memory_is_an_exception_and_the_next_call_works():
    script = """if True:
        import resource, warnings, numpy as np, pandas as pd, psutil, sirfast
        warnings.simplefilter("ignore")
        keys = np.arange(600_000)
        dates = (keys % 2).astype("M8[D]")
        frame = pd.DataFrame({"region": keys // 2, "date": dates, "confirmed": keys})
        frame["recovered"] = 0
        expected = sirfast.analyze(frame).summary["tau"].sum()
        outcomes = set()
        for megabytes in (1, 4, 9, 20, 45, 85, 100, 130, 2000):
            limit = psutil.Process().memory_info().vms + (megabytes << 20)
            resource.setrlimit(resource.RLIMIT_AS, (limit, -1))
            try:
                tau = sirfast.analyze(frame, threads=4).summary["tau"]
                outcomes.add(str(tau.sum() == expected))
            except MemoryError:
                outcomes.add("MemoryError")
            resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
        print(*sorted(outcomes))
    """
    done = run_python("-c", script)
    assert (done.stdout, done.returncode) == ("MemoryError True\n", 0), done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs RLIMIT_FSIZE")
def test_a_full_disk_is_an_error_and_keeps_the_previous_file(tmp_path):
    FRAME.to_csv(tmp_path / "cases.csv", index=False)
    jobs = [("sweep", ending) for ending in ("csv", "parquet", "json", "xlsx", "html")]
    jobs += [("report", "html"), ("report", "xlsx")]
    for _, ending in jobs:
        (tmp_path / f"out.{ending}").write_text("old")
    before = sorted(tmp_path.iterdir())
    # A limit on the size of files makes writes fail as a full disk does.
    script = f"""if True:
        import resource, sys
        from sirfast.cli import main
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
        print([main([command, "cases.csv", "-o", "out." + ending]) for command, ending in {jobs}])
    """
    done = run_python("-c", script, cwd=tmp_path)
    assert done.stdout == f"{[1] * 7}\n"
    assert [line[:32] for line in done.stderr.splitlines()] == [
        "sirfast: error: Cannot write out"
    ] * 7
    assert sorted(tmp_path.iterdir()) == before
    assert {path.read_text() for path in tmp_path.glob("out.*")} == {"old"}


EXTREME_COUNTS = [0, 1, 7, 1e3, 2.0**53, 2.0**63, 1e300, 5e-324, -1, np.inf, np.nan]
EXTREME_DAYS = [0, -25_567, -700_000, 2_900_000, 99_999_000, -99_999_000]


@st.composite
def extreme_tables(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    regions = []
    for name in range(draw(st.integers(1, 3))):
        rows = draw(st.sampled_from([1, 2, 9, 70, 260]))
        steps = random.choice(draw(st.sampled_from([[1], [1], [7], [1, 1, 40]])), rows)
        days = draw(st.sampled_from(EXTREME_DAYS)) + steps.cumsum()
        columns = {"region": f"region {name}", "date": days.astype("M8[D]").astype("M8[s]")}
        for part, scale in [("confirmed", 50), ("recovered", 20), ("vaccinated", 5)]:
            usual = random.poisson(scale, rows).cumsum() * draw(
                st.sampled_from([1, 1, 1e-9, 1e290])
            )
            odd = random.random(rows) < draw(st.sampled_from([0, 0.1, 1]))
            columns[part] = np.where(odd, random.choice(EXTREME_COUNTS, rows), usual)
        regions.append(
            pd.DataFrame(columns).assign(population=draw(st.sampled_from([1e6, 1e305, 1, np.nan])))
        )
    return pd.concat(regions, ignore_index=True)


ORDINARY = FRAME[:200].drop(columns="deaths").assign(region="ordinary", vaccinated=0)


@may_warn_of("Doubtful data", "not daily", "No window fits", "too noisy", "set reports aside")
@pytest.mark.parametrize("name", ANALYSES)
@settings(max_examples=15)
@given(extreme=extreme_tables(), cut=st.integers(1, 300))
def test_extreme_tables_give_one_answer_in_any_order_and_batches(name, extreme, cut):
    """With an ordinary region among them, there is always an answer, and its part is unharmed."""
    analyse = ANALYSES[name]
    frame = pd.concat([extreme, ORDINARY.astype({"date": "M8[s]"})], ignore_index=True)
    expected = analyse(frame)
    alone, together = analyse(ORDINARY).reset_index(), expected.reset_index()
    assert alone.select_dtypes(float).notna().any(axis=None)
    assert_columns_match(together[together["region"] == "ordinary"], alone)
    batches = pa.Table.from_batches(pa.table(by_date(frame)).to_batches(max_chunksize=cut))
    for data in (shuffled(frame), batches):
        pd.testing.assert_frame_equal(analyse(data), expected, rtol=1e-9)


@settings(max_examples=60)
@given(
    population=st.floats(1, 1e15),
    beta=st.floats(0, 1e3),
    gamma=st.floats(1e-6, 1e3),
    share=st.floats(1e-12, 1),
)
def test_any_exact_epidemic_keeps_everyone_and_only_loses_susceptibles(
    population, beta, gamma, share
):
    path = sirfast.solve_sir(
        population, beta=beta, gamma=gamma, infected=share * population, days=30
    )
    people = path[["susceptible", "infected", "removed"]]
    np.testing.assert_allclose(people.sum(axis=1), population, rtol=1e-9)
    assert (people >= 0).all(axis=None)
    assert (path["susceptible"].diff()[1:] <= 1e-12 * population).all()
