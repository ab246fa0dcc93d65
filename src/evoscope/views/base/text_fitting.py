"""Fit users' names into the room that a figure has for them. Widths are in points. Pass the result through `plain`."""

import re
from collections.abc import Sequence
from functools import cache

from matplotlib import font_manager

# A line may end after a space, or after what joins the parts of a column's name.
_PIECE = re.compile(r"(?:[^\s_/.:=-]|(?<=\d)[.:](?=\d))*(?:[\s_/.:=-]+|$)")
_MAX_CHARACTERS = 2_000


def text_width(text: str, size: float = 8, bold: bool = False) -> float:
    """Return the width of the longest line."""
    return size * max(sum(_advance(letter, bold) for letter in line) for line in text.split("\n"))


def shortened(text: object, width: float, size: float = 8, bold: bool = False) -> str:
    """Return one line that fits. It loses its middle, since names often differ at their ends."""
    line = _one_line(text)
    if text_width(line, size, bold) <= width:
        return line
    room = width / size - _advance("…", bold)
    head = line[: max(1, _fitting(line, 0.55 * room, bold))]
    tail = _fitting(line[::-1], room - text_width(head, 1, bold), bold)
    return f"{head.rstrip()}…{line[len(line) - tail :].lstrip()}"


def wrapped(text: object, width: float, size: float = 8, lines: int = 3, bold: bool = False) -> str:
    """Return at most `lines` lines that fit, broken at spaces if possible, else between a name's parts."""
    rest, done = _one_line(text), list[str]()
    while len(done) < lines - 1 and (count := max(1, _fitting(rest, width / size, bold))) < len(rest):
        joints = [piece.end() for piece in _PIECE.finditer(rest[: count + 1]) if piece.end() <= count]
        space = rest.rfind(" ", 0, count + 1)
        cut = next((at for at in (space, max(joints, default=0)) if at > count / 3), count)
        done.append(rest[:cut].rstrip())
        rest = rest[cut:].lstrip()
    return "\n".join([*done, shortened(rest, width, size, bold)])


def fitted_names(
    names: Sequence[object], width: float, size: float = 8, lines: int = 1, bold: bool = False
) -> list[str]:
    """Return a label that fits for each name. Names that would come out alike lose what they share instead."""
    texts = [_one_line(name) for name in names]
    labels = [wrapped(text, width, size, lines, bold) for text in texts]
    alike: dict[str, list[int]] = {}
    for at, label in enumerate(labels):
        alike.setdefault(label, []).append(at)
    for group in alike.values():
        whole = [texts[at] for at in group]
        if len(set(whole)) > 1:
            # Cutting between parts keeps "layer_12" from becoming "…2".
            first, last = min(whole), max(whole)
            agree = next((at for at, letter in enumerate(first) if letter != last[at]), len(first))
            shared = re.sub(r"[^\W_]{1,8}$", "", first[:agree])
            for at, text in zip(group, whole, strict=True):
                labels[at] = wrapped(f"…{text[len(shared) :]}" if shared else text, width, size, lines, bold)
    return labels


def _one_line(text: object) -> str:
    line = " ".join(str(text).split())
    half = _MAX_CHARACTERS // 2
    return line if len(line) <= _MAX_CHARACTERS else f"{line[:half]}…{line[-half:]}"


def _fitting(text: str, room: float, bold: bool) -> int:
    """How many of the first letters fit, at size 1."""
    for count, letter in enumerate(text):
        room -= _advance(letter, bold)
        if room < 0:
            return count
    return len(text)


@cache
def _advance(letter: str, bold: bool) -> float:
    font = font_manager.get_font(
        font_manager.findfont(font_manager.FontProperties(weight="bold" if bold else "normal"))
    )
    if not (glyph := font.get_char_index(ord(letter))):
        return 1.0
    font.set_size(100, 72)
    return font.load_glyph(glyph).linearHoriAdvance / 65_536 / 100
