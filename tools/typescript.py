"""Spell Python's types in TypeScript, as their values look after `to_wire`."""

import collections.abc
import dataclasses
import json
import types
import typing
from typing import Any, Literal, Union, get_args, get_origin

import anywidget
import numpy as np
import traitlets

_PLAIN = {bool: "boolean", int: "number", float: "number", str: "string", type(None): "null", Any: "unknown"}
_ARRAYS = {np.bool_: "Uint8Array", np.uint8: "Uint8Array", np.float32: "Float32Array", np.float64: "Float64Array"}
_TRAITS = {traitlets.Bool: bool, traitlets.Int: int, traitlets.Float: float, traitlets.Unicode: str}


def trait_type(trait: traitlets.TraitType[Any, Any]) -> Any:
    """Return the Python type of what a trait sends."""
    if declared := get_args(getattr(trait, "__orig_class__", None)):
        return list[declared[0]] if isinstance(trait, traitlets.List) else declared[0]  # type: ignore[valid-type]
    if isinstance(trait, anywidget.WidgetTrait):
        return str | None if trait.metadata.get("optional") else str
    if isinstance(trait, traitlets.Enum):
        held: Any = Literal[tuple(trait.values or ())]
    else:
        held = next((kind for base, kind in _TRAITS.items() if isinstance(trait, base)), Any)
    return held | None if trait.allow_none and held is not Any else held


class Declarations:
    """The interfaces of one file. Those that `shared` has are imported from it."""

    def __init__(self, shared: "Declarations | None" = None) -> None:
        self._shared = shared
        self.records: dict[str, type] = {}
        self.imported: set[str] = set()
        self.uses_numbers = False
        self.blocks: list[str] = []

    def interface(self, name: str, fields: collections.abc.Mapping[str, Any]) -> None:
        """Declare an interface, and every record that it refers to."""
        lines = "".join(f"  {field}: {self._spell(kind)};\n" for field, kind in fields.items())
        self.blocks.append(f"export interface {name} {{\n{lines}}}")

    def _spell(self, kind: Any) -> str:
        origin, arguments = get_origin(kind), get_args(kind)
        if origin is np.ndarray:
            return self._array(get_args(arguments[1])[0])
        if hasattr(origin, "__value__"):
            # numpy's NDArray is an alias from Python 3.12 on.
            return self._spell(origin.__value__[arguments])
        if origin in (Union, types.UnionType):
            return " | ".join(dict.fromkeys(map(self._spell, arguments)))
        if origin is Literal:
            return " | ".join(map(json.dumps, arguments))
        if origin is tuple and Ellipsis not in arguments:
            return f"[{', '.join(map(self._spell, arguments))}]"
        if origin in (list, tuple, collections.abc.Sequence):
            item = self._spell(arguments[0])
            return f"({item})[]" if "|" in item else f"{item}[]"
        if origin in (dict, collections.abc.Mapping):
            return f"Record<string, {self._spell(arguments[1])}>"
        if dataclasses.is_dataclass(kind) or typing.is_typeddict(kind):
            return self._record(typing.cast(type, kind))
        if isinstance(kind, type) and issubclass(kind, str):
            return "string"
        if kind in _PLAIN:
            return _PLAIN[kind]
        raise TypeError(f"{kind!r} has no TypeScript type. Use a dataclass, a TypedDict, an NDArray or a plain type.")

    def _array(self, element: Any) -> str:
        if element in _ARRAYS:
            return _ARRAYS[element]
        self.uses_numbers = True
        return "Numbers"

    def _record(self, kind: type) -> str:
        name = kind.__name__.lstrip("_")
        if self._shared and self._shared.records.get(name) is kind:
            self.imported.add(name)
        elif name not in self.records:
            self.records[name] = kind
            self.interface(name, typing.get_type_hints(kind))
        elif self.records[name] is not kind:
            raise TypeError(f"Two types that cross to the browser are called {name}. Rename one.")
        return name
