"""Write levels and outcomes as strict JSON, so that they come back with their types. Part of the store's format."""

import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

IMMUTABLE = frozenset({type(None), bool, int, float, str, bytes})
"""The commonest types whose values need no copying or converting."""
STORABLE = "None, booleans, numbers, text, paths, arrays, and tuples, lists, sets or dicts of those"


def plain(value: Any) -> Any:
    """Return a NumPy scalar as the Python value that it equals, and anything else as it is."""
    if type(value) in IMMUTABLE:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    return value.item() if isinstance(value, np.generic) and value.dtype.kind in "biufU" else value


def encode(value: Any) -> Any:
    """Return JSON's own form of a value or, where JSON has none, `{kind: contents}`."""
    value = plain(value)
    if value is None or isinstance(value, (int, str)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"float": repr(value)}
    if isinstance(value, list):
        return [encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": [encode(item) for item in value]}
    if isinstance(value, set | frozenset):
        kind = "set" if isinstance(value, set) else "frozenset"
        return {kind: sorted((encode(item) for item in value), key=json.dumps)}
    if isinstance(value, Mapping):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, PurePath):
        return {"path": value.as_posix()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        return {"array": [value.dtype.str, list(value.shape), encode(value.ravel().tolist())]}
    raise ValueError(f"a store cannot hold a value of type {type(value).__name__}")


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
    "dict": dict,
    "path": Path,
    "array": lambda parts: np.array(parts[2], dtype=parts[0]).reshape(parts[1]),
}


def decode(stored: Any) -> Any:
    """Undo `encode`."""
    if isinstance(stored, list):
        return [decode(item) for item in stored]
    if isinstance(stored, dict):
        ((kind, contents),) = stored.items()
        return _DECODERS[kind](decode(contents))
    return stored
