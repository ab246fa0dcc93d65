"""Turn a file's bytes into text, in the one place that every reader uses."""

import codecs
import os
import re
import unicodedata
from collections.abc import Sequence

from evoscope.data.errors import ColumnError, Notice, OptionError, Setting, quoted
from evoscope.readers.source_file import SourceFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950")
_SAMPLE = 1_000_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Return a file's text, whatever its encoding, with "\\n" for every line end."""
    return decode(read_bytes(path), encoding)[0]


def read_bytes(path: str | os.PathLike[str], count: int | None = None) -> bytes:
    """Return a file's content, unpacked if it is compressed, or only the first `count` bytes."""
    return SourceFile.at(path).decompressed().read(count)


def decode(
    data: bytes | memoryview, encoding: str | None = None, expected: Sequence[str] = ()
) -> tuple[str, list[str]]:
    """Return the text, and a notice if its encoding had to be guessed. `expected` words settle a code page."""
    notices: list[str] = []
    declared = encoding or _wide_encoding(bytes(data[:2000]))
    try:
        text = str(data, declared or "utf-8")
    except LookupError as error:
        raise OptionError(
            f'There is no encoding {quoted(encoding)}. Try one such as "utf-8" or "cp1250".', option="encoding"
        ) from error
    except UnicodeDecodeError as error:
        if declared:
            raise OptionError(
                f"The file is not valid {declared} at byte {error.start:,}. Set ",
                Setting("encoding"),
                ", or save it as UTF-8.",
            ) from error
        text, guess = _guess(bytes(data), expected)
        example = re.search(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", text[max(error.start - 20, 0) :]) or [text]
        doubt = f"The file is not UTF-8, and was read as {guess}. If {quoted(example[0])} looks wrong, set "
        notices.append(Notice(doubt, Setting("encoding"), ".", explains=ColumnError))
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), notices


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by their mark, or by the NUL beside each digit."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data.rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess(data: bytes, expected: Sequence[str]) -> tuple[str, str]:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 3 * strays:
        text = data.decode("utf-8", "surrogateescape")
        mended = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 with a few cp1252 letters"
    page = _code_page(sample, [word.casefold() for word in expected if not word.isascii()])
    return data.decode(page, "replace"), page


def _code_page(sample: bytes, expected: list[str]) -> str:
    for page in _CODE_PAGES if expected else ():
        if all(word in sample.decode(page, "replace").casefold() for word in expected):
            return page
    # Detectors are unreliable on a few accented letters, which are most often Western European.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[,;\t\n]", sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"
