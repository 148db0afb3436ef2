from collections.abc import Callable
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Sizes: TypeAlias = NDArray[np.int64]
_Progress: TypeAlias = Callable[[float], None] | None
_Columns: TypeAlias = dict[str, NDArray[Any]]
_Pairs: TypeAlias = tuple[NDArray[np.float64], NDArray[np.int64]]

COMPILER: str
INSTRUCTION_SET: str
INSTRUCTION_SETS: str
LEAST_PEAK: float
LEAST_SEEN: float
MOST_WAVES: int
PROBLEMS: tuple[str, ...]
QUANTILE_PIECES: int
QUANTILE_TERMS: int

# pybind11 gives its classes a metaclass of its own.
class _Meta(type): ...

@final
class Batch(metaclass=_Meta):
    def __init__(self, *args: Any, **kwargs: Any) -> None: ...
    def rows_by_region(
        self, regions: NDArray[np.int32]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...

@final
class Scan(metaclass=_Meta):
    def __init__(
        self,
        *,
        key_columns: int,
        recovery: str,
        start: float,
        end: float,
        lag: float,
        whole_days: bool,
        fits: bool,
        has_population: bool,
        has_vaccinated: bool,
        new_counts: list[str] = ...,
    ) -> None: ...
    def batch(
        self,
        keys: list[list[Any]],
        dates: list[Any],
        ticks_per_day: int,
        numbers: list[list[Any]],
        threads: int,
        measures: dict[str, list[Any]] = ...,
        has_whole_regions: bool = ...,
    ) -> Batch: ...
    def feed(self, batch: Batch, populations: NDArray[np.float64], threads: int) -> None: ...
    def feed_sorted(self, batch: Batch, threads: int) -> None: ...
    def halted(self, why: str) -> NDArray[np.int32]: ...
    def halt_date(self, region: int) -> int: ...
    def leave_out(self, regions: NDArray[np.int32]) -> None: ...
    def finish(self) -> NDArray[np.int32]: ...
    def key_values(
        self, column: int, regions: NDArray[np.int32]
    ) -> tuple[NDArray[np.bool_], NDArray[np.int64], NDArray[np.int64], NDArray[np.uint8]]: ...
    def sorted(self, regions: NDArray[np.int32]) -> NDArray[np.int32]: ...
    def last_confirmed(self) -> NDArray[np.float64]: ...
    def rows_of(self, regions: NDArray[np.int32]) -> _Sizes: ...
    def findings(self) -> _Columns: ...
    @property
    def regions(self) -> int: ...
    @property
    def saw_duplicate(self) -> bool: ...
    @property
    def saw_time_of_day(self) -> bool: ...

@final
class Panel(metaclass=_Meta):
    def __init__(self, scan: Scan, batch: Batch, first: int, size: int) -> None: ...

@final
class Windows(metaclass=_Meta):
    def __init__(
        self,
        lengths: NDArray[np.float64],
        labels: NDArray[np.int32],
        step: float,
        periods: NDArray[np.float64],
        period_starts: NDArray[np.int64],
    ) -> None: ...

@final
class Tabulation(metaclass=_Meta):
    def __init__(self, panel: Panel, threads: int) -> None: ...
    def steps(self) -> _Sizes: ...
    def lay_out(self, own: int, period: int, week_end: int) -> _Sizes: ...
    def write(
        self, measures: list[tuple[str, str, int, str]], as_reported: bool, threads: int
    ) -> dict[str, NDArray[Any]]: ...

@final
class PeriodPanel(metaclass=_Meta):
    def __init__(
        self,
        starts: _Sizes,
        day: NDArray[np.int32],
        days: NDArray[np.int32],
        length: NDArray[np.int32],
        values: NDArray[np.float64],
    ) -> None: ...
    def sums(self, threads: int) -> NDArray[np.float64]: ...

def seasons(
    panel: PeriodPanel, start_week: int, excluded: NDArray[np.int32], are_counts: bool, threads: int
) -> dict[str, dict[str, Any]]: ...
def judge_alerts(
    panel: PeriodPanel,
    is_farrington: bool,
    period: int,
    alpha: float,
    years: int,
    excluded: NDArray[np.int32],
    completeness: NDArray[np.float64],
    log_variance: NDArray[np.float64],
    first_day: int | None,
    threads: int,
    /,
) -> NDArray[np.float64]: ...
def level_trend(
    panel: PeriodPanel,
    tests: NDArray[np.float64],
    most: float,
    normal_quantile: float,
    threads: int,
) -> dict[str, Any]: ...
def own_period(steps: _Sizes) -> int: ...
def cells(
    codes: NDArray[Any], ticks: NDArray[Any], ticks_per_day: int, by_row: bool
) -> tuple[NDArray[np.int32], _Sizes, _Sizes]: ...
def iso_days(parts: list[Any], threads: int) -> NDArray[np.int32] | None: ...
def rows_by_day(dates: list[Any], ticks_per_day: int, threads: int) -> tuple[_Sizes, _Sizes]: ...
def coverage(scan: Scan) -> tuple[float, float, bool]: ...
def names_are_plain(
    names: Any, watched: list[str], beginnings: list[str], threads: int
) -> bool: ...
def factorize(values: NDArray[np.object_]) -> tuple[NDArray[np.int32], list[Any]]: ...
def running_totals(
    groups: NDArray[np.int32], times: NDArray[np.int64], new: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def summary_of_many(
    scan: Scan, batch: Batch, populations: NDArray[np.float64], threads: int
) -> tuple[dict[str, NDArray[Any]], NDArray[np.int32], dict[str, NDArray[Any]]] | None: ...
def summary(scan: Scan, threads: int) -> _Columns: ...
def pool(moments: NDArray[np.float64]) -> dict[str, float]: ...
def series_sizes(panel: Panel) -> _Sizes: ...
def series(panel: Panel, sizes: _Sizes, threads: int, progress: _Progress) -> _Columns: ...
def sweep_sizes(panel: Panel, windows: Windows, threads: int) -> _Sizes: ...
def doubtful_windows(panel: Panel, windows: Windows, threads: int) -> _Sizes: ...
def sweep(
    panel: Panel,
    windows: Windows,
    wanted: list[str],
    sizes: _Sizes,
    threads: int,
    progress: _Progress,
) -> _Columns: ...

@final
class TrendSettings(metaclass=_Meta):
    def __init__(
        self,
        normal_quantile: float,
        serial: NDArray[np.float64],
        has_imported: bool,
        incomplete: NDArray[np.float64],
    ) -> None: ...

def trend_sizes(panel: Panel) -> _Sizes: ...
def trend(
    panel: Panel, settings: TrendSettings, sizes: _Sizes, threads: int, progress: _Progress
) -> tuple[_Columns, _Columns]: ...
def rt_sizes(panel: Panel, window: int, threads: int) -> _Sizes: ...
def overdispersed(panel: Panel, threads: int) -> NDArray[np.uint8]: ...
def rt(
    panel: Panel,
    window: int,
    weights: NDArray[np.float64],
    quantiles: NDArray[np.float64],
    has_imported: bool,
    sizes: _Sizes,
    threads: int,
    progress: _Progress,
) -> _Columns: ...
def kinetics(panel: Panel, delay: int, lockdowns: _Pairs, threads: int) -> dict[str, _Columns]: ...
def fit_lockdown(
    panel: Panel, delay: int, lockdowns: _Pairs, efficacy: _Pairs, threads: int
) -> dict[str, _Columns]: ...
def waves(
    panel: Panel, n: int, samples: int, seed: int, refit: bool, threads: int
) -> dict[str, _Columns]: ...
def change_points(
    panel: Panel, min_days: float, normal_quantile: float, threads: int
) -> dict[str, _Columns]: ...

_Floats: TypeAlias = NDArray[np.float64]
_Places: TypeAlias = NDArray[np.int64]

_Pools: TypeAlias = tuple[_Places, _Places]
_Days: TypeAlias = NDArray[np.int32]

@final
class CountMatrix(metaclass=_Meta):
    def __init__(
        self,
        period_days: float,
        counts: _Floats,
        covered: _Floats,
        log_variance: _Floats,
    ) -> None: ...
    def last_known(self) -> _Places: ...
    def week_sums(self) -> tuple[_Floats, _Floats]: ...
    def exact_sums(self, series: _Places, lasts: _Places, span: int, /) -> _Floats: ...
    def endings(self) -> _Floats: ...

@final
class Timeline(metaclass=_Meta):
    def __init__(
        self,
        first_day: int,
        today: int,
        now: int,
        last_period: int,
        period_days: float,
        slack: float,
    ) -> None: ...
    @property
    def now(self) -> int: ...
    @property
    def last_period(self) -> int: ...
    @property
    def first_step(self) -> int: ...

@final
class Versions(metaclass=_Meta):
    def __init__(
        self,
        series_starts: _Places,
        days: _Places,
        first_periods: _Places,
        starts: _Places,
        counts: _Floats,
        covered: _Floats,
        are_snapshots: bool,
    ) -> None: ...
    def column_as_of(self, column: _Floats, today: int, periods: int, /) -> _Floats: ...
    def last_counted_period(self, today: int, /) -> int: ...
    def share_later_than(self, timeline: Timeline, max_delay: int, /) -> float: ...
    def usual_max_delay(self, timeline: Timeline, longest: int, /) -> int: ...

@final
class NowcastSettings(metaclass=_Meta):
    def __init__(self, periods: int, max_delay: int, sum_periods: int) -> None: ...

@final
class ComparedReports(metaclass=_Meta):
    def __init__(
        self,
        positions: _Days,
        end_day: _Days,
        days_covered: _Days,
        cases: _Floats,
        to_come: _Floats,
        to_come_sd: _Floats,
        expected: _Floats,
        in_a_week: int,
    ) -> None: ...
    def unusual(self) -> NDArray[np.bool_]: ...
    def summed(
        self, is_total: NDArray[np.bool_], edges: _Places, last_day: int, longest_wait: int, /
    ) -> _Floats: ...

def forecast(
    matrix: CountMatrix,
    lead: CountMatrix | None,
    pools: _Pools,
    origins: _Places,
    horizon: int,
    threads: int,
    /,
) -> tuple[_Floats, NDArray[np.int8]]: ...
def forecast_days(
    matrix: CountMatrix, lead: CountMatrix | None, pools: _Pools, horizon: int, threads: int, /
) -> tuple[_Floats, NDArray[np.int8]]: ...
def nowcast(
    versions: Versions,
    pools: _Pools,
    timeline: Timeline,
    settings: NowcastSettings,
    threads: int,
    /,
) -> dict[str, _Floats]: ...
def completed_counts(reported: _Floats, to_come: _Floats, is_daily: bool, /) -> _Floats: ...
def outlook_counts(outlooks: _Floats, deviates: _Floats, /) -> _Floats: ...
def completion_counts(completions: _Floats, deviates: _Floats, /) -> _Floats: ...
def interval_scores(
    starts: _Places, levels: _Floats, values: _Floats, observed: _Floats, /
) -> _Floats: ...
def backtest_scores(
    known: CountMatrix,
    origins: _Places,
    outlooks: _Floats,
    observed: _Floats,
    quantiles: tuple[_Floats, _Floats],
    threads: int,
    /,
) -> _Floats: ...
def scenarios(
    panel: Panel,
    common: NDArray[np.float64],
    own: _Pairs,
    min_days: float,
    days: int,
    tail: float,
    deviates: NDArray[np.float64],
    threads: int,
) -> dict[str, _Columns]: ...
def solve_sir(
    population: float,
    beta: float,
    gamma: float,
    infected: float,
    removed: float,
    days: NDArray[np.float64],
) -> NDArray[np.float64]: ...
def delays(
    series: NDArray[np.int32],
    delay: NDArray[np.int32],
    wait: NDArray[np.int32],
    at_risk: NDArray[Any],
    series_count: int,
    family: int,
    normal_quantile: float,
    threads: int,
) -> NDArray[np.float64]: ...
def delay_shares(
    family: int, log_mean: float, log_shape: float, most_days: int
) -> NDArray[np.float64]: ...
def fatality(
    cases: PeriodPanel,
    deaths: NDArray[np.float64],
    undated_deaths: NDArray[np.float64],
    last_day_seen: int,
    known_shares: NDArray[np.float64],
    ranges: NDArray[np.float64],
    family: int,
    range_quantile: float,
    normal_quantile: float,
    is_total: NDArray[np.bool_],
    by_period: bool,
    threads: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def simulate_lockdown(
    sigma: float,
    beta: float,
    delta: float,
    production: float,
    clearance: float,
    susceptible: float,
    infected: float,
    virus: float,
    interventions: NDArray[np.float64],
    weeks: NDArray[np.float64],
) -> NDArray[np.float64]: ...
