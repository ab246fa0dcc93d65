"""Describe the public interface as plain data. `python -m tests.released.interface` prints it, to pin a release."""

import importlib
import inspect
import json
import re
import subprocess
import sys
from functools import cache

import ipywidgets
import pandas as pd
from pymoo.problems import get_problem

import evoscope as es

PACKAGES = ["evoscope", *(f"evoscope.{name}" for name in ("analysis", "cases", "datasets", "search", "water"))]


def parameters(function):
    """Each parameter's name, kind and default. An object that is no literal counts only as having a default."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        literal = default is None or isinstance(default, str | int | float | tuple)
        written = "required" if default is parameter.empty else repr(default) if literal else "optional"
        described.append(f"{parameter.name} {parameter.kind.name} {written}")
    return described


def members(kind):
    """What evoscope's own classes add to their bases: each method's parameters, "trait" or "attribute"."""
    described = {}
    for base in kind.__mro__[::-1]:
        if base.__module__.startswith("evoscope"):
            for name in [*getattr(base, "__annotations__", {}), *vars(base)]:
                member = inspect.getattr_static(kind, name, None)
                if inspect.isfunction(member):
                    described[name] = parameters(member)
                elif issubclass(kind, ipywidgets.Widget) and name in kind.class_trait_names():
                    described[name] = "trait"
                else:
                    described[name] = "attribute"
    return {name: member for name, member in sorted(described.items()) if name[0] != "_"}


def outcome(level, seed):
    return {"y": level + seed}


def returned_objects():
    """Objects that users get from a call, whose classes have no public name."""
    handle = es.sweep(outcome, {"level": [1]}, seeds=1, workers=1, background=True, progress=False)
    return {
        "explore()": es.explore(es.read(pd.DataFrame({"x": [1, 2], "f": [1, 2], "g": [2, 1]}), ["f", "g"])),
        "search.nsga2()": es.search.nsga2(get_problem("zdt1"), 100, seed=1),
        "search.borg()": es.search.borg(get_problem("zdt1"), 100, seed=1, epsilons=[0.1, 0.1]),
        "sweep(background=True)": handle,
    }


def flags(*command):
    shown = subprocess.run([sys.executable, "-m", *command, "--help"], capture_output=True, text=True, check=True)
    return sorted(set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", shown.stdout)))


@cache
def describe():
    calls, classes = {}, {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            public, path = getattr(package, name), f"{package.__name__}.{name}"
            if callable(public):
                calls[path] = parameters(public)
            if inspect.isclass(public):
                classes[path] = members(public)
    classes |= {call: members(type(made)) for call, made in returned_objects().items()}
    commands = ["evoscope", "evoscope show", "evoscope export", "evoscope.cases.hanoi_studies"]
    return {
        "calls": calls,
        "classes": classes,
        "flags": {command: flags(*command.split()) for command in commands},
        "datasets": es.datasets.names(),
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
