import inspect
import pydoc

import pytest

import sirfast


@pytest.mark.parametrize("function", [sirfast.analyze, sirfast.trend, sirfast.Table])
def test_help_folds_the_shared_arguments_and_inspect_gives_their_types(function):
    signature = inspect.signature(function)
    assert "**shared)" in str(signature)
    assert len(str(signature)) < 300
    assert "dayfirst:" not in pydoc.plain(pydoc.render_doc(function))
    assert signature.parameters["dayfirst"].annotation == bool | None
    assert all(one.annotation is not one.empty for one in signature.parameters.values())


def test_a_shared_name_that_a_function_declares_stays_in_view():
    assert "as_of" in str(inspect.signature(sirfast.nowcast))
