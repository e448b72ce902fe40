from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import certify
from certify.cli.generate import generate
from certify.families import FAMILIES

MODELS = Path(__file__).parents[1] / "cases" / "models"


def run(*arguments):
    app = typer.Typer()
    app.command()(generate)
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def test_the_table_goes_to_standard_output():
    result = run("ring", "--m", 2)
    assert (result.exit_code, result.stdout) == (0, (MODELS / "ring-2.csv").read_text())


@pytest.mark.parametrize("family", FAMILIES)
def test_every_parameter_has_an_option_and_the_file_loads_back(family, tmp_path):
    parameters = {name: value + 1 for name, value in FAMILIES[family].defaults.items()}
    if family.startswith("counter-"):  # the next size has tens of thousands of states
        parameters = FAMILIES[family].defaults
    options = [word for name, value in parameters.items() for word in (f"--{name}", value)]
    assert run(family, *options, "-o", tmp_path / "m.csv").exit_code == 0
    assert certify.load(tmp_path / "m.csv") == certify.generate(family, **parameters)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["maze"], 2, "Choose from random"),
        (["ring", "--states", 6], 2, "It takes m"),
        (["random", "--bits", 0], 2, "Give at least 1"),
        (["near-one", "--order", 30], 3, "CERTIFY_MAX_STATES"),
        (["ring", "-o", "no-such-folder/m.csv"], 2, "cannot write"),
    ],
)
def test_bad_arguments_are_explained(arguments, code, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
