"""Workbooks, JSON, Borg, MOEA Framework and jMetal."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import evoscope as es

NAMES = ["x", "f1", "f2"]
RUNTIME = (
    "//NFE=100\n//SBX=0.5\n//DE=0.5\n//ArchiveSize=1\n0.5 10 10\n#\n"
    "//NFE=200\n//SBX=0.75\n//DE=0.25\n//ArchiveSize=2\n0.25 0 10\n0.75 10 0\n#\n"
    "//NFE=300\n//SBX=0.875\n//DE=0.125\n//ArchiveSize=3\n0.25 0 10\n0.125 5.0 5.0\n0.75 10 0\n#\n"
)


def written(path, text):
    path.write_text(text)
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_keeps_its_cells_types_below_a_title(tmp_path):
    rows = [["Study"], [], [None, "level", "code", "f"], [None, 0, "007", 1.5], [None, "auto", "010", "#N/A"]]
    results = es.read(workbook(tmp_path / "a.xlsx", notes=[["Read me"]], runs=rows), "f")
    assert results.frame[["level", "code"]].to_dict("list") == {"level": [0, "auto"], "code": ["007", "010"]}
    assert results.failed.tolist() == [False, True]


def test_a_sheet_is_chosen_by_name_or_position_and_the_others_are_mentioned(tmp_path):
    path = workbook(tmp_path / "a.xlsx", old=[["f"], [1], [2]], new=[["f"], [3], [4]])
    assert "To read 'new', set sheet" in es.read(path, "f").notices[0]
    assert [es.read(path, "f", sheet=sheet).frame["f"][0] for sheet in ("New", 1, 0)] == [3, 3, 1]
    with pytest.raises(ValueError, match=r"no sheet 'newer'\. Did you mean 'new'"):
        es.read(path, "f", sheet="newer")


def test_a_formula_that_was_never_computed_is_noticed(tmp_path):
    results = es.read(workbook(tmp_path / "a.xlsx", runs=[["x", "f"], [1, 2], [2, "=A3*2"], [3, 6]]), "f")
    assert results.failed.tolist() == [False, True, False]
    assert "1 formula has no stored result" in results.notices[0]


def test_json_records_may_nest_and_leave_out_keys(tmp_path):
    text = '{"config": {"a": 1, "b": "0"}, "f": 2}\n{"config": {"b": 0}, "f": null}\n'
    results = es.read(written(tmp_path / "a.jsonl", text), "f")
    assert results.variables == ["config.a", "config.b"]
    assert results.frame["config.b"].tolist() == ["0", 0]
    assert results.failed.tolist() == [False, True]


def test_a_runtime_file_gives_its_last_archive_and_its_history(tmp_path):
    path = written(tmp_path / "run.txt", RUNTIME)
    results = es.read(path, ["f1", "f2"], names=NAMES)
    assert results.frame["x"].tolist() == [0.25, 0.125, 0.75]
    assert results.runtime["SBX"].tolist() == [0.5, 0.75, 0.875]
    # Areas counted by hand, in a box that runs from 0 to 11.
    assert results.runtime["hypervolume"].tolist() == pytest.approx([1 / 121, 21 / 121, 46 / 121])
    assert es.read(path, ["f1", "f2"], names=NAMES, snapshot=0).frame["x"].tolist() == [0.5]
    with pytest.raises(ValueError, match="from 0 to 2"):
        es.read(path, ["f1", "f2"], names=NAMES, snapshot=3)


def test_a_runtime_file_cut_off_anywhere_gives_the_complete_snapshots(tmp_path):
    for end in range(RUNTIME.index("//NFE=300") + 1, len(RUNTIME) - 3):
        results = es.read(written(tmp_path / "run.txt", RUNTIME[:end]), ["f1", "f2"], names=NAMES)
        assert results.runtime["NFE"].tolist() == [100, 200], end
        assert results.frame["x"].tolist() == [0.25, 0.75]
        assert "cut off" in results.notices[0]


def test_files_beside_a_runtime_file_name_its_columns(tmp_path):
    written(tmp_path / "a_decisions.txt", "width\n")
    names = written(tmp_path / "a_objectives.txt", "cost,risk\n")
    for path in (written(tmp_path / "a_runtime.txt", RUNTIME), names):
        results = es.read(path)
        assert (results.variables, results.objectives) == (["width"], {"cost": "min", "risk": "min"})


def test_any_value_but_zero_breaks_a_constraint_in_a_borg_set(tmp_path):
    path = written(tmp_path / "a.set", "1 1 -0.5\n2 2 0\n3 3 0.5\n#\n")
    assert es.read(path, "f", constraints="g", names=["x", "f", "g"]).feasible.tolist() == [False, True, False]


def test_an_moea_framework_header_gives_names_directions_and_constraints(tmp_path):
    text = (
        "# Version=5\n# NumberOfVariables=2\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n"
        '# Variable.1.Definition=RealVariable("width",0.0,1.0)\n# Variable.2.Definition=BinaryVariable(3)\n'
        '# Objective.1.Definition=Minimize("cost")\n# Objective.2.Definition=Maximize\n'
        "# Constraint.1.Definition=GreaterThanOrEqual(5.0)\n0.5 101 1.0 9.0 4.0\n0.25 110 2.0 8.0 5.0\n#\n"
    )
    results = es.read(written(tmp_path / "a.txt", text))
    assert (results.variables, results.objectives) == (["width", "x2"], {"cost": "min", "f2": "max"})
    assert results.frame["x2"].tolist() == ["101", "110"]
    assert results.pareto.tolist() == [False, True]


def test_either_jmetal_file_gives_the_pair(tmp_path):
    variables, objectives = written(tmp_path / "VAR.tsv", "1 2 \n3 4 \n"), written(tmp_path / "FUN.tsv", "5.5 \n6.5 \n")
    for source in (variables, objectives, (variables, objectives), (objectives, variables)):
        results = es.read(source)
        assert results.frame.to_dict("list") == {"x1": [1, 3], "x2": [2, 4], "f1": [5.5, 6.5]}
        assert results.objectives == {"f1": "min"}
    with pytest.raises(ValueError, match=r"VAR\.tsv has 2 rows, but FUN\.tsv has 1"):
        es.read(written(objectives, "5.5\n"))


def test_public_csv_files_match_pandas(public_data):
    for name, index, goal in [
        ("parasol_lrgv", None, "cost ($)"),
        ("ema_25_final_archive", 0, "max_p"),
        ("ray_distiller_results", 0, "best_accuracy"),
    ]:
        path = public_data / "results" / f"{name}.csv"
        expected = pd.read_csv(path, index_col=index)
        results = es.read(path, goal)
        pd.testing.assert_frame_equal(results.frame, expected, rtol=1e-14, check_index_type=False)
        assert (len(results.variables), results.notices) == (expected.shape[1] - 1, [])


def test_public_optimiser_files_match_numpy(public_data):
    folder = public_data / "results"
    lake = es.read(folder / "borg_lake_dps_S1.set", list("ghij"), constraints="k", names=list("abcdefghijk"))
    assert np.array_equal(lake.frame, np.loadtxt(folder / "borg_lake_dps_S1.set"))
    assert lake.pareto.all() and len(lake.variables) == 6

    pair = es.read(folder / "jmetal_FUN.csv")
    halves = [np.loadtxt(folder / f"jmetal_{half}.csv", delimiter=",") for half in ("VAR", "FUN")]
    assert np.array_equal(pair.frame, np.hstack(halves))
    assert (len(pair.variables), len(pair.objectives)) == (12, 3)

    front = es.read(folder / "moeaframework_v5_Schaffer.pf")
    assert np.array_equal(front.frame, np.loadtxt(folder / "moeaframework_v5_Schaffer.pf"))
    assert (front.variables, front.objectives) == ([], {"f1": "min", "f2": "min"})

    run = es.read(folder / "borg_mocot_runtime.txt")
    assert np.array_equal(run.frame, np.loadtxt(folder / "borg_mocot_runtime.txt", comments=["#", "//"])[-186:])
    assert [len(part) for part in (run.runtime, run.variables, run.objectives, run.information)] == [39, 3, 7, 8]
