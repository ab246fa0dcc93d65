"""A report on A4 pages, set with matplotlib. Its text is real text, and all measures are in points."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from evoscope.views.base.style import ACCENT, FAINT, MUTED, NOTICE, TEXT, house_style
from evoscope.views.base.text_fitting import text_width, wrapped
from evoscope.views.base.view import STATE_LOCK
from evoscope.views.dashboard.comparison import Cell
from evoscope.views.dashboard.figure import EFFECT_COLOURS
from evoscope.views.dashboard.report.document import Block, Document, Grid, Image, Text, printable

_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = 595.0, 842.0, 50.0
_WIDTH = _PAGE_WIDTH - 2 * _MARGIN
_SIZE, _CELL_SIZE, _LEADING, _CELL_PADDING = 9.0, 7.5, 1.4, 4.0
_MAX_CELL_LINES = 40
# `wrapped` drops the middle of a text of over 2,000 characters.
_PIECE = 1_500
_FONT = "DejaVu Sans"


def write(document: Document) -> bytes:
    """Return the PDF."""
    file = io.BytesIO()
    with (
        STATE_LOCK,
        house_style(),
        PdfPages(file, metadata={"Title": printable(document.title), "Creator": "evoscope"}) as pdf,
    ):
        pages = _Pages()
        pages.paragraph(document.title, 18, bold=True)
        pages.paragraph(document.subtitle, colour=MUTED)
        for title, blocks in document.sections.items():
            pages.heading(title, 13, _image_height(blocks[0]) if isinstance(blocks[0], Image) else 40)
            for block in blocks:
                pages.block(block)
        if pages.spelled_out:
            lacking = "No font on this computer has the characters written as \\u and a number."
            pages.block(Text(f"{lacking} The web page and the workbook hold them as they are.", "notice"))
        for count, figure in enumerate(pages.figures, 1):
            figure.text(0.5, 0.03, f"{count} of {len(pages.figures)}", ha="center", color=MUTED)
            pdf.savefig(figure, dpi=200)
    return file.getvalue()


@cache
def _family_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != _FONT, font.name))
    for font in fonts:
        # matplotlib's mathematical fonts put other shapes at letters' places, and its last resort has only boxes.
        if font.style == "normal" and not font.name.startswith(("cm", "STIX", "Last Resort")):
            try:
                if font_manager.get_font(font.fname).get_char_index(ord(letter)):
                    return font.name
            except (OSError, RuntimeError):
                continue
    return None


def _image_size(image: Image) -> tuple[float, float]:
    across, down = (int.from_bytes(image.png[at : at + 4]) for at in (16, 20))
    scale = min(_WIDTH * image.share / across, 0.75 * _PAGE_HEIGHT * image.share / down)
    return across * scale, down * scale


def _image_height(image: Image) -> float:
    return _image_size(image)[1] + 24


class _Pages:
    """Sets blocks one under another, and turns the page when the next does not fit."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self.spelled_out = False
        self._turn()

    def block(self, block: Block) -> None:
        if isinstance(block, Image):
            self._image(block)
        elif isinstance(block, Grid):
            self._grid(block)
        elif block.style == "heading":
            self.heading(block.text, 10, 40)
        else:
            self.paragraph(block.text, bar={"note": ACCENT, "notice": NOTICE}.get(block.style))

    def heading(self, text: str, size: float, room_after: float) -> None:
        self._y -= size * 0.8
        self._make_room(2 * size + room_after)
        self.paragraph(text, size, bold=True)

    def paragraph(
        self, text: str, size: float = _SIZE, bold: bool = False, colour: str = TEXT, bar: str | None = None
    ) -> None:
        indent, step = 8 if bar else 0, size * _LEADING
        for line in self._lines(text, _WIDTH - indent, size, bold):
            self._make_room(step)
            self._y -= step
            if bar:
                self._fill(_MARGIN, self._y, 2, step, bar)
            self._write(_MARGIN + indent, self._y + 0.35 * size, line, size, bold, colour)
        self._y -= 4

    def _turn(self) -> None:
        self.figures.append(Figure((_PAGE_WIDTH / 72, _PAGE_HEIGHT / 72), facecolor="white"))
        self._points = Affine2D().scale(1 / _PAGE_WIDTH, 1 / _PAGE_HEIGHT) + self.figures[-1].transFigure
        self._y = _PAGE_HEIGHT - _MARGIN

    def _make_room(self, height: float) -> bool:
        if full := self._y - height < _MARGIN:
            self._turn()
        return full

    def _lines(self, text: str, width: float, size: float, bold: bool) -> list[str]:
        lines: list[str] = []
        for paragraph in printable(text).splitlines() or [""]:
            letters = [
                letter if letter.isspace() or _family_with(letter) else ascii(letter)[1:-1] for letter in paragraph
            ]
            rest = "".join(letters)
            self.spelled_out |= rest != paragraph
            while len(rest) > _PIECE:
                *whole, last = wrapped(rest[:_PIECE], width, size, _PIECE, bold).split("\n")
                lines, rest = lines + whole, last + " " * rest[_PIECE - 1].isspace() + rest[_PIECE:]
            lines += wrapped(rest, width, size, _PIECE, bold).split("\n")
        return lines

    def _write(self, x: float, y: float, text: str, size: float, bold: bool, colour: str) -> None:
        families = dict.fromkeys([_FONT, *filter(None, map(_family_with, text))])
        looks: dict[str, Any] = {"size": size, "weight": "bold" if bold else "normal", "family": list(families)}
        self.figures[-1].text(x, y, text, transform=self._points, color=colour, parse_math=False, **looks)

    def _fill(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.figures[-1].add_artist(Rectangle((x, y), width, height, transform=self._points, fc=colour, lw=0))

    def _image(self, image: Image) -> None:
        width, height = _image_size(image)
        self._make_room(_image_height(image))
        self._y -= height + 4
        bounds = (_MARGIN / _PAGE_WIDTH, self._y / _PAGE_HEIGHT, width / _PAGE_WIDTH, height / _PAGE_HEIGHT)
        ax = self.figures[-1].add_axes(bounds)
        ax.imshow(imread(io.BytesIO(image.png)), interpolation="none", aspect="auto")
        ax.set_axis_off()
        self.paragraph(image.caption, _CELL_SIZE, colour=MUTED)

    def _grid(self, grid: Grid) -> None:
        table = [grid.headings, *grid.lines] if grid.headings else grid.lines
        columns = zip(*table, strict=True)
        needs = [max(text_width(_spelled(cell), _CELL_SIZE, True) for cell in column) for column in columns]
        needs = [min(max(need, 30), 1.3 * _WIDTH / len(needs)) + 2 * _CELL_PADDING for need in needs]
        widths = [need * _WIDTH / sum(needs) for need in needs]
        self._y -= 4
        self._make_room(45)
        if grid.headings:
            self._grid_line(grid.headings, widths, None)
        for line in grid.lines:
            self._grid_line(line, widths, grid.headings)
        self._y -= 8

    def _grid_line(self, cells: Sequence[Cell | str], widths: list[float], headings: list[str] | None) -> None:
        """`headings` are set again on a new page. They are None when this line is the headings."""
        bold, step, x = headings is None, _CELL_SIZE * _LEADING, _MARGIN
        texts = [
            self._lines(_spelled(cell), width - 2 * _CELL_PADDING + 0.1, _CELL_SIZE, bold)
            for cell, width in zip(cells, widths, strict=True)
        ]
        texts = [lines if len(lines) <= _MAX_CELL_LINES else [*lines[:_MAX_CELL_LINES], "…"] for lines in texts]
        height = step * max(map(len, texts)) + 3
        if self._make_room(height) and headings:
            self._grid_line(headings, widths, None)
        for cell, lines, width in zip(cells, texts, widths, strict=True):
            effect = "" if isinstance(cell, str) else cell.effect
            if isinstance(cell, Cell) and cell.differs and not effect:
                self._fill(x, self._y - height, width, height, "#e3eefa")
            for count, line in enumerate(lines, 1):
                self._write(
                    x + _CELL_PADDING, self._y - count * step + 1, line, _CELL_SIZE, bold, EFFECT_COLOURS[effect]
                )
            x += width
        self._y -= height
        self._fill(_MARGIN, self._y, _WIDTH, 0.5, FAINT)


def _spelled(cell: Cell | str) -> str:
    return cell if isinstance(cell, str) else cell.with_remark
