"""Every public function has typed parameters, and a docstring whose example runs."""

import doctest
import inspect

import pytest
from support import needs

import portfolio
import portfolio.plugin
import portfolio.testing

PUBLIC = {
    name: getattr(module, name)
    for module in (portfolio, portfolio.plugin, portfolio.testing)
    for name in module.__all__
}
CLASSES = {name: c for name, c in PUBLIC.items() if inspect.isclass(c) and name != "Model"}
FUNCTIONS = {name: f for name, f in PUBLIC.items() if inspect.isfunction(f)} | {
    f"{name}.{key}": method
    for name in CLASSES.keys() & portfolio.__all__
    for key, method in vars(CLASSES[name]).items()
    if inspect.isfunction(method) and not key.startswith("_")
}
WITH_EXAMPLES = FUNCTIONS | {name: c for name, c in CLASSES.items() if ">>>" in (c.__doc__ or "")}


@needs("d4")
@pytest.mark.parametrize("name", sorted(WITH_EXAMPLES))
def test_the_example_runs(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = WITH_EXAMPLES[name].__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed, capsys.readouterr().out


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_the_parameters_are_real_and_typed(name):
    for parameter in inspect.signature(FUNCTIONS[name]).parameters.values():
        assert parameter.kind != parameter.VAR_KEYWORD
        if parameter.name != "self":
            assert parameter.annotation is not parameter.empty
            assert str(parameter.annotation).removeprefix("typing.") != "Any"


@pytest.mark.parametrize("name", sorted(CLASSES))
def test_a_class_says_what_it_is(name):
    assert not (CLASSES[name].__doc__ or f"{name}(").startswith(f"{name}(")
