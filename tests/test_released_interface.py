"""What a release offered stays. Each `frozen/interface-*.json` is `interface()` of that release."""

import dataclasses
import inspect
import json

import pytest
from support import ROOT, SAMPLES
from typer.main import get_command
from typer.testing import CliRunner

import certify
from certify import results, strategies
from certify.cli import app

RELEASES = sorted((ROOT / "tests" / "frozen").glob("interface-*.json"))
PARTS = ("Bound", "Improvement", "IllegalStep", "Witness", "Piece")


def parameters_of(function):
    described = {}
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        optional = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        required = parameter.default is parameter.empty and not optional
        described[parameter.name] = {
            "place": place if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else None,
            "default": "required" if required else repr(parameter.default),
        }
    return described


def python_names():
    named = {name: getattr(certify, name) for name in certify.__all__}
    named |= {name: getattr(results, name) for name in PARTS}
    named |= {f"strategies.{name}": getattr(strategies, name) for name in strategies.__all__}
    described = {}
    for name, value in named.items():
        described[name] = entry = {}
        if inspect.isclass(value):
            members = {member for member in dir(value) if not member.startswith("_")}
            if dataclasses.is_dataclass(value):
                members |= {field.name for field in dataclasses.fields(value)}
            entry["members"] = dict.fromkeys(members - set(dir(Exception)), True)
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
            entry["parameters"] = parameters_of(value)
    return described


def commands():
    described = {}
    for name, command in get_command(app).commands.items():
        described[name] = {
            spelling: {"flag": bool(getattr(option, "is_flag", False)), "required": option.required}
            for option in command.params
            for spelling in option.opts
        }
    return described


def shape_of(value):
    if isinstance(value, dict):
        return {key: shape_of(entry) for key, entry in value.items() if key != "methods"}
    if isinstance(value, list):
        return "list"
    return type(value).__name__


def json_keys():
    described = {}
    for name in SAMPLES:
        path = ROOT / "tests" / "frozen" / "v1" / f"{name}.jsonl"
        done = CliRunner().invoke(app, ["check", str(path), "--json", "--engine", "sturm"])
        described[name] = {"exit": done.exit_code, "keys": shape_of(json.loads(done.stdout))}
    return described


def interface():
    return {"python": python_names(), "commands": commands(), "json": json_keys()}


def breaks(released, present, path=()):
    """What was dropped or changed, and what is new but has no default."""
    if not (isinstance(released, dict) and isinstance(present, dict)):
        return [] if released == present else [(*path, released, present)]
    found = []
    for key, entry in released.items():
        found += breaks(entry, present.get(key, "missing"), (*path, key))
    for key in present.keys() - released.keys():
        new = present[key] if isinstance(present[key], dict) else {}
        if new.get("default") == "required" or new.get("required") is True:
            found.append((*path, key, "newly required"))
    return found


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_dropped_or_changed(release):
    assert breaks(json.loads(release.read_text()), interface()) == []


def test_a_break_is_noticed():
    released = {"f": {"x": {"default": "1"}}, "g": {}}
    present = {"f": {"x": {"default": "2"}, "y": {"default": "required"}}}
    assert len(breaks(released, present)) == 3
