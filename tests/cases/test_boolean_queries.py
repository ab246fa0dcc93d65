import re

import numpy as np
import pytest

import evoscope as es

WORDS = ["wing", "heat", "flow", "shock", "plate", "cone", "drag", "nozzle"]
OPERATORS = ("AND", "OR", "NOT", "(", ")")


def write_collection(folder, texts, relevant):
    records = (f".I {n}\n.T\n{text[:4]}\n.A\nwing\n.B\nheat\n.W\n{text} ." for n, text in enumerate(texts, 1))
    (folder / "cran.all.1400").write_text("\n".join(records))
    (folder / "cran.qry").write_text(".I 001\n.W\nnothing .\n.I 004\n.W\nwhich\nwings ?")
    (folder / "cranqrel").write_text("\n".join(["1 1 -1", *(f"2 {number} 2 " for number in relevant)]))
    return folder


def random_texts(seed):
    random = np.random.default_rng(seed)
    return [" ".join(["the ", *(word for word in WORDS if random.random() < 0.4)]) for _ in range(120)]


def check_front(results, documents, relevant, max_words):
    """Let Python's own and, or and not run each query on each document."""
    assert results.pareto.all()
    for row in results.frame.to_dict("records"):
        tokens = re.findall(r"\w+|\S", row["query"])
        assert sum(token not in OPERATORS for token in tokens) <= max_words
        test = eval("lambda words: " + " ".join(t.lower() if t in OPERATORS else f"{t!r} in words" for t in tokens))
        retrieved = {number for number, words in documents.items() if test(words)}
        found = len(retrieved & relevant)
        assert (row["retrieved"], row["relevant retrieved"]) == (len(retrieved), found)
        assert (row["precision"], row["recall"]) == (found / len(retrieved), found / len(relevant))


@pytest.mark.parametrize(("seed", "max_words"), [(0, 1), (1, 3), (2, 8)])
def test_precision_and_recall_recompute_and_a_seed_repeats(tmp_path, seed, max_words):
    texts, relevant = random_texts(seed), set(range(3, 120, 7))
    problem = es.cases.BooleanQueries(write_collection(tmp_path, texts, relevant), question=2, max_words=max_words)
    assert (problem.question, problem.relevant) == ("which wings ?", sorted(relevant))
    results = problem.solve(evaluations=600, seed=seed)
    check_front(results, {n: text.split() for n, text in enumerate(texts, 1)}, relevant, max_words)
    assert results.frame.equals(problem.solve(evaluations=600, seed=seed).frame)


def test_a_hidden_query_is_found_in_its_shortest_form(tmp_path):
    texts = random_texts(3)
    relevant = [n for n, text in enumerate(texts, 1) if ("wing" in text or "cone" in text) and "shock" not in text]
    results = es.cases.BooleanQueries(write_collection(tmp_path, texts, relevant), question=2).solve(evaluations=3000)
    assert results.frame.iloc[:, :3].to_numpy().tolist() == [[1, 1, "(cone OR wing) AND NOT shock"]]


def test_a_guessed_encoding_is_reported(tmp_path):
    write_collection(tmp_path, ["wing drag"], [1])
    (tmp_path / "cran.qry").write_bytes(".I 1\n.W\nnone\n.I 2\n.W\nKármán".encode("cp1252"))
    with pytest.warns(UserWarning, match="cran.qry is not UTF-8"):
        assert es.cases.BooleanQueries(tmp_path, question=2).question == "Kármán"


def test_the_shipped_and_new_cranfield_queries_recompute(public_data):
    folder = public_data / "cranfield"
    documents = {}
    for record in re.split(r"^\.I ", (folder / "cran.all.1400").read_text(), flags=re.M)[1:]:
        title_and_text = re.sub(r"\n\.A\n.*?\.W\n", " ", record, count=1, flags=re.S)
        documents[int(record.split()[0])] = set(re.findall("[a-z]+", title_and_text))
    judged = np.loadtxt(folder / "cranqrel", dtype=int)
    first, last = ({int(d) for q, d, grade in judged if q == question and grade > 0} for question in (1, 225))
    assert (len(documents), len(first)) == (1400, 28)
    check_front(es.datasets.load("boolean_queries"), documents, first, 5)
    check_front(es.cases.BooleanQueries(folder, question=225).solve(evaluations=500), documents, last, 6)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("cran.all.1400", ".I 1\n", "", "line 1: expected the start of a record"),
        ("cran.all.1400", ".I 2", ".I two", "line 10: expected the start of a record"),
        ("cran.all.1400", ".I 2", ".I 1", "line 10: record 1 appears twice"),
        ("cran.all.1400", ".W\nwing drag", "wing drag", "line 9: the record before this one has no .W"),
        ("cran.all.1400", "\n.W\nflow cone .", "", "line 16: the last record has no .W"),
        ("cran.qry", ".W\nwhich", ".X\nwhich", "line 5: expected one of the markers"),
        ("cranqrel", "2 1 2", "2 1", "line 2: expected a question, a document and a grade"),
        ("cranqrel", "2 1 2", "4 1 2", "line 2: there is no question 4"),
        ("cranqrel", "2 1 2", "2 3 2", "line 2: cran.all.1400 has no document 3"),
        ("cranqrel", "2 1 2", "2 1 9", "line 2: expected a grade"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(tmp_path, file, old, new, message):
    path = write_collection(tmp_path, ["wing drag", "flow cone"], [1]) / file
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"{file}, {message}"):
        es.cases.BooleanQueries(tmp_path, question=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"question": 1}, "No document is judged"), ({"question": 4}, "from 1 to 2"), ({"max_words": 0}, "max_words")],
)
def test_a_bad_argument_is_named(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        es.cases.BooleanQueries(write_collection(tmp_path, ["wing drag"], [1]), **options)
