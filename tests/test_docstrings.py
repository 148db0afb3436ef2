"""Every public function says what it takes and gives, with an example that runs."""

import doctest
import inspect

import matplotlib
import pytest
from matplotlib import pyplot

import sirfast

matplotlib.use("agg")

FUNCTIONS = [
    pytest.param(function, id=f"{module.__name__}.{name}")
    for module in (sirfast, sirfast.datasets, sirfast.plot)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name))
]


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.filterwarnings("ignore::sirfast.DataQualityWarning")
def test_the_example_runs(function, request, tmp_path, monkeypatch):
    text = inspect.getdoc(function)
    sections = ["Parameters"] * bool(inspect.signature(function).parameters) + ["Returns"]
    assert [name for name in sections if f"{name}\n---" not in text] == []
    if function is sirfast.datasets.jhu_2020:  # nothing is downloaded
        for path in (request.getfixturevalue("shared") / "data/other").iterdir():
            (tmp_path / path.name).symlink_to(path)
    monkeypatch.setenv("SIRFAST_CACHE", str(tmp_path))
    monkeypatch.setenv("SIRFAST_DATA_URL", tmp_path.as_uri())
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, function.__name__, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    pyplot.close("all")
    assert (failed, tried > 0) == (0, True)
