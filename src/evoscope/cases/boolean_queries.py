"""Query by example: evolve Boolean queries that retrieve a known set of documents, for precision against recall."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

from evoscope.cases.cranfield_files import read_collection
from evoscope.cases.front_search import search_front
from evoscope.cases.inputs import FilePath, whole_number
from evoscope.cases.query_trees import Query, joined, negation, word
from evoscope.data.results import Results

MAX_WORDS = 30
MAX_DOCUMENTS = 20_000
_Designs = NDArray[np.object_]


@dataclass(frozen=True)
class _Words:
    """What queries are made of. The odds are cumulative."""

    terms: list[str]
    include_odds: NDArray[np.float64]
    exclude_odds: NDArray[np.float64]
    max_words: int

    def draw(self, random: np.random.Generator, *, exclude: bool = False) -> Query:
        odds = self.exclude_odds if exclude else self.include_odds
        drawn = word(self.terms[int(np.searchsorted(odds, random.random() * odds[-1], side="right"))])
        return negation(drawn) if exclude else drawn

    def allowed(self, query: Query | None, otherwise: Query) -> Query:
        return query if query and query.words <= self.max_words else otherwise


class BooleanQueries(Problem):
    """Find queries with AND, OR and NOT for the documents judged relevant to one question of a Cranfield collection.

    A query matches whole words of a title or abstract, in any case.

    Parameters
    ----------
    path : path
        The collection's folder.
    question : int, default 1
        Counts from 1 by position in `cran.qry`, not by its `.I` numbers.
    max_words : int, default 6
        The most words in a query.

    Examples
    --------
    The shipped table `boolean_queries` is a front of this problem.

    >>> import evoscope as es
    >>> es.datasets.load("boolean_queries").variables
    ['query']
    """

    question: str
    """The question's text. The search does not use it."""
    relevant: list[int]
    """The numbers of the documents judged relevant."""

    def __init__(self, path: FilePath, *, question: int = 1, max_words: int = 6) -> None:
        max_words = whole_number(max_words, "max_words", 1, MAX_WORDS)
        collection = read_collection(path)
        if len(collection.documents) > MAX_DOCUMENTS:
            raise ValueError(f"{len(collection.documents):,} documents is past the limit of {MAX_DOCUMENTS:,}.")
        question = whole_number(question, "question", 1, len(collection.questions))
        self.question = collection.questions[question - 1]
        self.relevant = sorted(collection.relevant.get(question, ()))
        if not self.relevant:
            raise ValueError(f"No document is judged relevant to question {question}. Choose another.")
        self._postings: dict[str, int] = {}
        self._wanted = 0
        for position, (number, text) in enumerate(collection.documents.items()):
            self._wanted |= (number in collection.relevant[question]) << position
            for term in set(re.findall(r"[^\W\d_]{2,}", text.lower())) - ENGLISH_STOP_WORDS:
                self._postings[term] = self._postings.get(term, 0) | 1 << position
        self._everything = (1 << len(collection.documents)) - 1
        terms = sorted(self._postings)
        sizes = np.array([self._postings[term].bit_count() for term in terms])
        hits = np.array([(self._postings[term] & self._wanted).bit_count() for term in terms])
        if not hits.any():
            raise ValueError(f"The documents relevant to question {question} hold no words. Choose another.")
        # Draw words to include by how well each retrieves alone, and words to exclude by how much noise each removes.
        # A word that only one relevant document has would memorise that document, not describe the subject.
        shared = hits >= min(2, hits.max())
        include_odds = np.cumsum(shared * (hits / (sizes + len(self.relevant))) ** 2)
        exclude_odds = np.cumsum((sizes - hits + 1e-9) / (1 + hits) ** 2)
        self._words = _Words(terms, include_odds, exclude_odds, max_words)
        super().__init__(n_var=1, n_obj=2, vtype=object)

    def solve(self, *, evaluations: int = 20_000, seed: int = 1) -> Results:
        """Search by genetic programming under NSGA-II.

        Parameters
        ----------
        evaluations : int, default 20,000
            The search's budget.
        seed : int, default 1
            Fixes the search.

        Returns
        -------
        Results
            The front, with each query as text.

        Examples
        --------
        >>> from pathlib import Path
        >>> import evoscope as es
        >>> _ = Path("cran.all.1400").write_text(".I 1\\n.W\\nwing\\n.I 2\\n.W\\nheat")
        >>> _ = Path("cran.qry").write_text(".I 1\\n.W\\nwhich wings ?")
        >>> _ = Path("cranqrel").write_text("1 1 2")
        >>> es.cases.BooleanQueries(".", max_words=1).solve(evaluations=200).frame["recall"].tolist()
        [1.0]
        """
        words = self._words
        operators = {"sampling": _Pairs(words), "crossover": _Graft(words), "mutation": _Edit(words)}
        queries = search_front(self, evaluations, seed, lambda design: design[0].words, **operators)[:, 0]
        retrieved, found = self._counts(queries)
        precision, recall = self._scores(queries)
        frame = pd.DataFrame(
            {
                "precision": precision,
                "recall": recall,
                "query": [query.text for query in queries],
                "retrieved": retrieved,
                "relevant retrieved": found,
            }
        )
        return Results(frame, {"precision": "max", "recall": "max"}, ["query"])

    def _evaluate(self, x: _Designs, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = -np.column_stack(self._scores(x[:, 0]))

    def _counts(self, queries: _Designs) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return how many documents each query retrieves, and how many of those are relevant."""
        matches = [query.matches(self._postings, self._everything) for query in queries]
        return np.array([m.bit_count() for m in matches]), np.array([(m & self._wanted).bit_count() for m in matches])

    def _scores(self, queries: _Designs) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        retrieved, found = self._counts(queries)
        return found / np.maximum(retrieved, 1), found / len(self.relevant)


def _any(options: Sequence[Any], random: np.random.Generator) -> Any:
    return options[int(random.random() * len(options))]


class _Pairs(Sampling):
    """Start from queries of two words."""

    def __init__(self, words: _Words) -> None:
        super().__init__()
        self._words = words

    def _do(self, problem: BooleanQueries, n_samples: int, *, random_state: Any, **kwargs: Any) -> _Designs:
        pairs = [(self._words.draw(random_state), self._words.draw(random_state)) for _ in range(n_samples)]
        return np.array([[self._words.allowed(joined(_any(("AND", "OR"), random_state), p), p[0])] for p in pairs])


class _Graft(Crossover):
    """Put a branch of one parent in place of a branch of the other, or beside it."""

    def __init__(self, words: _Words) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=0.4)
        self._words = words

    def _do(self, problem: BooleanQueries, X: _Designs, *, random_state: Any, **kwargs: Any) -> _Designs:
        children = []
        for stock, donor in zip(X[0, :, 0], X[1, :, 0], strict=True):
            path, old = _any(list(stock.branches()), random_state)
            _, new = _any(list(donor.branches()), random_state)
            graft = _any((new, new, joined("AND", [old, new]), joined("OR", [old, new])), random_state)
            children.append([self._words.allowed(stock.replaced(path, graft), stock)])
        return np.array([children])


class _Edit(Mutation):
    """Replace, narrow, widen or remove one branch."""

    def __init__(self, words: _Words) -> None:
        super().__init__()
        self._words = words

    def _do(self, problem: BooleanQueries, X: _Designs, *, random_state: Any, **kwargs: Any) -> _Designs:
        return np.array([[self._edited(query, random_state)] for query in X[:, 0]])

    def _edited(self, query: Query, random: np.random.Generator) -> Query:
        edit = _any(("keep", "remove", "replace", "replace", "AND", "OR", "OR", "AND NOT"), random)
        if edit == "keep":
            return query
        grows = edit not in ("remove", "replace")
        if grows and query.words == self._words.max_words:
            leaves = [path for path, branch in query.branches() if not branch.parts]
            query = query.replaced(_any(leaves, random), None) or query
        path, old = _any(list(query.branches()), random)
        if edit == "remove":
            return query.replaced(path, None) or query
        new = self._words.draw(random, exclude=edit == "AND NOT" or (not grows and old.symbol == "NOT"))
        return self._words.allowed(query.replaced(path, joined(edit.split()[0], [old, new]) if grows else new), query)
