import cloudpickle
import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Integer, Real
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.nom import NoMutation
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import evoscope as es

SPHERE, ZDT = get_problem("sphere", n_var=12), get_problem("zdt1", n_var=12)
DIRECTIONS = np.column_stack([np.linspace(0, 1, 12), np.linspace(1, 0, 12)])
STOP = ("n_gen", 6)


def families(history):
    """Yield each child's design, its parents' designs in order, and its own design a generation earlier."""
    frame = history.frame.set_index(["generation", "individual"])
    designs = frame[history.variables]
    for (generation, individual), parents in frame.filter(like="parent_").dropna().iterrows():
        older = designs.loc[generation - 1]
        own = older.reindex([individual]).to_numpy()[0]
        yield designs.loc[(generation, individual)].to_numpy(), older.loc[parents.tolist()].to_numpy(), own


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [
        (SPHERE, GA(12)),
        (get_problem("g1"), GA(12)),
        (SPHERE, DE(12)),
        (SPHERE, DE(12, variant="DE/best/2/exp")),
        (ZDT, NSGA2(12)),
        (ZDT, SMSEMOA(12)),
        (ZDT, MOEAD(DIRECTIONS, n_neighbors=4)),
    ],
)
@pytest.mark.filterwarnings("error:.*parent links? (is|are) missing")
def test_recording_does_not_change_the_run(problem, algorithm):
    history = es.record(problem, algorithm, STOP, seed=3)
    plain = minimize(problem, algorithm, STOP, seed=3)
    np.testing.assert_array_equal(history.result.pop.get("X"), plain.pop.get("X"))
    np.testing.assert_array_equal(history.frame[history.variables].iloc[-12:], plain.pop.get("X"))
    np.testing.assert_array_equal(history.frame[list(history.objectives)].iloc[-12:], plain.pop.get("F"))
    assert history.generations.tolist() == list(range(6))
    assert history.frame["parent_1"].notna().any()
    assert not history.result.history
    assert algorithm.problem is None


@pytest.mark.parametrize(("problem", "kind"), [(SPHERE, GA), (ZDT, NSGA2)])
def test_every_gene_comes_from_a_recorded_parent(problem, kind):
    history = es.record(problem, kind(16, crossover=UX(), mutation=NoMutation()), STOP, seed=1)
    found = list(families(history))
    assert len(found) == history.frame["individual"].nunique() - 16 > 10
    assert all((child == parents).any(axis=0).all() for child, parents, _ in found)


def test_moeads_children_get_every_gene_from_their_recorded_forebears():
    history = es.record(ZDT, MOEAD(DIRECTIONS, 4, crossover=UX(), mutation=NoMutation()), STOP, seed=1)
    designs = history.frame[history.variables].to_numpy().reshape(6, 12, -1)
    parents = history.frame.filter(like="parent_").to_numpy(dtype=float, na_value=np.nan).reshape(6, 12, -1)
    born = np.argwhere((designs[1:] != designs[:-1]).any(axis=2))
    for before, place in born:
        named = parents[before + 1, place]
        assert (designs[before + 1, place] == designs[before, named[~np.isnan(named)].astype(int)]).any(axis=0).all()
    assert len(born) > 10 and "same generation" in history.notices[0]


def test_des_recorded_parents_make_its_children():
    history = es.record(SPHERE, DE(20, variant="DE/rand/1/bin", F=0.5, CR=0.5, prob_mut=0.0), STOP, seed=1)
    found = list(families(history))
    assert len(found) == (np.diff(history.frame["fitness"].to_numpy().reshape(6, 20), axis=0) < 0).sum() > 10
    for child, (base, plus, minus), target in found:
        mutant = base + 0.5 * (plus - minus)
        assert (np.isclose(child, mutant) | (child == target) | (mutant < 0) | (mutant > 1)).all()


@pytest.mark.parametrize("algorithm", [PSO(10), ES(n_offsprings=20, pop_size=5)])
def test_hidden_parents_are_announced_and_the_rest_is_kept(algorithm, tmp_path):
    with pytest.warns(UserWarning, match="does not show which parents"):
        history = es.record(SPHERE, algorithm, STOP, seed=1)
    np.testing.assert_array_equal(history.result.X, minimize(SPHERE, algorithm, STOP, seed=1).X)
    history.save(tmp_path / "run.csv")
    view = es.EvolutionNetwork(es.History(tmp_path / "run.csv"))
    assert (view.mode, len(view.timeline)) == ("paths", 6)
    assert "does not show which parents" in view._notices[0]


def test_mixed_variables_keep_their_names():
    class Pipe(ElementwiseProblem):
        def _evaluate(self, x, out, **_):
            out["F"] = x["size"] + x["count"] + (x["material"] == "iron")

    kinds = {"size": Real(bounds=(0, 1)), "count": Integer(bounds=(1, 5)), "material": Choice(options=["iron", "PVC"])}
    history = es.record(Pipe(vars=kinds), MixedVariableGA(pop_size=10), STOP, seed=1)
    assert sorted(history.variables) == sorted(kinds)
    assert es.EvolutionNetwork(history).graph.number_of_edges() > 0


def test_a_callback_still_runs_and_the_history_can_return_from_a_worker():
    seen = []
    es.record(SPHERE, GA(8), STOP, seed=1, callback=lambda algorithm: seen.append(algorithm.n_gen))
    assert seen == [1, 2, 3, 4, 5, 6]
    history = es.record(SPHERE, GA(8), STOP, seed=1)
    assert cloudpickle.loads(cloudpickle.dumps(history)).frame.equals(history.frame)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="pymoo algorithm"):
        es.record(SPHERE, GA, STOP)
    with pytest.raises(ValueError, match="save_history"):
        es.record(SPHERE, GA(8), STOP, save_history=True)
