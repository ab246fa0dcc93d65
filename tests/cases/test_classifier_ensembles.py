import itertools
from collections import Counter

import numpy as np
import pytest
from sklearn.datasets import make_classification

import evoscope as es


def accuracy(predictions, labels):
    winners = [max(sorted(votes), key=votes.get) for votes in map(Counter, zip(*predictions, strict=True))]
    return np.mean(np.array(winners) == labels)


def check_front(results, problem):
    assert results.pareto.all()
    assert results.objectives == {"validation accuracy": "max", "trees": "min"}
    assert results.information == ["test accuracy"]
    for _, row in results.frame.iterrows():
        trees = [tree for tree, name in zip(problem.classifiers, results.variables, strict=True) if row[name]]
        assert len(trees) == row["trees"]
        for part, (features, labels) in {"validation": problem.validation, "test": problem.test}.items():
            assert accuracy([tree.predict(features) for tree in trees], labels) == row[f"{part} accuracy"]


def test_accuracy_on_breast_cancer_recomputes_and_a_seed_repeats():
    problem = es.cases.ClassifierEnsembles(pool=20)
    results = problem.solve(evaluations=500)
    check_front(results, problem)
    assert results.frame.equals(es.cases.ClassifierEnsembles(pool=20).solve(evaluations=500).frame)
    parts = [set(map(tuple, features)) for features, _ in (problem.training, problem.validation, problem.test)]
    assert [len(part) for part in parts] == [284, 142, 143]
    assert len(set.union(*parts)) == 569


def test_a_small_front_is_the_one_found_by_trying_every_subset():
    features, labels = make_classification(300, n_informative=6, n_classes=3, random_state=0)
    problem = es.cases.ClassifierEnsembles((features, np.array(["c", "a", "b"])[labels]), pool=8)
    predictions = [tree.predict(problem.validation[0]) for tree in problem.classifiers]
    exact = {}
    for size in range(1, 9):
        best = max(accuracy(subset, problem.validation[1]) for subset in itertools.combinations(predictions, size))
        if best > max(exact.values(), default=0):
            exact[size] = best
    results = problem.solve(evaluations=2000)
    check_front(results, problem)
    assert dict(zip(results.frame["trees"], results.frame["validation accuracy"], strict=True)) == exact


def test_the_search_never_sees_the_test_examples():
    problem = es.cases.ClassifierEnsembles(pool=12)
    before = problem.solve(evaluations=300).frame
    problem.test = (problem.test[0], 1 - problem.test[1])
    after = problem.solve(evaluations=300).frame
    assert before.drop(columns="test accuracy").equals(after.drop(columns="test accuracy"))
    assert np.allclose(before["test accuracy"] + after["test accuracy"], 1)


def test_the_shipped_accuracies_recompute(public_data):
    problem = es.cases.ClassifierEnsembles(public_data / "abalone" / "abalone.data")
    assert sum(len(labels) for _, labels in (problem.training, problem.validation, problem.test)) == 4177
    check_front(es.datasets.load("classifier_ensembles"), problem)


ROWS = [f"{'MFI'[row % 3]},0.{row + 10},0.3,0.1,0.5,0.2,0.1,0.15,{8 + row % 4}" for row in range(16)]
HEADER = "Sex,Length,Diameter,Height,Whole weight,Shucked weight,Viscera weight,Shell weight,Rings"


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(ROWS),
        "\n".join(f",{row}," for row in ROWS),
        "\ufeff" + "\r\n".join([HEADER, *ROWS, ",,,,,,,,"]),
        "\n".join(ROWS).replace(",", ";").replace(".", ","),
        "\n".join(ROWS).replace(",", "\t"),
        "\n".join(ROWS).replace(",", "  "),
    ],
)
def test_an_abalone_file_gives_three_age_classes(tmp_path, text):
    (tmp_path / "abalone.data").write_bytes(text.encode())
    problem = es.cases.ClassifierEnsembles(tmp_path / "abalone.data", pool=2)
    parts = zip(problem.training, problem.validation, problem.test, strict=True)
    features, labels = (np.concatenate(part) for part in parts)
    order = features[:, 3].argsort()
    assert features[order[1]].tolist() == [0, 1, 0, 0.11, 0.3, 0.1, 0.5, 0.2, 0.1, 0.15]
    assert labels[order].tolist() == ["up to 8 rings", "9 or 10 rings", "9 or 10 rings", "11 rings or more"] * 4


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("M,0.4,0.3,0.1,0.5,0.2,0.1,9", "expected 9 values"),
        ("X,0.4,0.3,0.1,0.5,0.2,0.1,0.1,9", "the sex is 'X'"),
        ("M,0.4,?,0.1,0.5,0.2,0.1,0.1,9", "the diameter is '?'"),
        ("M,0.4,0.3,nan,0.5,0.2,0.1,0.1,9", "the height is 'nan'"),
        ("M,0.4,0.3,0.1,0.5,0.2,0.1,0.1,9.5", "the number of rings is '9.5'"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(tmp_path, row, message):
    (tmp_path / "abalone.data").write_text("\n".join([ROWS[0], "", row, *ROWS]))
    with pytest.raises(ValueError) as refusal:
        es.cases.ClassifierEnsembles(tmp_path / "abalone.data")
    assert f"abalone.data, line 3: {message}" in str(refusal.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("absent.data", "Cannot read"),
        ((np.ones((9, 2)), np.arange(8) % 2), "one label per example"),
        ((np.ones((8, 2)), np.ones(8)), "fewer than two classes"),
        ((np.ones((8, 2)), list("aaaaaabb")), "Class 'b' has too few"),
        ((np.ones((8, 2)), [0, 1, None, 1, 0, 1, 0, 1]), "Row 2"),
        ((np.ones((8, 2)), [0.5, 1.5] * 4), "classes, not measurements"),
        (np.ones((8, 2)), "a path, or a pair"),
    ],
)
def test_unusable_examples_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        es.cases.ClassifierEnsembles(data)
