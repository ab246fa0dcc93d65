from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evoscope.analysis.drivers.prim import Binned, find_boxes, merit
from evoscope.analysis.drivers.rules import _chance, _split, find_rules, rows_meeting
from evoscope.data.columns import make_column


def pipes(rows=1000):
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "pipe 13": random.choice([304.8, 406.4, 508, 609.6, 762, 1016], rows),
            "material": random.choice(["PVC", "iron", "steel", "clay"], rows),
            "x": random.random(rows),
            "gappy": np.where(random.random(rows) < 0.3, np.nan, random.integers(10, size=rows)),
        }
    )


def offered(table, wanted, stop=5):
    columns = [make_column(name, table[name]) for name in table]
    book = find_rules(columns, np.asarray(wanted), np.arange(len(table)), np.ones(len(table), dtype=bool))
    return columns, [book.rules[at] for at in book.offered[stop]]


@pytest.mark.parametrize(
    ("truth", "text"),
    [
        (lambda t: (t["pipe 13"] > 700) & (t.material == "PVC"), "pipe 13 ≥ 762 and material is PVC"),
        (lambda t: t.x.between(0.2, 0.5) & (t.material != "clay"), "material is not clay and 0.2 ≤ x ≤ 0.5"),
        (
            lambda t: (t["pipe 13"] == 508) & t.material.isin(["PVC", "iron"]),
            "pipe 13 = 508 and material is PVC or iron",
        ),
        (lambda t: t.gappy.isna(), "gappy is missing"),
        (lambda t: t.gappy.notna(), "gappy has a value"),
        (lambda t: ~(t.gappy > 2), "gappy ≤ 2 or missing"),
    ],
)
def test_a_planted_box_is_found_in_the_datas_units(truth, text):
    table = pipes()
    columns, (rule, *_) = offered(table, truth(table))
    assert (rule.text, rule.coverage, rule.density, rule.judged) == (text, 1, 1, 400)
    assert rows_meeting(columns, rule.spans).tolist() == truth(table).tolist()


def test_two_clusters_get_a_rule_each():
    table = pipes()
    _, rules = offered(table, ~table.x.between(0.1, 0.9), stop=2)
    assert {rule.text for rule in rules[:2]} == {"x ≤ 0.1", "x ≥ 0.9"}


def test_noise_rarely_gets_a_rule():
    table = pipes(150)
    assert sum(bool(offered(table, np.random.default_rng(seed).random(150) < 0.2)[1]) for seed in range(15)) <= 2


def test_the_box_on_one_variable_is_the_best_of_all():
    random = np.random.default_rng(1)
    bins = random.integers(12, size=2000)
    wanted = random.random(2000) < np.exp(-((bins - 5) ** 2) / 6)

    def score(inside):
        return merit(wanted[inside].sum(), inside.sum(), wanted.sum(), 0.5)

    best = max(score((bins >= low) & (bins <= high)) for low, high in combinations_with_replacement(range(12), 2))
    assert score(next(find_boxes([Binned(bins, 12, 12)], wanted, [0.5]))[0][bins]) == best


def test_no_design_is_on_both_sides_of_the_split():
    designs = np.random.default_rng(2).integers(50, size=400)
    learnt, judged, _ = _split(designs < 10, designs)
    assert not set(designs[learnt]) & set(designs[judged]) and len(learnt) + len(judged) == 400
    assert len({design for design in designs[judged] if design < 10}) == 4


def test_the_chance_of_a_rule_is_fishers():
    meets, wanted = np.arange(40) < 10, np.isin(np.arange(40), [0, 1, 2, 3, 4, 5, 20, 21])
    expected = stats.fisher_exact([[6, 4], [2, 28]], "greater").pvalue
    assert _chance(meets, wanted, np.arange(40)) == pytest.approx(expected)
