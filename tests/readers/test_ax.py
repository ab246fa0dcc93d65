"""Ax's tables of trials, laid out as version 1 gives them."""

import pytest

SUMMARY = """trial_index,arm_name,trial_status,status_reason,generation_node,cost,mass,x,kind
0,0_0,COMPLETED,,CenterOfSearchSpace,0.5,5.0,0.5,b
1,1_0,COMPLETED,,Sobol,0.4,9.0,0.4,a
2,2_0,FAILED,no memory,Sobol,0.1,1.0,0.7,b
3,3_0,ABANDONED,,Sobol,0.1,1.0,0.8,a
4,4_0,EARLY_STOPPED,,Sobol,0.1,1.0,0.1,b
5,5_0,RUNNING,,Sobol,,,0.3,a
"""
MEASUREMENTS = "trial_index,arm_name,metric_name,mean,sem\n0,0_0,cost,0.5,\n0,0_0,mass,5.0,\n1,1_0,cost,0.4,\n"


def test_only_completed_trials_compete_and_metrics_are_no_variables(read_saved):
    results = read_saved(SUMMARY, ["cost"])
    assert (results.variables, results.pareto.nonzero()[0].tolist()) == (["x", "kind"], [1])
    assert "1 run failed, 1 run was pruned, 2 runs did not finish: kept, never best." in results.notices


def test_where_all_completed_the_variables_follow_the_last_objective_with_a_notice(read_saved):
    results = read_saved("\n".join(SUMMARY.splitlines()[:3]), ["mass"])
    assert results.variables == ["x", "kind"]
    assert "does not mark which columns" in results.notices[0]


def test_an_infeasible_trial_is_not_on_the_front(read_saved):
    text = "trial_index,arm_name,trial_status,is_feasible,cost,x\n0,0_0,COMPLETED,True,2,1\n1,1_0,COMPLETED,False,1,2\n"
    results = read_saved(text, ["cost"])
    assert (results.variables, results.pareto.tolist()) == (["x"], [True, False])


def test_the_table_of_measurements_is_not_taken_for_trials(read_saved):
    assert any("summarize" in notice for notice in read_saved(MEASUREMENTS, ["mean"]).notices)


def test_a_metric_named_in_the_first_row_does_not_make_that_row_the_header(read_saved):
    with pytest.raises(ValueError, match=r"no column 'cost'.*'metric_name'"):
        read_saved(MEASUREMENTS, ["cost"])


def test_a_table_that_does_not_say_how_runs_ended_is_noticed(read_saved):
    assert "has no 'trial_status'" in read_saved("trial_index,arm_name,cost,x\n0,0_0,2,1\n", ["cost"]).notices[0]
