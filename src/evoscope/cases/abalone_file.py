"""Read the abalone data (Nash et al. 1994) as a problem with three age classes."""

import csv
import math

import numpy as np
from numpy.typing import NDArray

from evoscope.cases.inputs import FilePath, Line, read_lines

_SEXES = ("M", "F", "I")
_MEASUREMENTS = ("length", "diameter", "height", "whole weight", "shucked weight", "viscera weight", "shell weight")
_FIELDS = len(_MEASUREMENTS) + 2


def read_abalone(path: FilePath) -> tuple[NDArray[np.float64], NDArray[np.str_]]:
    """Return the features (a flag for each sex, then the measurements) and each animal's age class."""
    lines = read_lines(path)
    separator = max(";\t, ", key=lambda mark: sum(len(_cells(line, mark)) >= _FIELDS for line in lines[:100]))
    rows = [_cells(line, separator) for line in lines]
    filled = {column for row in rows for column, cell in enumerate(row) if cell}
    features: list[list[float]] = []
    classes = []
    for line, row in zip(lines, rows, strict=True):
        cells = [cell for column, cell in enumerate(row) if column in filled]
        is_header = not features and len(cells) == _FIELDS and cells[0].lower() == "sex"
        if is_header and cells[-1].lower() != "rings":
            raise line.unexpected("a header that starts with sex and ends with rings")
        if is_header or not any(cells):
            continue
        if len(cells) != _FIELDS:
            raise line.unexpected(f"{_FIELDS} values (sex, {len(_MEASUREMENTS)} measurements, rings)")
        if cells[0].upper() not in _SEXES:
            raise line.error(f"the sex is {cells[0]!r}. Use M, F or I.")
        sizes = [_number(line, name, cell) for name, cell in zip(_MEASUREMENTS, cells[1:-1], strict=True)]
        rings = _number(line, "number of rings", cells[-1])
        if rings % 1:
            raise line.error(f"the number of rings is {cells[-1]!r}. Give a whole number.")
        features.append([*(float(cells[0].upper() == sex) for sex in _SEXES), *sizes])
        classes.append("up to 8 rings" if rings <= 8 else "9 or 10 rings" if rings <= 10 else "11 rings or more")
    if not features:
        raise lines[-1].error("the file ends without any data. Check the path.")
    return np.array(features), np.array(classes)


def _cells(line: Line, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))]
    except csv.Error as error:
        raise line.unexpected("a row of a table") from error


def _number(line: Line, name: str, cell: str) -> float:
    try:
        # No abalone measurement reaches 1,000, so a comma inside a cell is a decimal one.
        value = float(cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise line.error(f"the {name} is {cell!r}. Give a number of 0 or more.")
    return value
