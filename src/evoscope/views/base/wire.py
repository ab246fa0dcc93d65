"""How values cross to the browser."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray


def to_wire(value: Any, _widget: object = None) -> Any:
    """Turn arrays into flat binary buffers, dataclasses into dicts, and lone NaNs and infinities into None."""
    if isinstance(value, np.ndarray):
        return _array(value) if value.dtype.kind in "biuf" else to_wire(value.tolist())
    if dataclasses.is_dataclass(value):
        return {field.name: to_wire(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): to_wire(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [to_wire(inner) for inner in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _array(array: NDArray[Any]) -> dict[str, Any]:
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    elif array.dtype.kind in "iu" and array.dtype.itemsize == 8:
        array = array.astype(np.int32 if np.abs(array).max(initial=0) < 2**31 else np.float64)
    return {"dtype": array.dtype.name, "data": np.ascontiguousarray(array).reshape(-1).view(np.uint8).data}


def sent_number(value: float) -> float | str:
    """Return a number, or for an infinity or NaN the word that Python and JavaScript both read as one."""
    if math.isfinite(value):
        return value
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def narrowest(values: NDArray[np.float64]) -> NDArray[Any]:
    """Return the same numbers in the smallest type that holds them all exactly."""
    with np.errstate(invalid="ignore", over="ignore"):
        # Most columns of measurements are settled by their first value, which matters when there are thousands.
        if len(values) and abs(float(np.float32(values[0])) - values[0]) > 0:
            return values
        for dtype in (np.uint8, np.int16, np.int32, np.float32):
            if all(np.array_equal(part.astype(dtype), part, equal_nan=True) for part in (values[:64], values)):
                return values.astype(dtype)
    return values


def pack_bits(mask: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Return a mask at one bit a row."""
    return np.packbits(mask, bitorder="little")
