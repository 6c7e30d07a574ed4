import doctest
import inspect

import pytest
from helpers import ignore_cautions

import survgof as sg
from scripts.api_reference import NAMES, find

FUNCTIONS = [name for name in NAMES if inspect.isfunction(find(name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_public_function_has_an_example(name):
    assert doctest.DocTestParser().get_examples(inspect.getdoc(find(name)))


@ignore_cautions
@pytest.mark.parametrize("name", NAMES)
def test_the_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    item = find(name)
    members = [x for k, x in inspect.getmembers(item, inspect.isroutine) if k[0] != "_"]
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for documented in [item, *members]:
        text = inspect.getdoc(documented) or ""
        runner.run(doctest.DocTestParser().get_doctest(text, {"sg": sg}, name, None, 0))
    assert runner.failures == 0
