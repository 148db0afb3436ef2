"""The public and made-up surveillance files, against readings made without this package."""

import json
import os
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sirfast
from sirfast.cli import main

SHARED = Path(os.environ.get("SIRFAST_SHARED") or Path(__file__).parents[3] / "shared")
CASES = [
    pytest.param(case, id=Path(case["file"]).stem)
    for path in (SHARED / "expected/surveillance.json", SHARED / "expected/made-up.json")
    if path.exists()
    for case in json.loads(path.read_text("utf-8"))
]
LONGEST = {"day": 1, "week": 7, "month": 31}


def faults(frame, case):
    """How a result differs from the right one."""
    key, found = frame.columns[0], []
    if frame.loc[~frame["is_total"], key].nunique() != case["regions"]:
        found.append(f"{frame[key].nunique()} regions")
    totals = sorted(set(frame.loc[frame["is_total"], key]))
    if totals != case.get("totals", totals):
        found.append(f"totals {totals}")
    if frame.groupby(key, observed=True)["date"].diff().max().days != LONGEST[case["period"]]:
        found.append("period")
    for region, date, count in case["rows"]:
        rows = frame[(frame["date"] == date) & ((frame[key] == region) | (region is None))]
        if not np.array_equal(rows["new_cases"], [np.nan if count is None else count], True):
            found.append(f"{region} on {date}: {rows['new_cases'].tolist()}, not {count}")
    return found


@pytest.mark.parametrize("case", CASES)
def test_a_file_is_read_rightly_with_its_options_and_never_wrongly_in_silence(case, shared, told):
    path = shared / "data" / case["file"]
    if "refused" in case:
        with pytest.raises(sirfast.InputError, match=case["refused"].split()[2].strip(",")):
            sirfast.incidence(path)
        return
    frame, _ = told(sirfast.incidence, path, **case["options"])
    assert faults(frame, case) == []
    tidy, _ = told(sirfast.read, path, totals=True, **case["options"])
    again, _ = told(sirfast.incidence, tidy, by=case["options"].get("by"))
    pd.testing.assert_frame_equal(again, frame, check_categorical=False)
    if not case["options"]:
        return
    try:
        frame, warning = told(sirfast.incidence, path)
    except sirfast.InputError as error:
        frame, _ = told(eval, str(error).splitlines()[-1].strip())
        assert frame["new_cases"].sum() > 0
    else:
        assert warning or not faults(frame, case)


@pytest.mark.parametrize(
    "name", ["line_list", "repeated_rows", "regions_in_columns", "row_number_column"]
)
def test_a_command_suggests_a_command_that_works(name, shared, capsys):
    assert main(["incidence", str(shared / f"data/made-up/{name}.csv")]) == 1
    program, *words = shlex.split(capsys.readouterr().err.splitlines()[-1])
    assert (program, main(words)) == ("sirfast", 0)
    assert capsys.readouterr().out.startswith('"region","date","days","new_cases"')
