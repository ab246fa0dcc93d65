"""Read a test collection in the Cranfield layout: documents, questions and relevance judgements."""

import re
from dataclasses import dataclass
from pathlib import Path

from evoscope.cases.inputs import FilePath, as_path, read_lines

_FIELDS = (".T", ".A", ".B", ".W")


@dataclass(frozen=True)
class Collection:
    """Documents go by their `.I` number. Questions go by position, from 1, as the judgements number them."""

    documents: dict[int, str]
    questions: list[str]
    relevant: dict[int, set[int]]


def read_collection(path: FilePath) -> Collection:
    """Read the folder that holds `cran.all.1400`, `cran.qry` and `cranqrel`, or the first of those files."""
    given = as_path(path)
    documents_file = given / "cran.all.1400" if given.is_dir() else given
    documents = _records(documents_file)
    questions = list(_records(documents_file.with_name("cran.qry")).values())
    relevant: dict[int, set[int]] = {}
    for line in read_lines(documents_file.with_name("cranqrel")):
        question, document, grade = line.integers(3, "a question, a document and a grade, such as '1 184 2'")
        if not 1 <= question <= len(questions):
            raise line.error(f"there is no question {question}. Number them by position, from 1 to {len(questions)}.")
        if document not in documents:
            raise line.error(f"{documents_file.name} has no document {document}. Check that it is complete.")
        if not -1 <= grade <= 5:
            raise line.unexpected("a grade from 1 to 4 for a relevant document, or -1, 0 or 5 for another")
        if 1 <= grade <= 4:
            relevant.setdefault(question, set()).add(document)
    return Collection(documents, questions, relevant)


def _records(path: Path) -> dict[int, str]:
    """Return each record's title and text, without its author and source."""
    lines = read_lines(path)
    records: dict[int, list[str]] = {}
    words: list[str] = []
    field = None
    for line in lines:
        if field is None or re.match(r"\.I(\s|\d|$)", line.text):
            start = re.fullmatch(r"\.I\s*([0-9]{1,12})", line.text)
            if not start:
                raise line.unexpected("the start of a record, such as '.I 12'")
            if field not in (None, ".W"):
                raise line.error("the record before this one has no .W line. Add it above the record's text.")
            if int(start[1]) in records:
                raise line.error(f"record {int(start[1])} appears twice. Give each its own number.")
            words = records[int(start[1])] = []
            field = ".I"
        elif line.text in _FIELDS:
            # Three of Cranfield's abstracts hold stray markers, and the text goes on after them.
            field = field if field == ".W" else line.text
        elif field == ".I" or re.fullmatch(r"\.[A-Z]", line.text):
            raise line.unexpected(f"one of the markers {', '.join(_FIELDS)}")
        elif field in (".T", ".W"):
            words.extend(line.text.split())
    if field != ".W":
        raise lines[-1].error("the last record has no .W line. Check that the file is complete.")
    return {number: " ".join(text) for number, text in records.items()}
