import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem

import evoscope as es
from evoscope.readers.history import coded_history


def family():
    """Rows 0–2, 3–5 and 6–8. In generation 1, a is bred from b and c; in generation 2, c is bred from a twice."""
    return pd.DataFrame(
        {
            "generation": np.repeat([0, 1, 2], 3),
            "individual": list("abc") * 3,
            "x": [1.0, 2, 3, 1.5, 2, 3, 1.5, 2, 0.5],
            "fitness": [5.0, 6, 7, 4, 6, 7, 4, 6, 1],
            "parent_1": [None] * 3 + ["b"] + [None] * 4 + ["a"],
            "parent_2": [None] * 3 + ["c"] + [None] * 4 + ["a"],
        }
    )


def test_ancestors_and_descendants_follow_parents_and_earlier_selves():
    history = es.History(family())
    assert history.ancestors(3) == [0, 1, 2]
    assert history.ancestors(7) == [1, 4]
    assert history.descendants(1) == [3, 4, 6, 7, 8]
    assert history.descendants(8) == history.ancestors(0) == []
    with pytest.raises(ValueError, match="no row 9"):
        history.ancestors(9)


def test_the_callers_table_is_unchanged_and_its_order_does_not_matter():
    table = family().iloc[[6, 7, 8, 0, 1, 2, 3, 4, 5]]
    before = table.copy()
    pd.testing.assert_frame_equal(es.History(table).frame, es.History(family()).frame)
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("cell", ["b;c", "b c", "['b', 'c']", ["b", "c"]])
def test_parents_may_share_one_column(cell):
    table = family().drop(columns=["parent_1", "parent_2"])
    table["parents"] = pd.Series([None] * 3 + [cell] + [None] * 5, dtype=object)
    assert es.History(table).frame.loc[3, ["parent_1", "parent_2"]].tolist() == ["b", "c"]


def test_columns_may_have_other_names():
    table = family().rename(columns={"generation": "gen", "individual": "id", "fitness": "yield", "parent_1": "mum"})
    history = es.History(table, {"yield": "max"}, "x", generation="gen", individual="id", parents=["mum"])
    assert (history.objectives, history.variables) == ({"yield": "max"}, ["x"])
    assert history.ancestors(3) == [0, 1]


def test_a_table_cut_from_a_longer_run_opens_with_a_notice():
    history = es.History(family().iloc[3:])
    assert history.generations.tolist() == [1, 2]
    assert "first generation" in history.notices[0]


def test_an_unchanged_individual_gets_no_link_whatever_it_names():
    table = family()
    table.loc[4, "parent_1"] = "a"
    history = es.History(table)
    assert history.ancestors(4) == [1]
    assert "1 row names parents" in history.notices[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="fitness"), "no column 'fitness'.*objectives="),
        (lambda t: t.rename(columns={"generation": "generaton"}), "Did you mean 'generaton'"),
        (lambda t: t.drop(columns="x"), "no variables"),
        (lambda t: t.iloc[:0], "no rows"),
        (lambda t: t.assign(generation=t.generation / 2), "whole numbers, but row 3"),
        (lambda t: t.assign(fitness=[1, 2, "oops", 4, 5, 6, 7, 8, 9]), "row 2 holds 'oops'"),
        (lambda t: t.assign(individual=list("abb") * 3), "Rows 1 and 2"),
        (lambda t: t.assign(individual=["a", None, "c"] * 3), "empty in row 1"),
        (lambda t: t.assign(parent_1=t.parent_1.replace("b", "z")), "'z' in row 3"),
        (lambda t: t.assign(evoscope_history=2), "format 2.*Upgrade"),
    ],
)
def test_a_bad_table_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        es.History(change(family()))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_run_reads_back_exactly(tmp_path, suffix):
    history = es.search.differential_evolution(get_problem("g6"), 8, 12, seed=1)
    history.save(tmp_path / f"run.{suffix}")
    again = es.History(tmp_path / f"run.{suffix}")
    pd.testing.assert_frame_equal(again.frame, history.frame, check_exact=True)
    assert again.optimum == history.optimum


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("seed", range(6))
def test_awkward_names_and_values_read_back(tmp_path, suffix, seed):
    random = np.random.default_rng(seed)
    awkward = ["=1+1", "007", "1,5", "NA", " a ", 'say "x"', "#1", "two\nlines", "é", "true", "-1", "Total", "a;b", ""]
    names = random.choice(awkward[:-1], 3, replace=False).tolist()
    table = family().replace(dict(zip("abc", names, strict=True))).rename(columns={"fitness": "=gain, %"})
    cells = [*awkward, None, 0, 2.5, True]
    table["@kind"] = pd.Series([cells[at] for at in random.integers(len(cells), size=9)], dtype=object)
    table["seed"] = 2**53 + np.arange(9)
    history = es.History(table, {"=gain, %": "max"}, optimum=9)
    history.save(tmp_path / f"run.{suffix}")
    again = es.History(tmp_path / f"run.{suffix}")
    assert (again.objectives, again.variables, coded_history(again).names) == (
        history.objectives,
        history.variables,
        coded_history(history).names,
    )
    for name in history.variables:
        kept = [None if pd.isna(cell) else cell for cell in coded_history(again).designs[name]]
        assert kept == table[name].tolist()
    assert again.ancestors(8) == history.ancestors(8)
    if suffix == "csv":
        written = pd.read_csv(tmp_path / "run.csv", header=None, dtype=str, keep_default_na=False)
        assert not any(cell.startswith(("=", "@")) for cell in written.to_numpy().ravel())


def test_a_historys_frame_makes_the_same_history():
    history = es.History(family().rename(columns={"fitness": "gain"}), {"gain": "max"}, optimum=9)
    again = es.History(history.frame)
    assert (again.objectives, again.optimum, list(again.frame)[3]) == ({"gain": "max"}, 9, "gain")
    assert es.History(history.frame, {"gain": "min"}).optimum is None


def test_format_1_stays_readable_and_is_what_is_written(tmp_path):
    text = (
        "generation,individual,x,max:gain,violation,parent_1,trials,evoscope_history,evoscope_optimum\n"
        "0,0,1.0,3.0,0.0,,2,1,9.0\n0,1,2.0,4.0,0.5,,2,1,9.0\n1,0,2.5,5.0,0.0,1,2,1,9.0\n1,1,2.0,4.0,0.5,,2,1,9.0\n"
    )
    (tmp_path / "old.csv").write_text(text)
    history = es.History(tmp_path / "old.csv")
    assert (history.objectives, history.optimum, history.ancestors(2)) == ({"gain": "max"}, 9, [0, 1])
    history.save(tmp_path / "new.csv")
    assert (tmp_path / "new.csv").read_text() == text
    (tmp_path / "retyped.csv").write_text(text.title().replace("_", " "))
    retyped = es.History(tmp_path / "retyped.csv")
    assert (retyped.objectives, retyped.variables, retyped.optimum) == ({"Gain": "max"}, ["X"], 9)


def test_a_spreadsheets_text_gives_the_same_history(tmp_path):
    family().to_csv(tmp_path / "run.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    pd.testing.assert_frame_equal(es.History(tmp_path / "run.csv").frame, es.History(family()).frame)


def test_an_unnamed_index_is_no_variable(tmp_path):
    family().to_csv(tmp_path / "run.csv")
    assert es.History(tmp_path / "run.csv").variables == ["x"]
    assert es.History(pd.read_csv(tmp_path / "run.csv")).variables == ["x"]


def test_an_ambiguous_file_is_settled_by_the_option_that_it_names(tmp_path):
    (tmp_path / "run.tsv").write_text("generation\tindividual\tx\tfitness\n0\t0\t1,234\t1\n0\t1\t2,500\t2\n")
    with pytest.raises(ValueError, match="decimal="):
        es.History(tmp_path / "run.tsv")
    assert es.History(tmp_path / "run.tsv", decimal=",").frame["x"].tolist() == [1.234, 2.5]


def test_saving_to_a_bad_place_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.csv or \.parquet"):
        es.History(family()).save(tmp_path / "run.txt")
    with pytest.raises(ValueError, match="no folder"):
        es.History(family()).save(tmp_path / "absent" / "run.csv")
