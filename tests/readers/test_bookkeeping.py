"""In any table, identifiers, timestamps and a status are information. What only resembles them is a variable."""

import pandas as pd
import pytest

import evoscope as es
from evoscope.data.results import coded


def read(name, values, **options):
    return es.read({name: values, "size": [5, 3, 4], "cost": [2.0, 1.0, 3.0]}, ["cost"], **options)


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("runID", [7, 7, 9], "an identifier"),
        ("id", [31, 12, 58], "an identifier"),
        ("trial", [0, 1, 2], "an identifier"),
        ("Name", ["ant", "bee", "cat"], "an identifier"),
        ("source", [f"{at:08x}-0000-4000-8000-00000000000a" for at in range(3)], "an identifier"),
        ("picture", ["a.png", "b.png", "c.png"], "an identifier"),
        ("created_at", ["2025-03-01", "2025-03-01", "2025-03-02"], "a timestamp"),
        ("seen", ["2025-03-01T09:00:01Z", "2025-03-01T09:00:09Z", "2025-03-01T09:00:04Z"], "a timestamp"),
        ("timestamp", [1_740_000_000, 1_740_000_009, 1_740_000_004], "a timestamp"),
        ("created", [45_717.375, 45_717.376, 45_718.5], "a timestamp"),
        ("start_time", pd.date_range("2025-03-01 09:00:01", periods=3, freq="min"), "a timestamp"),
    ],
)
def test_a_record_of_the_runs_is_information_with_a_notice(name, values, kind):
    results = read(name, values)
    assert (results.variables, results.information) == (["size"], [name])
    assert results.frame[name].tolist() == list(values)
    (notice,) = results.notices
    assert f"{name!r} looks like {kind}" in notice


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("run", [250, 280, 300]),
        ("material_id", [1, 2, 3]),
        ("index", [1.33, 1.5, 1.9]),
        ("name", ["adam", "sgd", "adam"]),
        ("solver_name", ["adam", "sgd", "lion"]),
        ("time", [10, 20, 30]),
        ("time", [45_717.375, 45_717.376, 45_718.5]),
        ("sowing", ["2025-04-01", "2025-03-15", "2025-05-01"]),
        ("state", ["ok", "running", "failed"]),
        ("status", ["single", "married", "single"]),
    ],
)
def test_a_setting_that_resembles_one_stays_a_variable(name, values):
    results = read(name, values)
    assert (results.variables, results.notices, results.failed.any()) == ([name, "size"], [], False)


def test_many_names_of_anything_are_identifiers_unless_they_repeat():
    table = pd.DataFrame({"Option name": list("ABCDEFGHIJKL"), "solverName": ["adam", "sgd"] * 6, "cost": range(12)})
    results = es.read(table, ["cost"])
    assert (results.variables, results.information) == (["solverName"], ["Option name"])
    assert coded(results).has_fingerprint(coded(es.Results(table, ["cost"])).fingerprint)


def test_beside_an_outer_diameter_id_is_the_inner_one():
    assert es.read({"ID": [20, 30], "OD": [25, 36], "cost": [1, 2]}, ["cost"]).variables == ["ID", "OD"]


def test_a_status_keeps_failed_runs_from_competing():
    results = read("status", ["finished", "failed", "finished"])
    assert (results.variables, results.pareto.tolist()) == (["size"], [True, False, False])
    assert results.frame["cost when stopped"].dropna().to_dict() == {1: 1.0}


def test_a_role_that_the_user_gives_overrules_the_guess():
    results = read("status", ["finished", "failed", "finished"], variables=["status"])
    assert (results.variables, results.pareto.tolist(), results.notices) == (["status"], [False, True, False], [])
    assert read("id", [31, 12, 58], bounds={"id": (10, 60)}).variables == ["id", "size"]
