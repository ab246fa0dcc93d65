"""Numbers as a reader wants them in a sentence. Mirrors js/shared/text.ts."""

import math


def number(value: float, digits: int = 4) -> str:
    """Return a number to `digits` significant figures; whole parts are never rounded away."""
    if math.isnan(value):
        return "missing"
    size = abs(value)
    if math.isinf(value):
        text = "∞"
    elif size == 0:
        text = "0"
    elif size < 1e-4 or size >= 1e16:
        mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
        text = f"{_trimmed(mantissa)}e{int(exponent)}"
    else:
        text = _trimmed(f"{size:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}")
    return f"−{text}" if value < 0 else text


def distinct_numbers(values: list[float], digits: int = 3) -> list[str]:
    """Return labels with enough digits to tell the values apart."""
    while digits < 17 and len({number(value, digits) for value in values}) < len(set(values)):
        digits += 1
    return [number(value, digits) for value in values]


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


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
