"""How alike two designs are, from 0 to 1."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evoscope.analysis.mogram.pairwise import distances, mismatches
from evoscope.analysis.mogram.scales import Scale, scale_of
from evoscope.analysis.square import ROUNDING, checked_square
from evoscope.data.columns import Column, is_missing, is_number
from evoscope.data.names import counted, match_name
from evoscope.data.results import Results, coded

NAMES = ("auto", "hamming", "euclidean", "edit", "stations", "gower")
_TOKEN = re.compile(r"[()\[\]{}]|[^\s()\[\]{}]+")

Rows = NDArray[np.intp]
Similarity = str | Callable[[Any, Any], float] | ArrayLike
Between = Callable[[Rows, Rows], NDArray[np.float64]]


@dataclass(frozen=True, eq=False)
class Measure:
    """A similarity, bound to one table."""

    name: str
    """One of the named similarities, "function" or "matrix"."""
    description: str
    """What was chosen, in a phrase for the reader."""
    columns: tuple[str, ...]
    """The columns whose changes tell one design from another."""
    between: Between
    """The similarity of each of some rows to each of some others."""
    scales: tuple[Scale, ...] = ()
    """Those of the numeric variables, for the measures that scale them."""
    scaling: str = "bounds"


def choose_measure(results: Results, similarity: Similarity, scaling: str = "bounds") -> Measure:
    """Return the measure for a name, a function of two rows, or a matrix over all rows."""
    variables = tuple(results.variables)
    if callable(similarity):
        return Measure("function", "your function", variables, _from_function(results, similarity))
    if not isinstance(similarity, str):
        return Measure("matrix", "your matrix", variables, _from_matrix(results, similarity))
    name = match_name(similarity, NAMES, "similarity")
    if name == "auto" and not variables:
        # Objectives do not jitter, and the table's worst rows would squeeze the front.
        spans = tuple(scale_of(results, column, "front") for column in _varying(results, tuple(results.objectives)))
        return Measure("euclidean", "Euclidean on the objectives, as the table has no variables", (), _euclidean(spans))
    if not variables:
        raise ValueError(f'The {name!r} similarity compares variables, and this table has none. Use "auto".')
    columns = _varying(results, variables)
    name = _suited(results, columns) if name == "auto" else name
    if name == "edit":
        text = _text_column(results)
        return Measure(name, f"edit distance on the tokens of {text}", (text,), _edit(results, text))
    if name == "hamming":
        return Measure(
            name, f"Hamming on {counted(len(variables), 'variable')}", variables, _hamming(results, variables)
        )
    if name == "stations":
        tasks = counted(len(variables), "task")
        return Measure(name, f"shared stations of {tasks}", variables, _stations(results, variables))
    if name == "euclidean":
        _check_numbers(results, columns)
        scales = tuple(scale_of(results, column, scaling) for column in columns)
        words, between = f"Euclidean on {counted(len(variables), 'numeric variable')}", _euclidean(scales)
    else:
        scales = tuple(scale_of(results, column, scaling) for column in columns if column.kind != "category")
        categories = [column for column in columns if column.kind == "category"]
        words, between = f"Gower's on {counted(len(variables), 'variable')}", _gower(scales, categories)
    return Measure(name, words, variables, between, scales, scaling)


def tokens(text: Any) -> list[str]:
    """Split text at white space, with each bracket as a token of its own."""
    return [] if is_missing(text) else _TOKEN.findall(str(text))


def _suited(results: Results, columns: list[Column]) -> str:
    if len(columns) == 1 and _is_text(columns[0]):
        lengths = [len(tokens(level)) for level in columns[0].levels[:200]]
        if np.mean(lengths) >= 3:
            return "edit"
    if all(_is_unordered(column, coded(results).front) for column in columns):
        return "hamming"
    return "euclidean" if all(_is_real(column, coded(results).front) for column in columns) else "gower"


def _varying(results: Results, names: tuple[str, ...]) -> list[Column]:
    columns = [coded(results).column(name) for name in names]
    return [column for column in columns if (column.values != column.values[0]).any() and not _is_blank(column)]


def _is_blank(column: Column) -> bool:
    return bool(np.isnan(column.values[0]) and np.isnan(column.values).all())


def _is_text(column: Column) -> bool:
    return column.kind == "category" and all(isinstance(level, str) or is_missing(level) for level in column.levels)


def _is_unordered(column: Column, front: Rows) -> bool:
    return column.kind == "category" or (column.integer and bool(np.isin(column.values[front], (0, 1)).all()))


def _is_real(column: Column, front: Rows) -> bool:
    return column.kind != "category" and bool(np.isfinite(column.values[front]).all())


def _hamming(results: Results, names: tuple[str, ...]) -> Between:
    columns = [coded(results).column(name).values for name in names]
    return lambda a, b: 1 - mismatches(columns, a, b) / len(names)


def _check_numbers(results: Results, columns: list[Column]) -> None:
    for column in columns:
        switch = all(isinstance(level, bool | np.bool_) for level in column.levels)
        if column.kind == "category" and not switch:
            raise ValueError(f'The "euclidean" similarity needs numbers, but {column.name!r} has others. Use "gower".')
        absent = coded(results).front[~np.isfinite(column.values[coded(results).front])]
        if len(absent):
            raise ValueError(
                f'The "euclidean" similarity needs finite numbers, but row {absent[0]} of {column.name!r} has none. '
                'Use "gower".'
            )


def _euclidean(scales: tuple[Scale, ...]) -> Between:
    def between(a: Rows, b: Rows) -> NDArray:
        if not scales:
            return np.ones((len(a), len(b)))
        first, second = (np.column_stack([scale.of(rows) for scale in scales]) for rows in (a, b))
        return np.maximum(1 - distances(first, second, "euclidean") / np.sqrt(len(scales)), 0)

    return between


def _gower(scales: tuple[Scale, ...], categories: list[Column]) -> Between:
    def between(a: Rows, b: Rows) -> NDArray:
        total = np.zeros((len(a), len(b)))
        complete = []
        for scale in scales:
            x, y = scale.of(a), scale.of(b)
            if np.isfinite(x).all() and np.isfinite(y).all():
                complete.append((x, y))
                continue
            # A value that one design has and the other lacks is a whole change.
            with np.errstate(invalid="ignore"):
                alike = (x[:, None] == y) | (np.isnan(x)[:, None] & np.isnan(y))
                total += np.fmin(np.abs(x[:, None] - y), ~alike)
        if complete:
            first, second = (np.column_stack(side) for side in zip(*complete, strict=True))
            total += distances(first, second, "cityblock")
        total += mismatches((column.values for column in categories), a, b)
        return np.maximum(1 - total / max(len(scales) + len(categories), 1), 0)

    return between


def _text_column(results: Results) -> str:
    texts = [name for name in results.variables if _is_text(coded(results).column(name))]
    if len(texts) != 1:
        found = ", ".join(map(repr, texts)) or "none"
        raise ValueError(
            f'The "edit" similarity needs exactly one variable that holds text, and found {found}. '
            "Name it with variables=[...] when you read the table."
        )
    return texts[0]


def _edit(results: Results, name: str) -> Between:
    def between(a: Rows, b: Rows) -> NDArray:
        from rapidfuzz.distance import Levenshtein
        from rapidfuzz.process import cdist

        numbers: dict[str, int] = {}
        first, second = (
            [[numbers.setdefault(token, len(numbers)) for token in tokens(text)] for text in texts]
            for texts in (results.frame[name].iloc[a], results.frame[name].iloc[b])
        )
        return cdist(first, second, scorer=Levenshtein.normalized_similarity, dtype=np.float64)

    return between


def _stations(results: Results, names: tuple[str, ...]) -> Between:
    columns, first_station = [coded(results).column(name) for name in names], 1
    for column in columns:
        values = column.values[coded(results).front]
        wrong = ~np.isfinite(values) | (values < 0) | (values != np.rint(values)) | (column.kind != "number")
        if wrong.any():
            row = coded(results).front[wrong.argmax()]
            raise ValueError(
                f'The "stations" similarity needs a station number for every task, but row {row} of {column.name!r} '
                f"holds {results.frame[column.name].iloc[[row]].tolist()[0]!r}. Number the stations from 0 or 1."
            )
        first_station = min(first_station, values.min(initial=1))

    def between(a: Rows, b: Rows) -> NDArray:
        x, y = (np.column_stack([column.values[rows] for column in columns]) for rows in (a, b))
        unshared = np.zeros((len(a), len(b)))
        for station in np.union1d(x, y):
            in_x, in_y = (x == station).astype(np.float32), (y == station).astype(np.float32)
            sizes = in_x.sum(axis=1)[:, None] + in_y.sum(axis=1)
            unshared += np.divide(sizes - 2 * in_x @ in_y.T, np.maximum(sizes, 1), dtype=np.float64)
        return 1 - unshared / (np.maximum(x.max(axis=1)[:, None], y.max(axis=1)) - first_station + 1)

    return between


def _from_matrix(results: Results, given: Any) -> Between:
    matrix = checked_square(given, "similarity matrix", highest=1.0)
    if len(matrix) != len(results):
        raise ValueError(
            f"The similarity matrix is {len(matrix)} × {len(matrix)}, but the table has "
            f"{counted(len(results), 'row')}. Give one row and one column for each, on the front or not."
        )
    return lambda a, b: matrix[np.ix_(a, b)]


def _from_function(results: Results, function: Callable[..., Any]) -> Between:
    def call(i: int, j: int, records: dict[int, Any]) -> float:
        try:
            value = function(records[i], records[j])
        except Exception as error:
            raise ValueError(f"The similarity function failed on rows {i} and {j}: {error!r}") from error
        if not ((is_number(value) or isinstance(value, bool | np.bool_)) and -ROUNDING <= value <= 1 + ROUNDING):
            raise ValueError(
                f"The similarity function gave {value} for rows {i} and {j}. It must give a number from 0 to 1."
            )
        return min(max(float(value), 0.0), 1.0)

    def between(a: Rows, b: Rows) -> NDArray:
        records = {row: results.frame.iloc[row] for row in np.union1d(a, b).tolist()}
        known: dict[tuple[int, int], float] = {}
        matrix = np.ones((len(a), len(b)))
        for at, i in enumerate(a.tolist()):
            for to, j in enumerate(b.tolist()):
                if i != j:
                    pair = (min(i, j), max(i, j))
                    if pair not in known:
                        known[pair] = call(*pair, records)
                    matrix[at, to] = known[pair]
        # Asking both ways for every pair would double the wait.
        for i, j in list(known)[:: max(1, len(known) // 50)]:
            if abs((back := call(j, i, records)) - known[i, j]) > 1e-6:
                raise ValueError(
                    f"The similarity function must be symmetric, but gave {known[i, j]} for rows {i} and {j}, "
                    f"and {back} the other way round."
                )
        return matrix

    return between
