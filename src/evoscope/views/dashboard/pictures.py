"""Pictures of the designs themselves, from files or from the user's function."""

import base64
import io
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evoscope.data.columns import is_missing
from evoscope.data.names import match_name
from evoscope.data.results import Results

PictureSource = str | Callable[[pd.Series], Any]
MAX_PIXELS_ACROSS = 640
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF")


@dataclass(frozen=True)
class Picture:
    """One row's picture, or why there is none."""

    row: int
    address: str = ""
    """The PNG as a data address."""
    failure: str = ""

    @property
    def png(self) -> bytes:
        """The picture's file."""
        return base64.b64decode(self.address.partition(",")[2])


def png_address(png: bytes) -> str:
    """Return an address that holds the picture itself."""
    return "data:image/png;base64," + base64.b64encode(png).decode()


class Pictures:
    """Draws a row when asked. `table_source` is what the table was read from: relative paths start at its folder."""

    def __init__(self, picture: PictureSource, table_source: Any) -> None:
        if not isinstance(picture, str) and not callable(picture):
            raise ValueError(f"picture must be a column of image paths, or a function of a row; not {picture!r:.60}.")
        uploaded = isinstance(table_source, bytes | bytearray | memoryview | io.IOBase)
        if uploaded and isinstance(picture, str):
            raise ValueError(
                "picture cannot be a column of a table that came as bytes or an open file, since the paths in an "
                "upload could name any file on this computer. Give the table's path, or a function of a row."
            )
        self._picture = picture
        named = isinstance(table_source, str | os.PathLike)
        self._folders = [Path(table_source).expanduser().absolute().parent] if named else []
        self._folders.append(Path.cwd())

    def column(self, results: Results) -> str | None:
        """Return the column of paths, after checking that it exists; None for a function."""
        return match_name(self._picture, results.frame.columns) if isinstance(self._picture, str) else None

    def set_aside(self, results: Results) -> Results:
        """Return the table with its column of paths as information, since a file's name describes no design."""
        column = self.column(results)
        if column not in results.variables:
            return results
        from evoscope.readers.reading import read

        return read(results, variables=[name for name in results.variables if name != column])

    def draw(self, results: Results, row: int) -> Picture:
        """Return a row's picture. A missing file or a function that raises costs only that picture."""
        try:
            # As objects, so that an integer beside floats stays an integer.
            cells = results.frame.iloc[[row]].astype(object).iloc[0]
            made = cells[self.column(results)] if isinstance(self._picture, str) else self._picture(cells)
            if is_missing(made) or (isinstance(made, str) and not made.strip()):
                return Picture(row, failure="This row has no picture.")
            return Picture(row, png_address(self._as_png(made)))
        except Exception as error:
            kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
            return Picture(row, failure=f"No picture. {kind}{error}")

    def _as_png(self, made: Any) -> bytes:
        from PIL import Image, ImageOps

        if isinstance(made, np.ndarray):
            image = Image.fromarray(_as_bytes(made))
        elif isinstance(made, Image.Image):
            image = made.copy()
        else:
            # Decoding and encoding again means that only an image's pixels ever leave this computer.
            file, name = self._file(made)
            try:
                with Image.open(file, formats=_FORMATS) as opened:
                    image = ImageOps.exif_transpose(opened) or opened.copy()
            except OSError:
                raise ValueError(f"{name} is not a PNG, JPEG, GIF, WebP, BMP or TIFF image.") from None
        image.thumbnail((MAX_PIXELS_ACROSS, MAX_PIXELS_ACROSS))
        if image.mode.startswith(("I", "F")):
            image = Image.fromarray(_as_bytes(np.asarray(image, dtype=float)))
        encoded = io.BytesIO()
        image.convert("RGBA").save(encoded, "PNG")
        return encoded.getvalue()

    def _file(self, made: Any) -> tuple[Path | io.BytesIO, str]:
        if isinstance(made, str | os.PathLike):
            for folder in self._folders:
                if (path := folder / Path(made).expanduser()).is_file():
                    return path, repr(os.fspath(made))
            raise ValueError(f"There is no file {os.fspath(made)!r}.")
        if isinstance(made, bytes | bytearray):
            return io.BytesIO(made), "The picture"
        figure = getattr(made, "figure", made)
        if not hasattr(figure, "savefig"):
            raise ValueError(f"Expected a path, an image or a matplotlib figure, not a {type(made).__name__}.")
        file = io.BytesIO()
        try:
            figure.savefig(file, format="png", dpi=MAX_PIXELS_ACROSS / max(figure.get_size_inches()))
        finally:
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close(figure)
        return file, "The figure"


def _as_bytes(pixels: np.ndarray) -> np.ndarray:
    """Values from 0 to 1, and integers from 0 to 255, are taken as they are. Any others are stretched to fit."""
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[..., 0]
    if not (pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] in (3, 4))) or not pixels.size:
        raise ValueError(f"An image must have the shape (height, width), or 3 or 4 channels too; not {pixels.shape}.")
    values = np.nan_to_num(pixels.astype(float), posinf=0, neginf=0)
    low, high = values.min(), values.max()
    if low < 0 or high > 1:
        whole = pixels.dtype.kind in "iu" and low >= 0 and high <= 255
        values = values / 255 if whole else (values - low) / ((high - low) or 1)
    grid = np.rint(values * 255).astype(np.uint8)
    # A browser would blur a small grid as it enlarged it.
    scale = max(1, MAX_PIXELS_ACROSS // max(grid.shape[:2]))
    return grid.repeat(scale, axis=0).repeat(scale, axis=1)
