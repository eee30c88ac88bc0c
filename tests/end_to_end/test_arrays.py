"""MAT and NumPy files give back the numbers that went in."""

import pickle

import h5py
import numpy as np
import pytest
from numpy.lib.format import write_array

from end_to_end.native import (
    X2,
    X3,
    T,
    X,
    assert_runs,
    coordinate,
    mat5,
    mat73,
    read,
    refusal,
    said,
    saved,
    zipped,
)

MATRIX = np.column_stack([T, X])
COUNTS = (20000 * X).round()


@pytest.fixture(params=["5", "5 compressed", "7.3"])
def mat(request, tmp_path):
    if request.param == "7.3":
        return lambda variables: mat73(variables, tmp_path)
    return lambda variables: mat5(variables, do_compression=request.param != "5")


@pytest.fixture(params=["MAT 5", "MAT 7.3", "npz", "npz compressed"])
def save(request, tmp_path):
    """Saves named arrays."""
    return {
        "MAT 5": mat5,
        "MAT 7.3": lambda variables: mat73(variables, tmp_path),
        "npz": lambda variables: saved(np.savez, **variables),
        "npz compressed": lambda variables: saved(np.savez_compressed, **variables),
    }[request.param]


VARIABLES = {
    "a tall matrix": {"data": MATRIX},
    "a wide matrix": {"data": MATRIX.T.copy()},
    "vectors": {"t": T, "x": X},
    "the clock last": {"angle": X, "time": T},
    "a row and a column": {"t": T[None, :], "x": X[:, None]},
    "a clock and a matrix": {"t": T, "y": np.column_stack([X, np.gradient(X, T)])},
    "singles": {"t": T.astype("f4"), "x": X.astype("f4")},
    "a rate": {"x": X, "fs": 25.0},
    "an integer rate": {"x": X, "Fs": np.uint8(25)},
    "a rate by its full name": {"x": X, "sample_rate": 25.0},
    "a step": {"x": X, "dt": 0.04},
    "a step as Ts": {"x": X, "Ts": 0.04},
    "a clock beside a wrong rate": {"t": T, "x": X, "fs": 1000.0},
    "a rate beside a settling time": {"Ts": 12.5, "fs": 25.0, "x": X},
    "a shorter rate": {"t": T, "x": X, "v": np.diff(X) / 0.04},
    "a workspace": {"A": np.eye(4), "m": 0.25, "note": "run 3", "t": T, "x": X, "z": np.zeros(0)},
    "a longer spectrum": {"f": np.linspace(0, 12.5, 1025), "P": abs(np.fft.rfft(X, 2048))}
    | {"t": T, "x": X},
    "a complex spectrum": {"t": T, "x": X, "Y": np.fft.fft(X)},
    "a mask": {"t": T, "x": X, "valid": T > 1},
    "an image": {"frame": np.zeros((48, 64, 3), "u1"), "t": T, "x": X},
}


@pytest.mark.parametrize("kind", VARIABLES)
def test_the_motion_is_found_among_the_variables(kind, save, web):
    assert_runs(read(web, save(VARIABLES[kind])), X)


@pytest.mark.parametrize("kind", ["a wide matrix", "vectors", "singles", "a rate", "a workspace"])
def test_mat_4(kind, web):
    assert_runs(read(web, mat5(VARIABLES[kind], format="4")), X)


@pytest.mark.parametrize("lost", [1, 800, 8 * len(T) + 10])
def test_mat_4_that_is_cut_short_is_refused(lost, web):
    assert "cut short" in refusal(web, mat5(VARIABLES["vectors"], format="4")[:-lost])


@pytest.mark.parametrize("kind", ["i2", "u2", "i4", "u4", "i8", "u8"])
def test_integers(kind, save, web):
    counts = COUNTS + (40000 if kind[0] == "u" else 0)
    variables = {"time_ms": (1000 * T).round().astype(kind), "x": counts.astype(kind)}
    assert_runs(read(web, save(variables)), counts)


def test_a_row_with_nan_is_left_out(save, web):
    assert_runs(read(web, save({"t": T, "x": np.where(T == 4, np.nan, X)})), X, lost=1)


def test_a_vector_gives_its_name_to_the_coordinate(save, web):
    assert coordinate(read(web, save({"t": T, "height": X})))[0] == "height"


def test_a_vector_with_no_clock_asks_for_the_step(save, web):
    content = save({"x": X, "mass": 0.25})
    assert "--dt" in refusal(web, content)
    assert_runs(read(web, content, dt=0.04), X)


def test_like_matrices_are_runs_and_one_can_be_picked(save, web):
    content = save({"run1": MATRIX, "run2": np.column_stack([T, X2])})
    assert_runs(read(web, content), X, X2)
    assert_runs(read(web, content, sheet="run2"), X2)
    message = refusal(web, content, sheet="run3")
    assert "run1" in message and "run2" in message


def cells(*items):
    array = np.empty((1, len(items)), object)
    for k, item in enumerate(items):
        array[0, k] = item
    return array


SIGNALS = {"values": X[:, None], "dimensions": 1.0, "label": "x"}
NESTED = {
    "a struct": {"log": {"t": T, "x": X, "operator": "someone"}},
    "a struct with a rate": {"log": {"x": X, "fs": 25.0}},
    "a rate in a struct of settings": {"x": X, "settings": {"fs": 25.0, "gain": 2.0}},
    "structs in structs": {"lab": {"day": {"log": {"t": T, "x": X}}}},
    "a Simulink scope": {"scope": {"time": T[:, None], "signals": SIGNALS, "blockName": "Scope"}},
    "a matrix in a cell": {"log": cells("spring", MATRIX)},
    "vectors in a cell": {"log": cells(T, X)},
}


@pytest.mark.parametrize("kind", NESTED)
def test_structs_and_cells_are_opened(kind, mat, web):
    assert_runs(read(web, mat(NESTED[kind])), X)


def test_a_clock_and_channels_in_structs_of_their_own_are_one_table(web):
    channels = np.array(
        [('"Root"/"angle"', X), ('"Root"/"limit"', 0 * X)], [("Name", object), ("Data", object)]
    )
    log = {"X": {"Name": "", "Data": T}, "Y": channels, "Capture": {"SamplingPeriod": 0.001}}
    answer = read(web, mat5({"log": log}))
    assert_runs(answer, X)
    assert "angle" in coordinate(answer)[0]


def test_the_reading_names_the_variable(mat, web):
    answer = read(web, mat({"gains": np.eye(3), "ringdown": MATRIX}))
    assert "ringdown" in said(answer)


def test_a_cell_of_words_names_a_matrixs_columns(mat, web):
    answer = read(web, mat({"data": MATRIX, "names": cells("time", "height")}))
    assert coordinate(answer)[0] == "height"


def struct_array(*runs):
    array = np.empty((1, len(runs)), [("t", object), ("x", object)])
    for k, x in enumerate(runs):
        array[0, k] = T, x
    return array


RUNS = {
    "a struct array": {"runs": struct_array(X, X2, X3)},
    "a cell array": {"runs": cells(*(np.column_stack([T, x]) for x in (X, X2, X3)))},
    "pages": {"runs": np.stack([np.column_stack([T, x]) for x in (X, X2, X3)], axis=2)},
    "like structs": {name: {"t": T, "x": x} for name, x in zip("abc", (X, X2, X3), strict=True)},
}


@pytest.mark.parametrize("kind", RUNS)
def test_like_parts_are_runs(kind, mat, web):
    assert_runs(read(web, mat(RUNS[kind])), X, X2, X3)


def test_a_mat_file_with_no_series_is_refused(mat, web):
    assert "gains.mat" in refusal(web, mat({"kp": 2.0, "note": "tuned"}), "gains.mat")


def test_a_mat_file_cannot_make_the_server_read_another_file(web, tmp_path):
    (tmp_path / "elsewhere").write_bytes(MATRIX.tobytes())
    mat73({"kp": 2.0}, tmp_path)
    with h5py.File(tmp_path / "saved.mat", "a") as file:
        place = [(str(tmp_path / "elsewhere"), 0, MATRIX.nbytes)]
        data = file.create_dataset("data", MATRIX.shape, "f8", external=place)
        assert np.array_equal(data, MATRIX)
    assert "linked.mat" in refusal(web, (tmp_path / "saved.mat").read_bytes(), "linked.mat")


def records(kinds, **options):
    array = np.zeros(len(T), np.dtype(kinds, **options))
    array["t"], array["x"] = T, X
    return array


STAMPS = np.datetime64("2024-03-01T23:59:55") + (1000 * T).round().astype("m8[ms]")
ARRAYS = {
    "tall": MATRIX,
    "wide": MATRIX.T.copy(),
    "tall in Fortran's order": np.asfortranarray(MATRIX),
    "wide in Fortran's order": MATRIX.T,
    "big-endian": MATRIX.astype(">f8"),
    "big-endian singles": MATRIX.astype(">f4"),
    "records": records([("t", "f8"), ("x", "f8")]),
    "mixed records": records([("ok", "?"), ("x", ">f4"), ("label", "U3"), ("t", "<f8")]),
    "padded records": records([("flag", "u1"), ("t", "f8"), ("x", "f4")], align=True),
    "records with dates": np.rec.fromarrays([STAMPS, X], names="time,x"),
    "records with durations": np.rec.fromarrays([STAMPS - STAMPS[0], X], names="time,x"),
}


@pytest.mark.parametrize("kind", ARRAYS)
def test_npy(kind, web):
    assert_runs(read(web, saved(np.save, ARRAYS[kind])), X)


@pytest.mark.parametrize("version", [(2, 0), (3, 0)], ids=str)
def test_later_versions_of_npy(version, web):
    assert_runs(read(web, saved(write_array, MATRIX, version)), X)


@pytest.mark.parametrize("kind", ["<f8", "<f2", ">i2"])
def test_a_lone_vector_is_read_with_a_step(kind, web):
    x = COUNTS.astype(kind)
    assert_runs(read(web, saved(np.save, x), dt=0.04), x.astype(float))


def test_arrays_that_were_saved_with_no_names(web):
    assert_runs(read(web, saved(np.savez, T, X)), X)


def test_a_pickle_is_refused_and_never_run(web, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "unpickled"), "w")

    objects = saved(np.save, np.array([Trap()]))
    for content in (objects, zipped({"data.npy": objects}), pickle.dumps(Trap())):
        assert "pickle" in refusal(web, content)
    assert_runs(read(web, saved(np.savez, t=T, x=X, settings=np.array([Trap()]))), X)
    assert not (tmp_path / "unpickled").exists()


def test_an_array_that_is_shorter_than_its_header_says_is_refused(web):
    whole = saved(np.save, MATRIX)
    huge = whole.replace(b"(400, 2), }" + b" " * 16, b"(4611686018427387904, 2), }")
    assert len(huge) == len(whole) and huge != whole
    for content in (whole[:-1000], huge):
        assert "cut.npy" in refusal(web, content, "cut.npy")
