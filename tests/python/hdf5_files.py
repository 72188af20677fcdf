"""Writes a SciPy matrix in other programs' HDF5 layouts, and reads mrbc's graph file back."""

import json

import h5py
import numpy as np
from scipy import sparse


def random_matrix(size=23, seed=1):
    """A directed graph with whole weights, no loops, and some empty rows and columns."""
    random = np.random.default_rng(seed)
    dense = random.integers(1, 100, (size, size)) * (random.random((size, size)) < 0.2)
    np.fill_diagonal(dense, 0)
    dense[[0, 7, size - 1], :] = dense[:, [3, size - 1]] = 0
    return sparse.csr_array(dense.astype(float))


def write_binsparse(group, matrix, form="CSR", index_type="uint64", storage=None, **keys):
    lines = sparse.csr_array(matrix.T if form.endswith("C") else matrix)
    counts = np.diff(lines.indptr)
    arrays = {"indices_1": lines.indices}
    if form.startswith("COO"):
        arrays["indices_0"] = np.repeat(np.arange(len(counts)), counts)
    elif form.startswith("D"):
        arrays["indices_0"] = np.flatnonzero(counts)
        arrays["pointers_to_1"] = np.unique(lines.indptr)
    else:
        arrays["pointers_to_1"] = lines.indptr
    arrays = {name: array.astype(index_type) for name, array in arrays.items()}
    arrays["values"] = lines.data
    for name, array in arrays.items():
        group.create_dataset(name, data=array, **(storage or {}))
    descriptor = {
        "version": "0.1",
        "format": form,
        "shape": matrix.shape,
        "number_of_stored_values": lines.nnz,
        "data_types": {name: array.dtype.name for name, array in arrays.items()},
    }
    group.attrs["binsparse"] = json.dumps({"binsparse": descriptor | keys})


def write_scipy(group, matrix, attributes):
    group["indptr"], group["indices"], group["data"] = matrix.indptr, matrix.indices, matrix.data
    group.attrs.update(attributes)


def write_anndata(group, matrix):
    write_scipy(group, matrix, {"encoding-type": f"{matrix.format}_matrix", "shape": matrix.shape})


def write_h5sparse(group, matrix):
    write_scipy(group, matrix, {"h5sparse_format": matrix.format, "h5sparse_shape": matrix.shape})


def write_matlab(group, matrix):
    columns, logical = sparse.csc_array(matrix), matrix.dtype == bool
    group.attrs["MATLAB_class"] = np.bytes_("logical" if logical else "double")
    group.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
    group["jc"] = columns.indptr.astype("uint64")
    if columns.nnz:
        group["ir"] = columns.indices.astype("uint64")
        group["data"] = columns.data.astype("uint8" if logical else "float64")


def replace(group, name, data):
    group.pop(name, None)
    group[name] = data


def describe(group, **keys):
    """Changes keys of the group's Binsparse descriptor."""
    descriptor = json.loads(group.attrs["binsparse"])["binsparse"]
    group.attrs["binsparse"] = json.dumps({"binsparse": descriptor | keys})


class Graph:
    """mrbc's graph file, checked against what Binsparse requires of CSR."""

    def __init__(self, path):
        with h5py.File(path) as file:
            descriptor = json.loads(file.attrs["binsparse"])["binsparse"]
            types = descriptor["data_types"]
            pointers, heads = file["pointers_to_1"][:], file["indices_1"][:]
            self.weighted = types["values"] != "iso[bint8]"
            values = np.broadcast_to(file["values"][:], heads.shape)
            labels = file["vertex"]
            self.labels = list((labels.asstr() if labels.dtype == object else labels)[:])
            self.directed = bool(file.attrs["directed"])
        assert (descriptor["version"], descriptor["format"]) == ("0.1.0", "CSR")
        assert descriptor["number_of_stored_values"] == len(heads) == pointers[-1]
        assert (types["pointers_to_1"], types["indices_1"]) == (pointers.dtype, heads.dtype)
        self.matrix = sparse.csr_array((values, heads, pointers), shape=descriptor["shape"])
        self.matrix.check_format()
        assert self.matrix.has_canonical_format and not self.matrix.diagonal().any()

    def equals(self, matrix):
        return np.array_equal(self.matrix.toarray(), matrix.toarray())
