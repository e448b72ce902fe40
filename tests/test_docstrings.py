"""Every public function and class has an example that runs, and each function's parameters."""

import doctest
import inspect
import re

import pytest

import certify
from certify import strategies

PUBLIC = {name: getattr(certify, name) for name in certify.__all__}
PUBLIC |= {f"strategies.{name}": getattr(strategies, name) for name in strategies.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert ">>>" in PUBLIC[name].__doc__
    for example in doctest.DocTestFinder().find(PUBLIC[name], name):
        runner.run(example)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_each_parameter_is_described(name):
    prose = PUBLIC[name].__doc__.partition(">>>")[0]
    parameters = inspect.signature(PUBLIC[name]).parameters
    assert [word for word in parameters if not re.search(rf"\b{word}[`:,]", prose)] == []
