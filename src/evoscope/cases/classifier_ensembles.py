"""Overproduce and choose: train a pool of classifiers, then select subsets for accuracy against size."""

import os
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import train_test_split
from sklearn.tree import DecisionTreeClassifier

from evoscope.cases.abalone_file import read_abalone
from evoscope.cases.front_search import search_front
from evoscope.cases.inputs import FilePath, checked_seed, whole_number
from evoscope.data.results import Results

MAX_POOL = 500
MAX_VOTES = 50_000_000
_MIN_PER_CLASS = 4


class ClassifierEnsembles(Problem):
    """Choose trees from a pool to vote, maximising validation accuracy and minimising their number.

    Half the examples train the trees, a quarter guide the search, and a quarter are kept for testing. A design is one
    bit per tree. A tied vote goes to the label that sorts first.

    Parameters
    ----------
    data : path or tuple, optional
        An abalone file, or a pair of features and labels. By default, scikit-learn's breast cancer data.
    pool : int, default 75
        How many trees to train.
    seed : int, default 1
        Fixes the split and the trees.

    Examples
    --------
    >>> import evoscope as es
    >>> len(es.cases.ClassifierEnsembles(pool=5).classifiers)
    5
    """

    classifiers: list[DecisionTreeClassifier]
    """The trained pool, tree 1 first."""
    training: tuple[NDArray[np.float64], NDArray[Any]]
    """The features and labels from which each tree's bootstrap sample was drawn."""
    validation: tuple[NDArray[np.float64], NDArray[Any]]
    """The features and labels that score an ensemble in the search."""
    test: tuple[NDArray[np.float64], NDArray[Any]]
    """The features and labels that neither training nor the search sees."""

    def __init__(
        self, data: FilePath | tuple[ArrayLike, ArrayLike] | None = None, *, pool: int = 75, seed: int = 1
    ) -> None:
        pool, seed = whole_number(pool, "pool", 2, MAX_POOL), checked_seed(seed)
        features, labels = _examples(data)
        self._classes = np.unique(labels)
        if pool * len(labels) * len(self._classes) > MAX_VOTES:
            raise ValueError(
                f"{pool} trees × {len(labels):,} examples × {len(self._classes):,} classes is past the limit of "
                f"{MAX_VOTES:,}. Use a smaller pool or fewer examples."
            )
        training, held = train_test_split(np.arange(len(labels)), test_size=0.5, stratify=labels, random_state=seed)
        validation, test = train_test_split(held, test_size=0.5, stratify=labels[held], random_state=seed)
        self.training, self.validation, self.test = ((features[r], labels[r]) for r in (training, validation, test))
        random = np.random.default_rng(seed)
        self.classifiers = []
        for _ in range(pool):
            sample = random.choice(training, len(training))
            tree = DecisionTreeClassifier(max_features="sqrt", random_state=int(random.integers(2**31)))
            self.classifiers.append(tree.fit(features[sample], labels[sample]))
        self._validation_votes = self._votes(self.validation[0])
        super().__init__(n_var=pool, n_obj=2, xl=0, xu=1, vtype=bool)

    def solve(self, *, evaluations: int = 10_000, seed: int = 1) -> Results:
        """Search with NSGA-II.

        Parameters
        ----------
        evaluations : int, default 10,000
            The search's budget.
        seed : int, default 1
            Fixes the search.

        Returns
        -------
        Results
            The front, with a bit per tree, and test accuracy as information only.

        Examples
        --------
        >>> import evoscope as es
        >>> es.cases.ClassifierEnsembles(pool=5).solve(evaluations=200).objectives
        {'validation accuracy': 'max', 'trees': 'min'}
        """
        designs = search_front(
            self,
            evaluations,
            seed,
            sampling=_AnySize(),
            crossover=UniformCrossover(prob=0.5),
            mutation=BitflipMutation(),
            repair=_AtLeastOne(),
        )[::-1]
        scores = {
            "validation accuracy": self._accuracy(designs, self._validation_votes, self.validation[1]),
            "trees": designs.sum(axis=1),
            "test accuracy": self._accuracy(designs, self._votes(self.test[0]), self.test[1]),
        }
        bits = {f"tree {tree + 1}": designs[:, tree].astype(int) for tree in range(self.n_var)}
        return Results(pd.DataFrame(scores | bits), {"validation accuracy": "max", "trees": "min"}, list(bits))

    def _evaluate(self, x: NDArray[Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        chosen = x > 0.5
        accuracy = self._accuracy(chosen, self._validation_votes, self.validation[1])
        out["F"] = np.column_stack([-accuracy, chosen.sum(axis=1)])

    def _votes(self, features: NDArray[np.float64]) -> NDArray[np.float32]:
        """For each tree, a flag per example and class, so that one matrix product counts every ensemble's votes."""
        flags = [(tree.predict(features)[:, None] == self._classes).ravel() for tree in self.classifiers]
        return np.array(flags, dtype=np.float32)

    def _accuracy(self, chosen: NDArray[np.bool_], votes: NDArray[np.float32], labels: NDArray[Any]) -> NDArray[Any]:
        counts = (chosen.astype(np.float32) @ votes).reshape(len(chosen), len(labels), -1)
        right = counts.argmax(axis=2) == np.searchsorted(self._classes, labels)
        return np.where(chosen.any(axis=1), right.mean(axis=1), 0.0)


class _AnySize(Sampling):
    """Start from ensembles of every size, most of them small. Fair coins would give only half-full ones."""

    def _do(self, problem: Problem, n_samples: int, *, random_state: Any, **kwargs: Any) -> NDArray[np.bool_]:
        return random_state.random((n_samples, problem.n_var)) < random_state.random((n_samples, 1)) ** 2


class _AtLeastOne(Repair):
    def _do(self, problem: Problem, X: NDArray[Any], *, random_state: Any, **kwargs: Any) -> NDArray[np.bool_]:
        chosen = X.astype(bool)
        empty = np.flatnonzero(~chosen.any(axis=1))
        chosen[empty, random_state.integers(problem.n_var, size=len(empty))] = True
        return chosen


def _examples(data: Any) -> tuple[NDArray[np.float64], NDArray[Any]]:
    if data is None:
        data = load_breast_cancer(return_X_y=True)
    elif isinstance(data, str | os.PathLike):
        data = read_abalone(data)
    try:
        features, labels = data
        features, labels = np.array(features, dtype=np.float64), np.array(labels)
    except (TypeError, ValueError) as error:
        raise ValueError(f"data must be a path, or a pair of numeric features and labels: {error}.") from error
    if features.ndim != 2 or labels.shape != features.shape[:1]:
        raise ValueError(
            f"data has features of shape {features.shape} and labels of shape {labels.shape}. "
            "Give one row of features and one label per example."
        )
    wrong = np.flatnonzero(pd.isna(labels) | np.isinf(features).any(axis=1))
    if len(wrong):
        raise ValueError(f"Row {wrong[0]} of data has no label, or an infinite feature. Correct or remove it.")
    if labels.dtype.kind == "f" and (labels % 1).any():
        raise ValueError("data has fractions among its labels. Give classes, not measurements.")
    sizes = pd.Series(labels).value_counts()
    if len(sizes) < 2:
        raise ValueError("data has fewer than two classes. Give examples of at least two.")
    if sizes.min() < _MIN_PER_CLASS:
        raise ValueError(
            f"Class '{sizes.idxmin()}' has too few examples ({sizes.min()}) to share between training, validation and "
            f"testing. Give at least {_MIN_PER_CLASS}, or merge it with another."
        )
    return features, labels
