"""Check the cases' arguments, and read their files line by line so that every refusal can name its line."""

import os
import re
import warnings
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from evoscope.readers.text.encodings import decode, read_bytes

MAX_FILE_BYTES = 50_000_000
FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Line:
    """One line of a file, without its outer spaces."""

    file: str
    number: int
    text: str

    def error(self, problem: str) -> ValueError:
        return ValueError(f"{self.file}, line {self.number}: {problem}")

    def unexpected(self, expected: str) -> ValueError:
        shown = self.text if len(self.text) <= 70 else self.text[:70] + "…"
        return self.error(f"expected {expected}, but found {shown!r}. Correct the line.")

    def integers(self, count: int, expected: str) -> list[int]:
        """Return the line's whole numbers, which spaces or commas separate."""
        words = re.split(r"\s*,\s*|\s+", self.text)
        if len(words) != count or not all(re.fullmatch(r"[-+]?[0-9]{1,12}", word) for word in words):
            raise self.unexpected(expected)
        return [int(word) for word in words]


def read_lines(path: FilePath) -> list[Line]:
    """Return the lines that are not blank. There is at least one."""
    file = as_path(path)
    if file.is_file() and file.stat().st_size > MAX_FILE_BYTES:
        raise ValueError(f"{file.name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. Use a smaller file.")
    content, guessed = decode(read_bytes(file))
    if guessed:
        warnings.warn(f"{file.name} is not UTF-8, so its encoding was guessed. Save it as UTF-8.", stacklevel=2)
    # Files from DOS may end with its end-of-file mark.
    texts = content.rstrip().removesuffix("\x1a").split("\n")
    lines = [Line(file.name, number, text.strip()) for number, text in enumerate(texts, 1) if text.strip()]
    if not lines:
        raise ValueError(f"{file.name}, line 1: the file is empty. Check the path.")
    return lines


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"Expected a path, not {type(path).__name__}.")
    return Path(path).expanduser()


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """Return an argument as an int, or say what it must be."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ValueError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)


def checked_seed(seed: object) -> int:
    return whole_number(seed, "seed", 0, 2**32 - 1)
