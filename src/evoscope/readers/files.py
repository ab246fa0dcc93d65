"""Tell from a file's content which reader it needs."""

import re
from pathlib import Path

from evoscope.readers.containers.json_lines import read_json
from evoscope.readers.containers.parquet import read_parquet
from evoscope.readers.containers.workbook import read_workbook
from evoscope.readers.source_table import Options, SourceTable, renamed
from evoscope.readers.text.delimited import read_delimited
from evoscope.readers.text.encodings import decode, read_bytes
from evoscope.readers.tools.borg import is_borg_format, read_borg, runtime_beside
from evoscope.readers.tools.jmetal import paired_files, read_jmetal
from evoscope.readers.tools.optuna_files import read_journal, read_sqlite
from evoscope.readers.tools.sweep_store import is_store, read_store

_PICKLE = "a pickle, which can run code and so is never opened. If you trust it, load it yourself and read the object"
_JOURNAL = re.compile(r'\{(?=.*"op_code"\s*:)(?=.*"worker_id"\s*:)')
_JSON = re.compile(r'(?:\s*(?://|```).*\n)*\s*(?:\[\s*)?\{\s*["}]')


def read_file(path: Path, options: Options) -> SourceTable:
    """Return the table in a file. Only the name of a Borg set or a jMetal file says anything."""
    start = read_bytes(path, 32)
    if re.match(rb"\x80[\x02-\x05]", start) or path.suffix.lower() in (".pkl", ".pickle", ".joblib"):
        raise ValueError(f"{path.name} is {_PICKLE}.")
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or password-protected workbook. Save it as .xlsx or CSV.")
    if start.startswith(b"PK\x03\x04"):
        return read_workbook(path, options)
    if start.startswith(b"SQLite format 3\0"):
        return renamed(read_sqlite(path, options), options)
    if start.startswith(b"PAR1") and re.search(rb"[\x00-\x08\x0e-\x1f]", start):
        return renamed(SourceTable(read_parquet(path)), options)
    text, notices = decode(read_bytes(path), options.encoding, options.wanted)
    if not text or text.isspace():
        raise ValueError(f"{path.name} is empty: it has no rows. Check that it was written completely.")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:2000])) > 2 + len(text[:2000]) / 50:
        raise ValueError(f"{path.name} is not a table. Give CSV or other text, Excel, Parquet or an Optuna database.")
    found = _read_text(text, path, options)
    found.notices[:0] = notices
    return found


def _read_text(text: str, path: Path, options: Options) -> SourceTable:
    if is_store(text):
        return renamed(read_store(text, path), options)
    if _JOURNAL.match(text[:10_000]):
        return renamed(read_journal(text, options), options)
    if _JSON.match(text[:10_000]) or path.suffix.lower() in (".json", ".jsonl", ".ndjson"):
        return renamed(SourceTable(read_json(text)), options)
    if is_borg_format(text):
        return read_borg(text, path, options)
    if "\n" not in text.strip() and (runtime := runtime_beside(path)):
        found = read_file(runtime, options)
        found.notices.append(f"{path.name} holds only names, so the table comes from {runtime.name}.")
        return found
    pair = paired_files(path)
    if pair and pair[1].is_file():
        alone = read_delimited(text, Options(decimal=options.decimal))
        if alone.unnamed and len(options.names or ()) != alone.frame.shape[1]:
            return read_jmetal(pair[0] if pair[0].is_file() else None, pair[1], options)
    found = read_delimited(text, options)
    found.nonzero_violates = path.suffix.lower() == ".set"
    return found
