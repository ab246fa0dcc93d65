"""The quick version of the calibration suite: no view states its sentences more wrongly than the docs say."""

import pytest

from benchmarks.pages import modules_in

VIEWS = modules_in("benchmarks.calibration")


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS)
def test_false_alarms_are_rare_and_planted_truths_are_found(view):
    rates = list(VIEWS[view].run(quick=True))
    assert rates
    assert [rate for rate in rates if not rate.met] == []
