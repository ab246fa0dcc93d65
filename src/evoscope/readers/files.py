"""Tell from a file's content which reader it needs."""

import re

from evoscope.data.errors import NoRows
from evoscope.readers import tools
from evoscope.readers.containers import archives, arrays, arrow_files
from evoscope.readers.containers.json_tables import json_documents, json_table, looks_like_json
from evoscope.readers.containers.workbook import read_workbook
from evoscope.readers.source_file import SourceFile
from evoscope.readers.source_table import Options, SourceTable
from evoscope.readers.text.delimited import read_delimited
from evoscope.readers.text.encodings import decode
from evoscope.readers.text.splitting import refuse_if_wide

_MAX_LAYERS = 4
_CONTROL = rb"[\x00-\x08\x0e-\x1f]"


def read_file(file: SourceFile, options: Options, layers: int = 0) -> SourceTable:
    """Return the table in a file. A name says little: only that of a Borg set, a jMetal file or an old MATLAB file."""
    if layers > _MAX_LAYERS:
        raise file.error(f"is packed more than {_MAX_LAYERS} layers deep. Unpack it first.")
    if (unpacked := file.decompressed()) is not file:
        return read_file(unpacked, options, layers + 1)
    start = file.start
    if re.match(rb"\x80[\x02-\x05]", start) or file.suffix in (".pkl", ".pickle", ".joblib"):
        raise file.error(
            "is a pickle, which can run code and so is never opened. If you trust it, load it yourself and read the "
            "object."
        )
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.error("is an old or password-protected workbook. Save it as .xlsx or CSV.")
    if archives.is_archive(start):
        with archives.opened(file) as archive:
            if archive.is_workbook:
                return read_workbook(file, options)
            if archive.names and all(name.endswith(".npy") for name in archive.names):
                return arrays.read_npz(archive, options)
            return archive.read_table(
                options, lambda member, inner: read_file(member, inner, layers + 1), tools.companions
            )
    if re.search(_CONTROL, start) and (found := _read_binary(file, options)):
        return found
    return _read_text(file, options)


def _read_binary(file: SourceFile, options: Options) -> SourceTable | None:
    start = file.start
    if start.startswith(b"PAR1"):
        return arrow_files.read_parquet(file)
    if start.startswith((b"ARROW1", b"FEA1", b"\xff\xff\xff\xff")):
        return arrow_files.read_feather(file)
    if start.startswith(b"\x93NUMPY"):
        return arrays.read_npy(file)
    if (start[126:128] in (b"IM", b"MI") and start.startswith(b"MATLAB")) or (file.suffix == ".mat" and 0 in start[:4]):
        return arrays.read_mat(file, options)
    return tools.first_table("from_binary", file, options)


def _read_text(file: SourceFile, options: Options) -> SourceTable:
    refuse_if_wide(file)
    text, notices = decode(file.view(), options.encoding, options.wanted)
    if not text or text.isspace():
        raise file.error("is empty: it has no rows. Check that it was written completely.", NoRows)
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 2 + len(text[:2000]) / 50:
        raise file.error("is not a table. Give CSV or other text, Excel, Parquet or an Optuna database.")
    found = tools.first_table("from_text", text, file, options)
    if found is None and looks_like_json(text, file):
        documents = list(json_documents(text))
        whole = documents[0][1] if len(documents) == 1 else None
        found = tools.first_table("from_json", whole, file) or json_table(documents, options)
    if found is None:
        found = read_delimited(text, options)
        found.nonzero_violates = file.suffix == ".set"
    found.notices[:0] = notices
    return found
