import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus

from evoscope.analysis.hypervolume import distance_trace, hypervolume_trace, reference_costs


def approaching(objectives, factors=(50, 3, 1.05, 1), rows=40):
    front = np.abs(np.random.default_rng(0).normal(size=(rows, objectives)))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    return [(front + 1) * factor for factor in factors]


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-9), (4, 1e-9), (7, 0.02)])
def test_the_final_front_sets_the_box(objectives, tolerance):
    fronts = approaching(objectives)
    scaled = [(front - fronts[-1].min(axis=0)) / np.ptp(fronts[-1], axis=0) for front in fronts]
    expected = [HV(ref_point=np.full(objectives, 1.1))(front) / 1.1**objectives for front in scaled]
    assert hypervolume_trace(fronts) == pytest.approx(expected, rel=tolerance)
    assert expected[:2] == [0, 0]
    assert distance_trace(fronts) == pytest.approx([IGDPlus(scaled[-1])(front) for front in scaled])


def test_a_reference_point_gives_the_volume_in_the_datas_units():
    fronts, point = approaching(3), np.array([7.0, 8, 9])
    assert hypervolume_trace(fronts, point) == pytest.approx([HV(ref_point=point)(front) for front in fronts])
    assert hypervolume_trace(fronts[:2], point)[1] == pytest.approx(hypervolume_trace(fronts, point)[1])
    assert not hypervolume_trace(fronts, np.zeros(3)).any()


def test_one_stray_in_the_final_front_does_not_widen_the_box():
    fronts = approaching(3)
    strayed = [*fronts[:-1], np.vstack([fronts[-1], [0.999, 0.999, 1e4]])]
    assert hypervolume_trace(strayed) == pytest.approx(hypervolume_trace(fronts))


def test_empty_fronts_single_points_and_one_objective():
    nothing = np.zeros((0, 2))
    assert hypervolume_trace([nothing, nothing]).tolist() == [0, 0]
    assert np.isnan(distance_trace([nothing, np.ones((1, 2))])).tolist() == [True, False]
    for width in (1, 2):
        volumes = hypervolume_trace([np.full((1, width), value) for value in (100.0, 3, 2, 1)])
        assert volumes[0] == 0 < volumes[1] < volumes[2] < volumes[3] == 1
    assert np.isnan(hypervolume_trace(approaching(40))).all()


def test_a_reference_point_is_given_by_name_or_in_order_in_the_datas_units():
    goals = {"cost": "min", "yield": "max"}
    for point in ({"yield": 2, "cost": 5}, [5, 2], np.array([5, 2])):
        assert reference_costs(point, goals).tolist() == [5, -2]
    for point in ({"cost": 5}, [1], [1, np.inf], "12", 3, [[1, 2], [3]]):
        with pytest.raises(ValueError, match="reference_point must give"):
            reference_costs(point, goals)
