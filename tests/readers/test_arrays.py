"""Feather, NumPy and MATLAB files. Nothing is ever unpickled."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.io import savemat

TABLE = pd.DataFrame({"material": ["PVC", "iron"], "size": [2**53 + 1, 20], "cost": [1.5, 0.25]})
MATRIX = np.array([[1.0, 9.5], [2.0, 8.5], [3.0, 9.0]])


def saved(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def npz(**arrays):
    return saved(np.savez_compressed, **arrays)


def mat(**arrays):
    return saved(savemat, arrays)


class MakesFile:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return open, (self.path, "w")


@pytest.mark.parametrize("compression", ["uncompressed", "lz4", "zstd"])
def test_feather(read_saved, compression):
    assert_frame_equal(read_saved(saved(TABLE.to_feather, compression=compression), ["cost"]).frame, TABLE)


@pytest.mark.parametrize(
    "content",
    [saved(np.save, MATRIX), saved(np.save, np.asfortranarray(MATRIX, ">f8")), npz(front=MATRIX), mat(front=MATRIX)],
    ids=["npy", "big-endian", "npz", "mat"],
)
def test_a_matrix_takes_names(read_saved, content):
    assert read_saved(content, ["cost"], names=["size", "cost"]).frame.to_numpy().tolist() == MATRIX.tolist()


def test_records_have_their_own_names(read_saved):
    records = np.array([(b"PVC", 1.5)], dtype=[("material", "S4"), ("cost", float)])
    assert read_saved(saved(np.save, records), ["cost"]).frame.to_dict("list") == {"material": ["PVC"], "cost": [1.5]}


@pytest.mark.parametrize("write", [npz, mat])
def test_vectors_of_one_length_are_columns(read_saved, write):
    results = read_saved(write(size=MATRIX[:, 0], cost=MATRIX[:, 1]), ["cost"])
    assert results.frame.to_dict("list") == {"size": [1, 2, 3], "cost": [9.5, 8.5, 9]}


@pytest.mark.parametrize("write", [npz, mat])
def test_designs_and_objectives_are_joined(read_saved, write):
    results = read_saved(write(X=MATRIX * 2, F=MATRIX), ["f1", "f2"])
    assert (results.variables, results.pareto.tolist()) == (["x1", "x2"], [True, True, False])
    assert "joined side by side" in results.notices[0]


@pytest.mark.parametrize("write", [npz, mat])
def test_one_of_several_matrices_is_chosen(read_saved, write):
    content = write(early=MATRIX, late=MATRIX[:2])
    with pytest.raises(ValueError, match=r"2 tables: 'early', 'late'.*sheet="):
        read_saved(content, ["column 1"])
    assert len(read_saved(content, ["column 1"], sheet="late")) == 2


def test_a_matlab_struct_is_left_out_with_a_notice(read_saved):
    assert "Left out 'options'" in read_saved(mat(front=MATRIX, options={"seed": 1}), ["column 1"]).notices[0]


def test_nothing_is_unpickled(read_saved, tmp_path):
    objects = np.array([MakesFile(tmp_path / "ran")])
    for content in (saved(np.save, objects), npz(runs=objects), pickle.dumps(objects)):
        with pytest.raises(ValueError, match="pickle"):
            read_saved(content, ["cost"])
    assert "Left out 'runs'" in read_saved(npz(runs=objects, cost=MATRIX[:, 1]), ["cost"]).notices[0]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, np.zeros((2, 2, 2))), "needs rows and columns"),
        (saved(np.save, MATRIX)[:-9], "damaged NumPy"),
        (mat(front=MATRIX)[:-9], "damaged MATLAB"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + bytes(400), "version 7.3"),
        (saved(TABLE.to_feather)[:-9], "damaged Feather"),
    ],
    ids=["cube", "npy", "mat", "hdf5", "feather"],
)
def test_a_bad_file_is_refused_with_its_cause(read_saved, content, message):
    with pytest.raises(ValueError, match=message):
        read_saved(content, ["cost"])
