"""What a row is called, and what is said of one that cannot be best."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import evoscope as es
from evoscope.data.results import coded
from evoscope.views.base.sent_table import STATUS_WORDS, sent_table
from evoscope.views.dashboard.report.record import standing

NAMES = ["Acme", "Borealis", "Cobalt"]


def runs(*states, **columns):
    table = pd.DataFrame({"x": np.arange(len(states)) / 2, "status": states, "loss": 1.0, **columns})
    return es.read(table, ["loss"], constraints=list(columns))


@pytest.mark.parametrize(
    ("columns", "label"),
    [
        ({"supplier": NAMES, "x": [1, 2, 4]}, "row 1 (Borealis)"),
        ({"kind": ["a", "b", "c"], "Run name": NAMES}, "row 1 (Borealis)"),
        ({"x": [1, 2, 4], "tags.mlflow.runName": NAMES}, "row 1 (Borealis)"),
        ({"x": [1, 2, 4], "material": NAMES}, "row 1"),
        ({"name": ["Acme", "Acme", "Cobalt"]}, "row 1"),
        ({"name": ["Acme", None, "Cobalt"]}, "row 1"),
        ({"name": ["Acme", "two\nlines", "Cobalt"]}, "row 1"),
        ({"name": [20 * name for name in NAMES]}, "row 1"),
        ({"day": ["2025-03-01", "2025-03-02", "2025-03-03"]}, "row 1"),
    ],
)
def test_a_column_of_short_distinct_names_names_the_rows(columns, label):
    assert coded(es.Results(pd.DataFrame({**columns, "cost": [3, 1, 2]}), ["cost"])).label(1) == label


def test_the_index_comes_before_a_column_of_names():
    table = pd.DataFrame({"name": NAMES, "cost": [3, 1, 2]}, index=list("pqr"))
    assert coded(es.Results(table, ["cost"])).label(1) == "row 1 (q)"


def test_each_row_is_given_its_own_ending():
    results = runs("finished", "failed", "pruned", "running")
    words = [STATUS_WORDS[status] for status in sent_table(results)["status"]]
    assert words == ["on the front", "failed", "pruned", "unfinished"]
    assert standing(results, 2, {}, [0]) == ["Its run was pruned, so it cannot be ranked."]


@pytest.mark.parametrize("view", [es.Scatter, es.ParallelCoordinates])
@pytest.mark.parametrize(
    ("results", "legend"),
    [
        (runs("finished", "pruned"), "Pruned"),
        (runs("finished", "finished", "failed", "running", g=[0, 1, 0, 0]), "Infeasible, failed or unfinished"),
    ],
)
def test_a_legend_names_only_the_flaws_that_occur(view, results, legend):
    assert sent_table(results)["flaws"] == legend
    assert legend in [text.get_text() for text in view(results).figure().findobj(Text)]
