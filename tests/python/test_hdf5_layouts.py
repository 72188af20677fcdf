"""Matrices that h5py wrote in other programs' layouts are read as the same graph."""

import json

import h5py
import numpy as np
import pytest
from hdf5_files import (
    Graph,
    describe,
    random_matrix,
    replace,
    write_anndata,
    write_binsparse,
    write_h5sparse,
    write_matlab,
)
from scipy import sparse

MATRIX = random_matrix()
LOWER = sparse.csr_array(sparse.tril(MATRIX))
FORMS = ["CSR", "CSC", "DCSR", "DCSC", "COO", "COOR", "COOC"]


@pytest.fixture
def file(tmp_path):
    # The user block is where MATLAB puts its header.
    with h5py.File(tmp_path / "in.h5", "w", userblock_size=512) as opened:
        yield opened


@pytest.fixture
def convert(mrbc, file, tmp_path):
    """Gives the graph that mrbc makes of the file with its log, or with status=1 the log alone."""

    def run(*flags, ranks=0, status=0):
        file.flush()
        log = mrbc("convert", "in.h5", "out.h5", *flags, ranks=ranks, status=status).stderr
        if status:
            return log
        graph = Graph(tmp_path / "out.h5")
        graph.log = log
        return graph

    return run


@pytest.mark.parametrize("form", FORMS)
def test_every_binsparse_format_keeps_the_direction_of_arcs(file, convert, form):
    write_binsparse(file, MATRIX, form)
    graph = convert()
    assert graph.equals(MATRIX) and graph.directed and graph.labels == list(range(23))


@pytest.mark.parametrize("form", ["CSR", "CSC", "DCSR", "COOC"])
def test_slices_of_many_pieces_join_up(file, convert, form):
    ends = np.random.default_rng(2).integers(0, 60_000, (2, 250_000)) * [[3], [2]]
    ends[0, :80_000] = 90_000
    matrix = sparse.csr_array((ends[1] + 1.0, ends + [[0], [1]]), shape=(180_000, 180_000))
    matrix = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
    write_binsparse(file, matrix, form, "int32", {"compression": "gzip", "compression_opts": 1})
    assert (convert(ranks=3).matrix != matrix).nnz == 0


@pytest.mark.parametrize("compression", ["gzip", "lzf"])
def test_compressed_datasets(file, convert, compression):
    write_binsparse(file, MATRIX, storage={"compression": compression, "shuffle": True})
    assert convert().equals(MATRIX)


@pytest.mark.parametrize("index_type", ["i1", "u1", "i2", ">u2", ">i4", "u4", "i8", "f8"])
def test_indices_of_any_width(file, convert, index_type):
    write_binsparse(file, MATRIX, index_type=index_type)
    assert convert().equals(MATRIX)


@pytest.mark.parametrize("value_type", ["u1", "i8", "f2", ">f4"])
def test_values_of_any_width(file, convert, value_type):
    write_binsparse(file, MATRIX)
    replace(file, "values", MATRIX.data.astype(value_type))
    assert convert("--weighted").equals(MATRIX)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8"])
@pytest.mark.parametrize("length", [None, 250, 3000])
def test_strings_of_any_kind(file, convert, encoding, length):
    write_binsparse(file, MATRIX)
    kind = h5py.string_dtype(encoding, length)
    file.attrs.create("binsparse", file.attrs["binsparse"].encode(), dtype=kind)
    names = [f"é, {vertex}" for vertex in range(23)]
    file["vertex"] = np.array([name.encode() for name in names], dtype=kind)
    graph = convert()
    assert graph.equals(MATRIX) and graph.labels == names


def test_a_descriptor_without_its_namespace_in_a_group(file, convert):
    group = file.create_group("a/b")
    write_binsparse(group, MATRIX)
    group.attrs["binsparse"] = json.dumps(json.loads(group.attrs["binsparse"])["binsparse"])
    file["a/circle"] = file["/"]
    file["a/dangling"] = h5py.SoftLink("/nowhere")
    assert convert().equals(MATRIX)


@pytest.mark.parametrize(("kind", "value"), [("int8", 7), ("float32", 1), ("bint8", 1)])
def test_iso_values(file, convert, kind, value):
    write_binsparse(file, MATRIX, "COO", data_types={"values": f"iso[{kind}]"})
    replace(file, "values", np.array([value], dtype=kind.removeprefix("b")))
    graph = convert()
    assert graph.equals((MATRIX != 0) * value) and graph.weighted == (value != 1)


@pytest.mark.parametrize("form", ["CSR", "CSC", "COO"])
@pytest.mark.parametrize("triangle", ["lower", "upper"])
def test_a_symmetric_structure_is_undirected(file, convert, form, triangle):
    stored = LOWER if triangle == "lower" else LOWER.T
    write_binsparse(file, stored, form, structure=f"symmetric_{triangle}")
    for flags in [[], ["--directed"]]:
        graph = convert(*flags)
        assert graph.equals(LOWER + LOWER.T) and graph.directed == bool(flags)


def test_values_that_are_not_lengths_leave_the_pattern(file, convert):
    write_binsparse(file, LOWER, structure="skew_symmetric_lower")
    assert convert().equals((LOWER + LOWER.T) != 0)
    assert "negative" in convert("--weighted", status=1)
    describe(file, structure="hermitian_lower", data_types={"values": "complex[float64]"})
    replace(file, "values", np.repeat(LOWER.data, 2))
    assert convert().equals((LOWER + LOWER.T) != 0)
    assert "complex" in convert("--weighted", status=1)


def test_undirected_keeps_the_lighter_of_two_arcs(file, convert):
    write_binsparse(file, sparse.csr_array([[0, 5, 0], [2, 0, 3], [0, 0, 0]]))
    graph = convert("--undirected")
    assert graph.equals(sparse.csr_array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])) and not graph.directed


def test_one_untidy_row_among_clean_slices(file, convert):
    rows = ([1, 1, 1, 9, 4, 2, 3], [1, 2, 3, 2, 0, 2, 3], [0, 1, 2, 3, 7])
    write_h5sparse(file.create_group("m"), sparse.csr_array(rows, shape=(4, 4)))
    graph = convert(ranks=3)
    assert graph.equals(sparse.csr_array([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [4, 0, 2, 0]]))
    assert "dropped 1 self loops, merged 1 repeated arcs" in graph.log


@pytest.mark.parametrize("value_type", [float, bool])
def test_a_stored_zero_is_an_arc_with_a_warning(file, convert, value_type):
    matrix = MATRIX.astype(value_type)
    matrix.data[5] = 0
    write_h5sparse(file, matrix)
    graph = convert()
    assert graph.matrix.nnz == MATRIX.nnz and "1 stored entries are 0" in graph.log
    assert graph.weighted == (value_type is float)


@pytest.mark.parametrize("write", [write_anndata, write_h5sparse, write_matlab])
@pytest.mark.parametrize("form", ["csr", "csc"])
def test_scipy_and_matlab_layouts(file, convert, write, form):
    write(file.create_group("graph"), MATRIX.asformat(form))
    assert convert().equals(MATRIX)


def test_anndata_names_and_the_choice_of_a_group(file, convert):
    cells = [f"cell {vertex}" for vertex in range(23)]
    file["obs/barcode"] = cells
    file["obs"].attrs["_index"] = "barcode"
    write_anndata(file.create_group("X"), MATRIX[:, :5])
    write_anndata(file.create_group("obsp/connectivities"), MATRIX + MATRIX.T)
    graph = convert()
    assert graph.equals(MATRIX + MATRIX.T) and graph.labels == cells and "--undirected" in graph.log

    write_anndata(file.create_group("obsp/distances"), MATRIX)
    choices = "/obsp/connectivities, /obsp/distances"
    assert choices in convert(status=1) and choices in convert("--group", "obsp", status=1)
    assert "23 × 5" in convert("--group", "X", status=1)
    graph = convert("--group", "obsp/distances", ranks=2)
    assert graph.equals(MATRIX) and graph.labels == cells

    del file["obs/barcode"]
    file["obs/barcode/values"], file["obs/barcode/mask"] = cells, np.zeros(23, dtype=bool)
    assert convert("--group", "/obsp/distances/").labels == cells


@pytest.mark.parametrize("matrix", [MATRIX != 0, sparse.csr_array((4, 4))])
def test_matlab_logical_and_empty_matrices_in_a_struct(file, convert, matrix):
    write_matlab(file.create_group("Problem/A"), matrix)
    graph = convert()
    assert graph.equals(matrix) and not graph.weighted


@pytest.mark.parametrize("ids", [range(-5, 18), range(0, 23 << 40, 1 << 40), range(23, 0, -1)])
def test_ids_are_kept(file, convert, ids):
    write_binsparse(file, MATRIX)
    file["vertex"] = list(ids)
    assert convert().labels == list(ids)
