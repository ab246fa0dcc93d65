"""Boolean queries as trees in one canonical form, so that queries that differ only in order read the same."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_


@dataclass(frozen=True, slots=True)
class Query:
    """A word, or an operator and its parts. Build one with `word`, `negation` and `joined`."""

    symbol: str
    parts: tuple["Query", ...]
    text: str
    words: int

    def __str__(self) -> str:
        return self.text

    def __deepcopy__(self, memo: object) -> "Query":
        return self

    def matches(self, postings: Mapping[str, int], everything: int) -> int:
        """Return the documents retrieved. A set of documents is an integer with a bit for each."""
        if not self.parts:
            return postings.get(self.symbol, 0)
        found = [part.matches(postings, everything) for part in self.parts]
        if self.symbol == "NOT":
            return everything & ~found[0]
        return reduce(and_ if self.symbol == "AND" else or_, found)

    def branches(self, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], "Query"]]:
        """Yield this query and every query inside it, each with the path that leads to it."""
        yield path, self
        for position, part in enumerate(self.parts):
            yield from part.branches((*path, position))

    def replaced(self, path: tuple[int, ...], branch: "Query | None") -> "Query | None":
        """Return the query with another branch at `path`. None removes the branch, and may leave nothing."""
        if not path:
            return branch
        changed = self.parts[path[0]].replaced(path[1:], branch)
        parts = [*self.parts[: path[0]], *([changed] if changed else []), *self.parts[path[0] + 1 :]]
        if not parts:
            return None
        return negation(parts[0]) if self.symbol == "NOT" else joined(self.symbol, parts)


def word(text: str) -> Query:
    return Query(text, (), text, 1)


def negation(query: Query) -> Query:
    return query.parts[0] if query.symbol == "NOT" else Query("NOT", (query,), f"NOT {_bracketed(query)}", query.words)


def joined(operator: str, queries: Iterable[Query]) -> Query:
    """Join with "AND" or "OR", flattened and without repeats: words first, then groups, then negations."""
    distinct = {part.text: part for query in queries for part in (query.parts if query.symbol == operator else [query])}
    parts = tuple(sorted(distinct.values(), key=lambda part: (part.symbol == "NOT", bool(part.parts), part.text)))
    if len(parts) == 1:
        return parts[0]
    return Query(operator, parts, f" {operator} ".join(map(_bracketed, parts)), sum(part.words for part in parts))


def _bracketed(query: Query) -> str:
    return f"({query.text})" if query.symbol in ("AND", "OR") else query.text
