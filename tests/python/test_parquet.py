"""Edge lists in the Parquet files that pyarrow writes."""

import uuid
from decimal import Decimal

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def random_edges(count=9000):
    """Ids with gaps and signs, and no loops or repeats."""
    random = np.random.default_rng(1)
    ends = np.unique(random.integers(-500, 1500, (count, 2)) * 1_000_003, axis=0)
    ends = random.permutation(ends[ends[:, 0] != ends[:, 1]])
    return pa.table({"weight": random.random(len(ends)) + 1, "dst": ends[:, 1], "src": ends[:, 0]})


def expected(table):
    return {(str(row["src"]), str(row["dst"])): row["weight"] for row in table.to_pylist()}


@pytest.fixture
def write(tmp_path):
    def write_table(table, name="g.parquet", **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table(table), tmp_path / name, **options)
        return name

    return write_table


@pytest.mark.parametrize("compression", ["none", "snappy", "zstd", "gzip", "lz4"])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_compressions_and_page_versions(read, write, compression, version):
    table = random_edges()
    write(table, "nameless", compression=compression, data_page_version=version)
    assert read("nameless") == (True, expected(table))


@pytest.mark.parametrize("ranks", [0, 3])
@pytest.mark.parametrize("kind", [pa.int64(), pa.string()])
def test_a_folder_of_parts_is_the_graph_of_its_csv(mrbc, read, write, tmp_path, ranks, kind):
    table = random_edges()
    table.to_pandas().to_csv(tmp_path / "g.csv")
    table = table.cast(pa.schema({"weight": pa.float64(), "dst": kind, "src": kind}))
    write(table[:5000], "g/part-0.snappy.parquet", row_group_size=700)
    write(table[:0], "g/part-1.snappy.parquet")
    write(table[5000:].select([2, 1, 0]), "g/year=2024/part-0.parquet")
    for name in ["_SUCCESS", ".part-0.snappy.parquet.crc", "_common_metadata"]:
        (tmp_path / "g" / name).write_text("crc")
    assert read("g", "--weighted", ranks=ranks) == (True, expected(table))
    mrbc("convert", "g.csv", "csv.h5")
    with h5py.File(tmp_path / "out.h5") as ours, h5py.File(tmp_path / "csv.h5") as theirs:
        assert (ours["vertex"][:] == theirs["vertex"][:]).all()


def test_more_ranks_than_row_groups(read, write):
    name = write({"u": [1, 2, 2], "v": [2, 3, 4], "length": [4, 0, 100]})
    flags = ["--undirected", "--inverse-weights", "--min-weight", "0.1"]
    arcs = {("1", "2"): 0.25, ("2", "1"): 0.25, ("2", "4"): 0.1, ("4", "2"): 0.1}
    assert read(name, *flags, ranks=4) == (False, arcs)


def test_dictionary_names_and_columns_chosen_as_for_csv(read, write):
    table = {
        "when": pa.array([1, 2], pa.timestamp("ns")),
        "tags": [[1], [2, 3]],
        "caller": pa.array(["Zoë", "Lee, Ann"]).dictionary_encode(),
        "callee": pa.array(["Lee, Ann", "日本"], pa.large_string()),
        "minutes": [Decimal("0.10"), Decimal("2.50")],
        "Type": ["Directed", "Undirected"],
    }
    flags = ["--source-column", "caller", "--target-column", "4"]
    arcs = {("Zoë", "Lee, Ann"): 0.1, ("Lee, Ann", "日本"): 2.5, ("日本", "Lee, Ann"): 2.5}
    assert read(write(table), *flags) == (True, arcs)


@pytest.mark.parametrize(
    ("kind", "tail"),
    [
        (pa.int8(), -3),
        (pa.uint32(), 2**32 - 1),
        (pa.float64(), 7),
        (pa.decimal128(20, 0), -7),
        (pa.uint64(), 2**64 - 1),
    ],
)
def test_types_of_ids(mrbc, write, kind, tail):
    name = write({"from": pa.array([tail], kind), "to": pa.array([1], kind)})
    assert f"\n{tail}," in mrbc("bc", name, "-o", "-").stdout


def test_uuids_and_a_pandas_index(read, write, tmp_path):
    tail, head = uuid.UUID(int=1), uuid.UUID(int=2**127)
    name = write({"a": pa.array([tail.bytes], pa.uuid()), "b": pa.array([head.bytes], pa.uuid())})
    assert read(name) == (True, {(str(tail), str(head)): 1})
    pd.DataFrame({"from": [1, 2], "to": [2, 3]}, index=[9, 5]).to_parquet(
        tmp_path / name, index=True
    )
    assert read(name) == (True, {("1", "2"): 1, ("2", "3"): 1})


def test_a_table_with_no_rows(read, write):
    assert read(write(random_edges()[:0]), "--weighted", ranks=2) == (True, {})


@pytest.mark.parametrize("ranks", [0, 2])
def test_nulls_are_refused_by_row(mrbc, read, write, ranks):
    name = write({"src": [1, 2, 3], "dst": [2, 3, None]}, row_group_size=2)
    message = mrbc("bc", name, ranks=ranks, status=1).stderr
    assert 'g.parquet, row 3: this row has no target in "dst"' in message
    write({"src": [1, 2], "dst": [2, 3], "weight": [1.5, None]}, row_group_size=1)
    message = mrbc("bc", name, "--weighted", ranks=ranks, status=1).stderr
    assert "row 2: the weight is missing" in message
    assert np.isnan(read(name, ranks=ranks)[1]["2", "3"])


def test_other_faults_are_named(mrbc, write, tmp_path):
    def refusal(name):
        return mrbc("bc", name, status=1).stderr

    assert "snappy, zstd, gzip" in refusal(write(random_edges(), compression="brotli"))
    assert "neither plain numbers nor text" in refusal(write({"src": [[1]], "dst": [2]}))
    assert "not text" in refusal(write({"src": [b"\xff"], "dst": [b"a"]}))
    assert "--source-column" in refusal(write({"id": [1, 2], "p": [5, 6], "q": [6, 7]}))
    whole = (tmp_path / write(random_edges())).read_bytes()
    for length in [0, 4, len(whole) - 1]:
        (tmp_path / "g.parquet").write_bytes(whole[:length])
        assert "cut short" in refusal("g.parquet")
    pq.write_to_dataset(random_edges(5), tmp_path / "split", partition_cols=["src"])
    assert "do not partition by it" in refusal("split")
    (tmp_path / "split" / "_delta_log").mkdir()
    assert "Delta Lake" in refusal("split")
    (tmp_path / "empty").mkdir()
    assert "a folder with no Parquet files" in refusal("empty")


def test_a_changed_byte_in_the_footer_is_no_crash(mrbc, write, tmp_path):
    path = tmp_path / write({"u": [1], "v": [2]}, store_schema=False, write_statistics=False)
    whole = path.read_bytes()
    footer = int.from_bytes(whole[-8:-4], "little")
    statuses = set()
    # The lowest bit of one of Thrift's numbers is its sign.
    for position in range(len(whole) - 8 - footer, len(whole) - 8 - footer // 2):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :])
        statuses.add(mrbc("convert", path, "out.txt", status=None).returncode)
    assert statuses == {0, 1}
