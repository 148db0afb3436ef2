"""The nowcast as the trend takes it."""

import numpy as np
import pytest

from forecast_data import reports
from sirfast._analyses.forecasting.completeness import incomplete_rows
from sirfast._engine import Needs, Request, open_table


# A week of days errs together, so each day's variance is given seven times over.
@pytest.mark.parametrize(("step", "times"), [("D", 7), ("7D", 1)])
def test_the_variance_is_that_of_the_errors_that_the_completed_counts_make(step, times):
    random = np.random.default_rng(0)
    truth = random.poisson(400 * random.lognormal(0, 0.3, (300, 60)))
    table = reports(truth, [0.3, 0.4, 0.3], 1, step)
    rows = incomplete_rows(open_table(table, Request(), Needs(totals=True)))
    today = rows[rows["date"] == table["date"].max()]
    known = table.loc[table["date"] == table["date"].max(), "new_cases"].to_numpy()

    assert today["completeness"].mean() == pytest.approx(0.3, abs=0.01)
    errors = np.log(known / today["completeness"] / truth[:, -1])
    assert today["log_variance"].mean() / times == pytest.approx(np.mean(errors**2), rel=0.35)
