"""A program written against a release keeps working: no name, parameter, trait or flag of one is lost."""

import json
from pathlib import Path

import pytest

from tests.released.interface import describe

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("interface_*.json")}
CORRECTED_DEFAULTS = {
    "method POSITIONAL_OR_KEYWORD 'tangent'": "method POSITIONAL_OR_KEYWORD 'auto'",
    "method KEYWORD_ONLY 'tangent'": "method KEYWORD_ONLY 'auto'",
}
ALSO_CALLED = {"results": "source"}
"""A parameter's place may get a wider name, as long as the old one is still accepted as a keyword."""


def pinned(section):
    return [
        pytest.param(name, was, id=f"{release}-{name}")
        for release, interface in RELEASES.items()
        for name, was in interface[section].items()
    ]


def assert_accepts_the_same_calls(now, was):
    was = [CORRECTED_DEFAULTS.get(parameter, parameter) for parameter in was]
    was, now = ([tuple(parameter.split(" ", 2)) for parameter in listed] for listed in (was, now))
    current = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(was):
        if ALSO_CALLED.get(name) == now[min(place, len(now) - 1)][0] and name in current:
            continue
        if kind.startswith("VAR_"):
            assert kind in [kind for _, kind, _ in now]
            continue
        assert name in current, f"{name} is gone"
        if kind != "KEYWORD_ONLY":
            assert current[name][:2] == (place, kind), f"{name} has moved"
        assert default in ("required", current[name][2]), f"{name} has another default"
    required = [name for name, kind, default in now if default == "required" and not kind.startswith("VAR_")]
    assert set(required) <= {name for name, _, default in was if default == "required"}


@pytest.mark.parametrize(("name", "was"), pinned("calls"))
def test_calls_take_what_they_took(name, was):
    assert_accepts_the_same_calls(describe()["calls"][name], was)


@pytest.mark.parametrize(("name", "was"), pinned("classes"))
def test_objects_keep_their_methods_traits_and_attributes(name, was):
    now = describe()["classes"][name]
    assert set(was) - set(now) == set()
    for member, kind in was.items():
        if isinstance(kind, list):
            assert_accepts_the_same_calls(now[member], kind)
        elif kind == "trait":
            assert now[member] == "trait", member


@pytest.mark.parametrize(("command", "was"), pinned("flags"))
def test_commands_keep_their_flags(command, was):
    assert set(was) <= set(describe()["flags"][command])


@pytest.mark.parametrize("release", RELEASES)
def test_datasets_stay(release):
    assert set(RELEASES[release]["datasets"]) <= set(describe()["datasets"])
