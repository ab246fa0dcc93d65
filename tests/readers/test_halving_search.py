"""In scikit-learn's halving search, only the last round competes."""

import numpy as np
import pandas as pd
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.linear_model import Ridge
from sklearn.model_selection import HalvingGridSearchCV

import evoscope as es


def test_the_best_row_is_the_searchs_own_though_an_early_round_scored_higher(read_saved):
    def score(model, inputs, _):
        return model.alpha - len(inputs)

    inputs = np.random.default_rng(1).random((80, 2))
    search = HalvingGridSearchCV(Ridge(), {"alpha": [1, 2, 3, 4]}, scoring=score, factor=2, cv=2, random_state=1)
    table = pd.DataFrame(search.fit(inputs, inputs[:, 0]).cv_results_)
    assert table["mean_test_score"].idxmax() != search.best_index_
    for results in (es.read(search), es.read(search.cv_results_), read_saved(table.to_csv())):
        assert (results.variables, np.flatnonzero(results.pareto).tolist()) == (["param_alpha"], [search.best_index_])
        assert results.frame["mean_test_score when stopped"].count() == 6
        assert "6 rows are from rounds before the last: kept, never best." in results.notices
