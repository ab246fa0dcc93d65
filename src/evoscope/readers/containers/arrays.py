"""Read NumPy's and MATLAB's files of arrays. Nothing is ever unpickled."""

import math
import tokenize
import zlib
from collections.abc import Callable, Mapping
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from numpy.typing import NDArray

from evoscope.data.errors import InputError, NoRows, listed, quoted
from evoscope.data.results import check_size, others
from evoscope.readers.containers.archives import Archive, choose_table
from evoscope.readers.source_file import SourceFile, check_bytes
from evoscope.readers.source_table import Options, SourceTable, numbered

Shape = tuple[int, ...]
# What pymoo and MATLAB's optimisers call the parts of one result.
_PARTS = {"x": "x", "f": "f", "fval": "f", "g": "g", "h": "h", "cv": "cv"}
_MATLAB_NUMBERS = ("double", "single", "logical", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)))


def array_table(array: NDArray[Any]) -> SourceTable:
    """Return a matrix, a vector or an array of records as a table."""
    if array.dtype.names:
        array = array.ravel()
        check_size(len(array), len(array.dtype.names or ()))
        return SourceTable(_joined({name: array[name] for name in array.dtype.names or ()}))
    matrix = _native(array.reshape(len(array), math.prod(array.shape[1:])))
    check_size(*matrix.shape)
    return SourceTable(pd.DataFrame(matrix, columns=numbered("column ", matrix.shape[1])), unnamed=True)


def read_npy(file: SourceFile) -> SourceTable:
    """Return the table in a .npy file."""
    shape = _npy_shape(file, file.open)
    if shape is None:
        raise file.error(
            "holds Python objects, which need a pickle and so are never opened. Save numbers or text instead."
        )
    if len(shape) not in (1, 2):
        raise file.error(f"holds an array of shape {quoted(shape)}. A table needs rows and columns.")
    return array_table(_npy_array(file, file.open, shape))


def read_npz(archive: Archive, options: Options) -> SourceTable:
    """Return a table from the arrays in a .npz file."""
    file = archive.file
    check_size(0, len(archive.names))
    check_bytes(file.name, sum(map(archive.size, archive.names)))

    def opener(name: str) -> Callable[[], IO[bytes]]:
        return lambda: archive.open(f"{name}.npy")

    names = [name.removesuffix(".npy") for name in archive.names]
    shapes = {name: _npy_shape(file, opener(name)) for name in names}
    return _chosen_table(
        file,
        shapes,
        lambda wanted: {name: _npy_array(file, opener(name), shapes[name] or ()) for name in wanted},
        options,
        "Objects need a pickle, and are never opened.",
    )


def read_mat(file: SourceFile, options: Options) -> SourceTable:
    """Return a table from the plain matrices in a MATLAB file."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    def attempt(read: Callable[..., Any], **settings: Any) -> Any:
        try:
            with file.open() as stream:
                return read(stream, **settings)
        except NotImplementedError as error:
            raise file.error("is in MATLAB's version 7.3. Save it with -v7, or as CSV.") from error
        except (MatReadError, ValueError, TypeError, IndexError, OSError, zlib.error) as error:
            raise file.error("is a damaged MATLAB file. Save or copy it again.") from error

    shapes: dict[str, Shape | None] = {}
    for name, shape, kind in attempt(whosmat):
        # MATLAB has no arrays of fewer than two dimensions.
        plain = tuple(size for size in shape if size != 1) if len(shape) == 2 else tuple(shape)
        shapes[name] = plain if kind in _MATLAB_NUMBERS else None

    def load(wanted: list[str]) -> dict[str, Any]:
        arrays = attempt(loadmat, variable_names=wanted, mat_dtype=True)
        return {name: arrays[name].reshape(shapes[name]) for name in wanted}

    return _chosen_table(file, shapes, load, options, "Save a struct, cell array or table with writetable.")


def _chosen_table(
    file: SourceFile,
    shapes: Mapping[str, Shape | None],
    load: Callable[[list[str]], dict[str, Any]],
    options: Options,
    advice: str,
) -> SourceTable:
    """Group the arrays into tables, and load only those of the one that is wanted."""
    usable = {name: shape for name, shape in shapes.items() if shape and len(shape) <= 2 and all(shape)}
    if not usable:
        raise file.error(f"holds no plain matrix or vector, only {listed(shapes) or 'nothing'}. {advice}", NoRows)
    tables = _tables(usable)
    alone = isinstance(options.sheet, str) and options.sheet in usable and options.sheet not in tables
    chosen = str(options.sheet) if alone else choose_table(file, list(tables), options.sheet)
    names = [chosen] if alone else tables[chosen]
    check_size(usable[names[0]][0], sum(math.prod(usable[name][1:]) for name in names))
    arrays = load(names)
    if len(names) == 1 and (arrays[names[0]].ndim == 2 or arrays[names[0]].dtype.names):
        found = array_table(arrays[names[0]])
    elif any(array.ndim == 2 for array in arrays.values()):
        found = _optimiser_result(arrays)
    else:
        found = SourceTable(_joined(arrays))
    if options.sheet is None and (left := others(shapes, names)):
        found.notices.append(f"Left out {listed(left, 5)}: no plain matrix or vector. {advice}")
    found.sheets = [chosen, *others(tables, [chosen])]
    return found


def _tables(shapes: Mapping[str, Shape]) -> dict[str, list[str]]:
    """Each matrix is a table, and so are the vectors of one length. Designs X and objectives F are one."""
    parts = [name for name in shapes if name.lower() in _PARTS]
    kinds = [_PARTS[name.lower()] for name in parts]
    joined = {"x", "f"} <= set(kinds) and len(set(kinds)) == len(kinds) and len({shapes[n][0] for n in parts}) == 1
    groups: dict[object, list[str]] = {}
    for name, shape in shapes.items():
        groups.setdefault(shape[0] if len(shape) == 1 or (joined and name in parts) else name, []).append(name)
    return {" + ".join([*names[:3], *["…"] * (len(names) > 3)]): names for names in groups.values()}


def _optimiser_result(arrays: dict[str, Any]) -> SourceTable:
    frames = {name: _joined({_PARTS.get(name.lower(), name): array}) for name, array in arrays.items()}
    roles = {_PARTS.get(name.lower()): list(frame) for name, frame in frames.items()}
    found = SourceTable(pd.concat(frames.values(), axis=1), variables=roles["x"], undirected=roles["f"])
    found.notices.append(f"The arrays {listed(arrays)} were joined side by side, as {listed(found.frame, 20)}.")
    return found


def _joined(arrays: Mapping[str, Any]) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for name, array in arrays.items():
        matrix = _native(array.reshape(len(array), math.prod(array.shape[1:])))
        names = [name] if array.ndim == 1 else numbered(name, matrix.shape[1])
        columns.update(zip(names, matrix.T, strict=True))
    return pd.DataFrame(columns)


def _native(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind == "S":
        return np.char.decode(array, "utf-8", "replace")
    if array.dtype.kind == "V":
        raise InputError("The array holds records inside records. Save one table of plain columns.")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _npy_shape(file: SourceFile, opener: Callable[[], IO[bytes]]) -> Shape | None:
    """Return an array's shape from its header, or None if it holds objects."""
    try:
        with opener() as stream:
            read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
            shape, _, dtype = read(stream, max_header_size=1_000_000)
    except InputError:
        raise
    except (ValueError, SyntaxError, tokenize.TokenError) as error:
        raise file.error("is a damaged NumPy file. Save or copy it again.") from error
    check_bytes(file.name, math.prod(shape) * dtype.itemsize)
    return None if dtype.hasobject else shape


def _npy_array(file: SourceFile, opener: Callable[[], IO[bytes]], shape: Shape) -> NDArray[Any]:
    check_size(shape[0], math.prod(shape[1:]))
    try:
        with opener() as stream:
            return npy.read_array(stream, allow_pickle=False, max_header_size=1_000_000)
    except ValueError as error:
        raise file.error("is a damaged NumPy file. Save or copy it again.") from error
