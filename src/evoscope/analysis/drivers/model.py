"""A flexible model that only ever predicts rows it has not seen.

A smooth curve for each variable comes first, and extremely randomised trees then fit what the curves leave: steps and
interactions. Trees alone fit a smooth effect so coarsely that whatever moves with its variable helps them, and after an
adaptive sampler everything does.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from evoscope.analysis.drivers.variables import Floats, Rows, Variable, find_parents

FOLDS = 5
_MAX_WAVES = 14
_MAX_TERMS = 500
_ROUNDS = 20
_TREE_CELLS = 700_000

Swap = Mapping[int, Rows]
"""By variable, the rows whose values stand in: an array with a row per draw and a column per row of the table."""


@dataclass(frozen=True, eq=False)
class _Fold:
    unseen: Rows
    curves: Floats
    """What each variable's curve adds, by row."""
    trees: list[Any]


class HeldOutModel:
    """One fit per fold. The rows must be distinct designs in random order, and `y` standardised.

    `pause` is called between steps, and may raise to abandon the work.
    """

    def __init__(self, variables: Sequence[Variable], y: Floats, pause: Callable[[], None] = lambda: None) -> None:
        self.variables, self.y, self.pause = variables, y, pause
        self.parents = find_parents(variables)
        self._limits = (y.min(), y.max()) if len(np.unique(y)) == 2 else (-np.inf, np.inf)
        blocks = [_tree_features(variable) for variable in variables]
        ends = np.cumsum([block.shape[1] for block in blocks])
        self._spans = [slice(end - block.shape[1], end) for end, block in zip(ends, blocks, strict=True)]
        # The last feature is the curves' sum, so that the trees can bend it as a whole.
        self._features = np.hstack([*blocks, np.zeros((len(y), 1))], dtype=np.float32)
        terms = _curve_terms(variables)
        # Dealing the rows out in order of outcome gives every fold its part of a rare one.
        dealt = np.argsort(y, kind="stable")
        self._folds = [self._fit(np.sort(dealt[fold::FOLDS]), *terms) for fold in range(FOLDS)]
        self.predicted = self.predict({})[0]

    @property
    def fit(self) -> float:
        """R² on held-out rows."""
        return 1 - float(np.mean((self.y - self.predicted) ** 2) / self.y.var())

    def predict(self, swap: Swap) -> Floats:
        """Return each row's prediction with some values swapped, by the fit that did not see it: one row per draw."""
        draws = max((len(donors) for donors in swap.values()), default=1)
        found = np.empty((draws, len(self.y)))
        for fold in self._folds:
            self.pause()
            features = np.tile(self._features[fold.unseen], (draws, 1))
            total = np.tile(fold.curves[fold.unseen].sum(axis=1), draws)
            for at, donors in swap.items():
                source = donors[:, fold.unseen].ravel()
                features[:, self._spans[at]] = self._features[source, self._spans[at]]
                total += fold.curves[source, at] - np.tile(fold.curves[fold.unseen, at], draws)
            features[:, -1] = total
            total += sum(tree.predict(features).ravel() for tree in fold.trees) / len(fold.trees)
            found[:, fold.unseen] = total.reshape(draws, -1)
        return np.clip(found, *self._limits)

    def draw_swap(self, group: Sequence[int], draws: int, random: np.random.Generator) -> dict[int, Rows]:
        """Give each row the values that other rows have for some variables, spread evenly over their range.

        A conditional variable is swapped only between rows that have it, and comes and goes with its parent.
        """
        own, lead = np.arange(len(self.y)), self.variables[group[0]]
        able = self._able(group)
        pool = own[able][np.argsort(lead.codes[able], kind="stable")]
        picks = (np.arange(draws)[:, None] + random.random((draws, len(own)))) * len(pool) / draws
        donors = np.where(able, pool[np.minimum(picks.astype(np.intp), len(pool) - 1)], own)
        swap = dict.fromkeys(group, donors)
        while children := [at for at, parent in self.parents.items() if parent in swap and at not in swap]:
            for at in children:
                present, source = self.variables[at].present, swap[self.parents[at]]
                swap[at] = np.where(present & present[source], own, source)
        return swap

    def luck(self, group: Sequence[int], swap: Swap) -> Floats:
        """Return by how much the values that each row happened to draw raise its curves above their exact mean."""
        able, found = self._able(group), np.zeros(len(self.y))
        for fold in self._folds:
            curve = fold.curves[:, list(group)].sum(axis=1)
            found[fold.unseen] = curve[swap[group[0]][:, fold.unseen]].mean(axis=0) - curve[able].mean()
        return found * able

    def _able(self, group: Sequence[int]) -> NDArray[np.bool_]:
        return self.variables[group[0]].present | (group[0] not in self.parents)

    def _fit(self, unseen: Rows, basis: Floats, term_of: Rows, variable_of: Rows) -> _Fold:
        from sklearn import config_context
        from sklearn.tree import ExtraTreeRegressor

        self.pause()
        seen = np.setdiff1d(np.arange(len(self.y)), unseen)
        # A curve is not extended past the rows that it was fitted on.
        basis = np.clip(basis, basis[seen].min(axis=0), basis[seen].max(axis=0)) - basis[seen].mean(axis=0)
        weights = _shrunk_weights(basis[seen], self.y[seen] - self.y[seen].mean(), term_of)
        curves = np.add.reduceat(basis * weights, np.flatnonzero(np.diff(variable_of, prepend=-1)), axis=1)
        features = self._features[seen]
        features[:, -1] = total = curves[seen].sum(axis=1)
        features, left = np.asfortranarray(features), self.y[seen] - total
        count = int(np.clip(_TREE_CELLS / features.size, 10, 32))
        leaf, random = 2 if len(seen) < 1000 else 3, np.random.RandomState(int(unseen[0]))
        # The forest's own class spends longer checking and cloning than a small table takes to fit.
        with config_context(skip_parameter_validation=True):
            trees = [
                ExtraTreeRegressor(min_samples_leaf=leaf, random_state=random).fit(features, left, check_input=False)
                for _ in range(count)
            ]
        return _Fold(unseen, curves, [tree.tree_ for tree in trees])


def _tree_features(variable: Variable) -> NDArray[Any]:
    if variable.numeric:
        return np.nan_to_num(variable.place, nan=-0.5)[:, None]
    return variable.indicators[:, : 1 if variable.codes.max() == 1 else None]


def _curve_terms(variables: Sequence[Variable]) -> tuple[Floats, Rows, Rows]:
    """Return the curves' columns, the term of each, and the variable of each. A term is shrunk as a whole."""
    room = min(_MAX_WAVES, _MAX_TERMS // len(variables) - 1)
    terms: list[tuple[int, NDArray[np.floating]]] = []
    for at, variable in enumerate(variables):
        if not variable.numeric:
            terms.append((at, _tree_features(variable)[:, : max(room, 4) * 2] * 1.0))
            continue
        present = variable.present
        orders = np.arange(1, 1 + min(room, len(np.unique(variable.codes[present])) - 1))
        waves = np.cos(np.pi * np.outer(variable.place, orders)) / orders**1.5
        line = variable.linear[:, None] - np.nanmean(variable.linear)
        for block in [line * 2, *([line**2 * 4, waves] if len(orders) > 1 else [])]:
            terms.append((at, np.nan_to_num(block - block[present].mean(axis=0))))
        if not present.all():
            terms.append((at, present[:, None] * 1.0))
    widths = [block.shape[1] for _, block in terms]
    basis = np.hstack([block for _, block in terms])
    return basis, np.repeat(np.arange(len(terms)), widths), np.repeat([at for at, _ in terms], widths)


def _shrunk_weights(basis: Floats, y: Floats, term_of: Rows) -> Floats:
    """Ridge regression in which each term's penalty is tuned by MacKay's evidence updates, which silence idle terms."""
    gram, moments, count = basis.T @ basis, basis.T @ y, len(y)
    prior, noise = np.full(term_of[-1] + 1, 1 / math.sqrt(term_of[-1] + 1)), 0.3
    weights = np.zeros(len(term_of))
    for _ in range(_ROUNDS):
        live = np.flatnonzero(prior[term_of] * count > 1e-3 * noise)
        weights = np.zeros(len(term_of))
        if not len(live):
            break
        ridge = np.maximum(noise / prior[term_of[live]], 1e-10 * count)
        upper = linalg.cholesky(gram[np.ix_(live, live)] + np.diag(ridge), check_finite=False)
        root = linalg.lapack.dtrtri(upper)[0]
        weights[live] = root @ (root.T @ moments[live])
        learnt = np.bincount(term_of[live], np.clip(1 - ridge * (root**2).sum(axis=1), 1e-9, 1), len(prior))
        # The added constant asks a term for more evidence than chance gives it.
        prior = np.bincount(term_of, weights**2) / (learnt + 0.2)
        misfit = float(y @ y - 2 * moments @ weights + weights @ gram @ weights)
        noise = max(misfit / max(count - learnt.sum(), 1.0), 1e-6)
    return weights
