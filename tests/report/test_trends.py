import numpy as np
import pandas as pd

import sirfast
from sirfast.report.trends import trends
from support import may_warn_of, table


@may_warn_of("backlog")
def test_each_kind_of_trend_is_recognised():
    def region(name, before, recent):
        return table(np.r_[0, [before] * 14, recent].cumsum(), recovered=0, region=name)

    frame = pd.concat(
        [
            region(0, 100, [150] * 14),
            region(1, 100, [50] * 14),
            region(2, 100, [109] * 14),
            region(3, 0, [1] * 14),
            region(4, 100, [100] * 13 + [5000]),  # a backlog
            region(5, 100, [-10] * 14),  # revised down
            table([0, 700, 1400, 2800, 4200], recovered=0, days=range(0, 29, 7), region=6),
            table(np.arange(29) * 50, recovered=0, days=range(-20, 9), region=7),  # ends early
            table([1, 2], recovered=0, days=[27, 28], region=8),
        ]
    )
    series = sirfast.analyze(frame).series
    result = trends(series, series["region"].to_numpy(), 10)
    known = ["growing", "falling", "level", "few cases", "unknown", "unknown", "growing"]
    assert result["trend"].tolist() == known + ["unknown"] * 3
    assert result.loc[[0, 1, 6], ["daily", "change"]].to_numpy().tolist() == [
        [150, 0.5],
        [50, -0.5],
        [200, 1],
    ]
