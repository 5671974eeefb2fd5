"""`poslp.read`: encodings, archives and limits, OR-Library and Matrix Market."""

import bz2
import gzip
import lzma
import tracemalloc

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from file_support import BY_COLUMN, BY_ROW, FORMS, LP, MPS, MTX, contents, quietly, saved
from support import DATA, assert_brackets, needs_data, random_matrix

import poslp
from poslp._files import text
from poslp._files.atomic import atomic_write

INF = np.inf
DRINKS = {
    "A": [[1, 1], [1, 3]],
    "rows": [(-INF, 4), (-INF, 6)],
    "c": [3, 2],
    "upper": [3, INF],
    "maximize": True,
    "row_names": ("cups", "water"),
    "col_names": ("café", "tea"),
}
COVER = {"A": [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], "c": [2, 3, 1, 5], "rows": [(1, INF)] * 3}
SAMPLES = {
    "mps": (MPS, DRINKS),
    "lp": (LP, DRINKS),
    "by row": (BY_ROW, COVER),
    "by column": (BY_COLUMN, COVER),
    "mtx": (MTX, {"A": [[1.5, 0, 2], [0, 0.4, 0]], "c": [1, 1, 1], "rows": [(1, INF)] * 2}),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_saved_form_gives_the_same_model(tmp_path, sample, form):
    content, expected = SAMPLES[sample]
    found = contents(quietly(poslp.read, saved(tmp_path, FORMS[form](content))))
    assert {name: found[name] for name in expected} == expected


@pytest.mark.parametrize("form", ["crlf", "utf-16", "cr"])
def test_blocks_may_end_anywhere(tmp_path, monkeypatch, form):
    path = saved(tmp_path, FORMS[form](MPS))
    for size in range(16, 40):
        monkeypatch.setattr(text, "_BLOCK", size)
        with text.open_text(path) as file:
            assert file.text() == MPS


@pytest.mark.parametrize("content", [BY_ROW, BY_COLUMN, MTX])
def test_maximize_makes_a_packing_problem(tmp_path, content):
    problem = poslp.read(saved(tmp_path, content), maximize=True)
    assert problem.maximize
    assert set(contents(problem)["rows"]) == {(-INF, 1)}


def test_a_set_in_no_row_is_packed_once(tmp_path):
    problem = poslp.read(saved(tmp_path, "1 3\n2 3 4\n2\n1 2\n"), maximize=True)
    assert poslp.solve(problem, eps=1e-6).objective == pytest.approx(7, 1e-6)


def test_a_member_listed_twice_counts_once(tmp_path):
    with pytest.warns(poslp.Notice, match="twice"):
        assert poslp.read(saved(tmp_path, "1 2\n4 5\n3 2 2 1\n")).A.toarray().tolist() == [[1, 1]]


def test_layouts_that_both_fit(tmp_path):
    path = saved(tmp_path, "2 2 1 1 1 1 1 2")
    with pytest.raises(poslp.InputError, match="by row and by column"):
        poslp.read(path)
    assert poslp.read(path, format="orlib-rows").A.toarray().tolist() == [[1, 0], [0, 1]]
    assert poslp.read(saved(tmp_path, "2 2\n1 1 1\n1 1 2\n")).A.format == "csc"


@pytest.mark.parametrize("kind", ["general", "symmetric", "pattern", "dense"])
def test_matrix_market_as_scipy_writes_it(tmp_path, kind):
    A = random_matrix(np.random.default_rng(0), 7, 7, decades=30)
    A = {"symmetric": A + A.T, "pattern": (A > 0).astype(float)}.get(kind, A)
    matrix = A.toarray() if kind == "dense" else sp.coo_array(A)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix, field="pattern" if kind == "pattern" else None)
    np.testing.assert_allclose(poslp.read(tmp_path / "a.mtx").A.toarray(), A.toarray(), 1e-15)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("dear sir\n", "starts with 'dear sir'"),
        (b"PK\x03\x04....", "zip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (gzip.compress(MPS.encode())[:-20], "truncated or damaged"),
        (lzma.compress(MPS.encode())[:40] + b"x" * 99, "truncated or damaged"),
        (MPS.encode("utf-16")[:-1], "UTF-16"),
        (BY_ROW[:-3], "line 8: the file ends within row 3 of 3"),
        (BY_COLUMN[:-6], "line 4: the file ends before column 4 of 4"),
        (BY_ROW.replace("3 4\n", "3 9\n").replace("3 9", "3 4", 1), "line 8: row 3 lists column 9"),
        (BY_ROW + "7\n", "line 9: more numbers follow"),
        (BY_ROW.replace("5", "5,5"), "line 2: '5,5' is not a finite number"),
        (BY_ROW.replace("5", "nan"), "line 2: 'nan'"),
        ("1000000000000 3\n1 1 1\n", "claims 1000000000000 rows; the limit"),
        ("2000000000 1\n1 1 1\n", "holds only 5 numbers"),
        (MTX.replace("2 3 3", "2000000000 3 3"), "line 3: the header claims 2000000000 rows"),
        (MTX.replace("2 3 3", "2 3 1000000000000"), "truncated"),
        (MTX.replace("1.5", "1,5"), "line 4: '1,5'"),
        (MTX.replace("1 3 2", "1 3 2 7"), "line 5: an entry"),
        (MTX.replace("1 3 2", "1 2.5 2"), "line 5: rows and columns must be whole"),
        (MTX.replace("1 3 2", "1 4 2"), "line 5|index"),
        (MTX.replace("real", "complex"), "line 1: the matrix is"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(poslp.InputError, match=f"MODEL.DAT.*({message})"):
        poslp.read(saved(tmp_path, content))


def test_bad_arguments(tmp_path):
    for path, keywords, message in (
        (tmp_path / "none.mps", {}, "none.mps: No such file"),
        (tmp_path, {}, tmp_path.name),
        (3, {}, "path is 3"),
        ("a", {"format": "xls"}, "format is 'xls'"),
        ("a", {"maximize": "yes"}, "maximize is 'yes'"),
    ):
        with pytest.raises(poslp.InputError, match=message):
            poslp.read(path, **keywords)


@pytest.mark.parametrize(("module", "filler"), [(gzip, b"\n"), (bz2, b" "), (lzma, b"1")])
def test_an_endless_archive_is_refused_in_little_memory(tmp_path, module, filler):
    member = module.compress(filler * 2**20)
    path = saved(tmp_path, module.compress(b"NAME x\n") + member * 20000)
    tracemalloc.start()
    try:
        with pytest.raises(poslp.InputError, match="expands to over 500 times"):
            poslp.read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**27
    finally:
        tracemalloc.stop()


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = saved(tmp_path, "old")

    def write_and_fail():
        with atomic_write(path) as file:
            file.write("new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_and_fail()
    assert [(found, found.read_text()) for found in tmp_path.iterdir()] == [(path, "old")]


@needs_data
@pytest.mark.parametrize(
    ("name", "maximize", "optimum"),
    [("rail507.txt.xz", None, 172.1455667), ("pb_2000rnd0100.dat.xz", True, 339.6237006)],
)
def test_public_files_have_their_listed_optima(name, maximize, optimum):
    problem = poslp.read(DATA / "orlib" / name, maximize=maximize)
    assert_brackets(poslp.solve(problem, eps=1e-2, threads=1), optimum)
