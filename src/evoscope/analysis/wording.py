"""Numbers and lists as a reader wants them in a sentence, or on an axis.

The browser formats numbers too, in js/shared/text.ts. tests/views/test_both_sides.py holds the two equal.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal

_SUFFIXES = ("", "k", "M", "B", "T")
_MAX_NAMED = 4


def number(value: float, digits: int = 4) -> str:
    """Return a number to `digits` significant figures; whole parts are never rounded away."""
    if math.isnan(value):
        return "missing"
    size = abs(float(value))
    if math.isinf(value):
        text = "∞"
    elif size == 0:
        text = "0"
    elif size < 1e-4 or size >= 1e16:
        mantissa, exponent = f"{_rounded(size, digits):e}".split("e")
        text = f"{_trimmed(mantissa)}e{int(exponent)}"
    else:
        text = _trimmed(f"{_rounded(size, max(digits, Decimal(size).adjusted() + 1)):,f}")
    return f"−{text}" if value < 0 else text


def distinct_numbers(values: list[float], digits: int = 3) -> list[str]:
    """Return labels with enough digits to tell the values apart."""
    while digits < 17 and len({number(value, digits) for value in values}) < len(set(values)):
        digits += 1
    return [number(value, digits) for value in values]


def tick_labels(values: Sequence[float]) -> list[str]:
    """Return short labels such as "6.5M", with as many digits as it takes to keep them true and apart."""
    distinct = sorted(set(values))
    labels = []
    for value in values:
        size = abs(value)
        slack = min([size, *(abs(value - other) for other in distinct if other != value)]) / 20
        digits = 3 if len(distinct) > 1 else 6
        while digits < 17 and math.isfinite(size) and abs(float(_rounded(size, digits)) - size) > slack:
            digits += 1
        if not 1e4 <= size < 1e15 or digits > 6:
            labels.append(number(value, digits))
            continue
        short = _rounded(size, digits)
        thousands = min(short.adjusted() // 3, len(_SUFFIXES) - 1)
        labels.append(
            ("−" if value < 0 else "") + _trimmed(f"{short.scaleb(-3 * thousands):,f}") + _SUFFIXES[thousands]
        )
    return labels


def number_range(low: float, high: float) -> str:
    """Return "38,000–41,000", or one number where the ends agree."""
    if low == high:
        return number(low)
    # Catalogue values, such as 304.8, are given whole.
    digits = 4 if all(float(f"{end:.4g}") == end for end in (low, high)) else 3
    return (" to " if low < 0 else "–").join(distinct_numbers([low, high], digits))


def ordinal(rank: int) -> str:
    """Return "1st", "12th" or "1,023rd"."""
    suffix = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank:,}{suffix}"


def in_words(names: Sequence[str], joint: str = "and") -> str:
    """Return "a, b and c", or the first few and a count."""
    if len(names) > _MAX_NAMED:
        names = [*names[: _MAX_NAMED - 1], f"{len(names) - _MAX_NAMED + 1} more"]
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _rounded(size: float, digits: int) -> Decimal:
    """Round as a reader would round the number's shortest spelling: 0.125 to 0.13."""
    return Context(digits, ROUND_HALF_UP).plus(Decimal(repr(float(size))))


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
