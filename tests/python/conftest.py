"""Runs the binary that the environment variable MRBC names, in each test's own folder."""

import os
import shutil
import subprocess

import h5py
import numpy as np
import pytest

# Ranks share few cores, and talk over shared memory and loopback only.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}


@pytest.fixture
def mrbc(tmp_path):
    """mrbc(*arguments, ranks=0, status=0) runs in tmp_path, under mpirun if ranks is given.

    It checks the exit status, unless that is None, and returns the finished process.
    """
    binary = shutil.which(os.environ.get("MRBC", "mrbc"))
    assert binary, "set MRBC to the path of the mrbc binary"
    environment = {**os.environ, **MPI_SETTINGS, "TMPDIR": str(tmp_path)}
    environment.pop("RUST_LOG", None)

    def run(*arguments, ranks=0, status=0):
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        done = subprocess.run(
            [*launcher, os.path.abspath(binary), *map(str, arguments)],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=120,
            check=False,
        )
        assert status in (None, done.returncode), done.stderr
        return done

    return run


@pytest.fixture
def read(mrbc, tmp_path):
    """read(path, *flags) gives whether the graph is directed, and the weight of each arc."""

    def convert(path, *flags, ranks=0):
        assert "warning" not in mrbc("convert", path, "out.h5", *flags, ranks=ranks).stderr
        with h5py.File(tmp_path / "out.h5") as file:
            labels = [v.decode() if isinstance(v, bytes) else str(v) for v in file["vertex"][:]]
            tails = np.repeat(labels, np.diff(file["pointers_to_1"][:]).astype(int))
            heads = [labels[head] for head in file["indices_1"][:]]
            weights = np.broadcast_to(file["values"][:], len(heads))
            arcs = zip(tails, heads, strict=True)
            return bool(file.attrs["directed"]), dict(zip(arcs, weights, strict=False))

    return convert
