"""A damaged HDF5 graph gets one message that names the place, alone and on several ranks."""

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
    write_matlab,
)

MATRIX = random_matrix()
LAST = MATRIX.nnz - 1


def put(name, position, value, dtype="int64"):
    def damage(file):
        array = file[name][:].astype(dtype)
        array[position] = value
        replace(file, name, array)

    return damage


def swap(name, data):
    return lambda file: replace(file, name, data)


def claim(**keys):
    return lambda file: describe(file, **keys)


def attributes(**values):
    return lambda file: file.attrs.update(values)


def declare_only(**storage):
    def damage(file):
        del file["indices_1"]
        file.create_dataset("indices_1", shape=(10**15,), dtype="uint8", **storage)

    return damage


def unknown_filter(file):
    heads = file.pop("indices_1")[:]
    dataset = file.create_dataset(
        "indices_1", heads.shape, heads.dtype, compression=300, allow_unknown_filter=True
    )
    dataset.id.write_direct_chunk((0,), heads.tobytes())


def fill_with_three(file):
    file["fill_value"] = [3]
    describe(file, fill=True)


# These lie in one rank's slice, or show only when the slices are put together.
LOCAL_FAULTS = {
    "/pointers_to_1[21]: the pointers fall": put("pointers_to_1", 21, 3),
    f"/indices_1[{LAST}]: 23 is not a vertex": put("indices_1", LAST, 23),
    f"/values[{LAST}]: the weight 0": put("values", LAST, 0),
    "/vertex[22]: this label repeats the one at [0]": swap("vertex", [*range(22), 0]),
    "/vertex[21]: this label repeats the one at [1]": swap("vertex", [*"abcdefghijklmnopqrstubw"]),
    "lacks a reverse": attributes(directed=False),
    "outside the triangle": claim(structure="symmetric_upper"),
}
FAULTS = LOCAL_FAULTS | {
    "the first pointer is 1": put("pointers_to_1", 0, 1),
    f"the last pointer is {LAST}": put("pointers_to_1", -1, LAST),
    "/pointers_to_1[4]: 1000000000000000 is not": put("pointers_to_1", 4, 10**15),
    "/indices_1[2]: -1 is not a vertex": put("indices_1", 2, -1, "int8"),
    "/indices_1[2]: 1.5 is not a vertex": put("indices_1", 2, 1.5, "float32"),
    "/values[2]: the weight NaN": put("values", 2, np.nan, "float64"),
    "/values: it has 3 values": swap("values", [1, 2, 3]),
    "/vertex: it has 2 values, but needs 23": swap("vertex", [1, 2]),
    "/vertex[0]: 9223372036854775808 is not an id": swap("vertex", np.full(23, 2**63, "uint64")),
    "/vertex[0]: a name must be UTF-8": swap("vertex", np.full(23, b"\xff")),
    "must hold integers": swap("pointers_to_1", ["0"] * 24),
    "one dimension": swap("indices_1", np.zeros((2, 2))),
    '"indices_1" is missing': lambda file: file.pop("indices_1"),
    "declares 1000000000000000 values": declare_only(),
    "that the file does not hold": declare_only(chunks=(1000,)),
    "HDF5 filter 300": unknown_filter,
    "23 × 24": claim(shape=[23, 24]),
    "not that of a matrix": claim(shape=[23]),
    "over the limit": claim(shape=[10**15] * 2),
    "it has 24 values, but needs 1000000001": claim(shape=[10**9] * 2),
    "but needs 5": claim(number_of_stored_values=5),
    '"DMATR" cannot be read': claim(format="DMATR"),
    '"banded" is unknown': claim(structure="banded"),
    'not version "2.0"': claim(version="2.0"),
    "joins every pair": fill_with_three,
    "it has no weights": claim(data_types={"values": "iso[bint8]"}),
    "not a Binsparse descriptor": attributes(binsparse="[" * 100_000),
    "must be one UTF-8 string": attributes(binsparse=7),
    "no sparse matrix": lambda file: file.attrs.pop("binsparse"),
    "upgrade mrbc": attributes(mrbc_content="graph", mrbc_format_version=2),
    '"checkpoint" output, not a graph': attributes(mrbc_content="checkpoint"),
}


def the_message(done):
    """The one error of a run that failed."""
    assert done.returncode == 1 and "panicked" not in done.stderr, done.stderr
    assert "HDF5-DIAG" not in done.stderr
    [message] = [line for line in done.stderr.splitlines() if "error: " in line]
    assert message.startswith("mrbc: error: in.h5")
    return message


@pytest.mark.parametrize(
    ("expected", "ranks"),
    [(fault, 0) for fault in FAULTS] + [(fault, 3) for fault in LOCAL_FAULTS],
)
def test_a_fault_is_named(mrbc, tmp_path, expected, ranks):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        write_binsparse(file, MATRIX)
        FAULTS[expected](file)
    done = mrbc("convert", "in.h5", "out.h5", "--weighted", ranks=ranks, status=1)
    assert expected in the_message(done)
    assert not (tmp_path / "out.h5").exists()


def test_a_vast_shape_with_few_entries_is_refused_with_the_ranks_that_it_needs(mrbc, tmp_path):
    with h5py.File(tmp_path / "in.h5", "w") as file:
        write_binsparse(file, MATRIX, "COO", shape=[2**37] * 2)
    done = mrbc("convert", "in.h5", "out.h5", "--memory", "1G", status=1)
    assert "a run would fit on" in the_message(done)


def mutate(group, random):
    """Changes one dataset or attribute of the group."""

    def pick(choices):
        return choices[random.integers(len(choices))]

    numbers = [-1, 0, 1, 22, 23, 24, MATRIX.nnz, 2**31, 2**62]
    name = pick(sorted(group))
    array = group[name][:]
    match random.integers(6):
        case 0 | 1:
            put(name, random.integers(len(array)), pick(numbers))(group)
        case 2:
            replace(group, name, pick([array[1:], array[:0], array[::-1], np.tile(array, 2)]))
        case 3:
            others = [array.astype("S3"), array / 2, array > 3, array[0], h5py.Empty("i4")]
            replace(group, name, pick([*others, array.astype(complex), h5py.SoftLink("/")]))
        case 4 if "binsparse" in group.attrs:
            key = pick(["shape", "format", "structure", "fill", "number_of_stored_values"])
            values = [None, True, "DCSC", "COO", "symmetric_lower", {}, [pick(numbers)] * 2]
            describe(group, **{key: pick([*values, pick(numbers)])})
        case _:
            values = ["", "csr", pick(numbers), [pick(numbers)] * 2, np.nan, h5py.Empty("i4")]
            group.attrs[pick(sorted(group.attrs))] = pick(values)


@pytest.mark.parametrize(("seeds", "ranks"), [(range(150), 0), (range(150, 156), 3)])
def test_a_mutated_file_gives_a_sound_graph_or_one_message(mrbc, tmp_path, seeds, ranks):
    refusals = 0
    for seed in seeds:
        with h5py.File(tmp_path / "in.h5", "w") as file:
            match layout := ["CSR", "CSC", "DCSR", "COO", write_anndata, write_matlab][seed % 6]:
                case str():
                    write_binsparse(file, MATRIX, layout)
                    file["vertex"] = np.arange(23) * 2
                case _:
                    layout(file, MATRIX)
            mutate(file, np.random.default_rng(seed))
        done = mrbc("convert", "in.h5", "out.h5", ranks=ranks, status=None)
        if done.returncode == 0:
            graph = Graph(tmp_path / "out.h5")
            assert len(set(graph.labels)) == graph.matrix.shape[0], seed
        else:
            refusals += bool(the_message(done))
    assert refusals >= len(seeds) // 3
