# Each target first installs the system packages that it lacks, and says so.

# The folder of graphs that the benchmarks read.
GRAPHS ?= ../shared/graphs

# Tests that need the reference data are reported as ignored where it is absent.
SHARED_TESTS := $(if $(wildcard ../shared/formats),--include-ignored)

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
PYTHON := $(TARGET)/venv/bin/python
# Builds the Python package in Cargo's target folder, and installs it in that Python.
DEVELOP := VIRTUAL_ENV=$(TARGET)/venv env -u CONDA_PREFIX $(TARGET)/venv/bin/maturin develop --locked
export MRBC := $(TARGET)/release/mrbc

# Open MPI refuses root, and more ranks than cores, unless told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT := 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM := 1
export OMPI_MCA_rmaps_base_oversubscribe := 1
export PRTE_MCA_rmaps_default_mapping_policy := :oversubscribe

# Under sudo, use the Rust of the user who called it.
ifneq ($(SUDO_USER),)
ifeq ($(shell command -v cargo),)
CALLER := $(shell getent passwd $(SUDO_USER) | cut -d: -f6)
export PATH := $(PATH):$(CALLER)/.cargo/bin
export RUSTUP_HOME := $(CALLER)/.rustup
endif
endif

.NOTPARALLEL:
.PHONY: demo build install test test-features test-parallel-hdf5 test-install test-mpich test-tcp test-slurm lint \
	bench bench-release bench-parallel bench-questions bench-tables bench-resources bench-kernels bench-python \
	strong weak counts table1 bench-tools

demo: build
	$(MRBC) generate kronecker --scale 13 --degree 16 -o $(TARGET)/demo.h5
	mpirun -n 2 $(MRBC) bc $(TARGET)/demo.h5 -o $(TARGET)/demo-scores.h5

build:
	@.ci/packages build
	cargo build --release --locked

install:
	@.ci/packages build
	cargo install --locked --path .

test:
	@.ci/packages build test
	@.ci/venv $(TARGET)/venv tests/python/requirements.txt
	cargo test --locked -- $(SHARED_TESTS)
	$(DEVELOP)
	MRBC=$(TARGET)/debug/mrbc $(PYTHON) -m pytest -q tests/python

# The library with no MPI, HDF5, Parquet or program, and then each of those by itself.
test-features:
	@.ci/packages build
	cargo test --locked --no-default-features
	for features in "" cli hdf5 mpi parquet; do \
		cargo clippy --locked --no-default-features --features "$$features" -- -D warnings || exit; \
	done

test-parallel-hdf5:
	@.ci/packages build test parallel-hdf5
	cargo test --locked --features parallel-hdf5 --test suite -- $(SHARED_TESTS) paths:: path_outputs:: hardly_any full_disk congest::

test-install:
	@.ci/packages build test
	tests/install.sh $(TARGET)/install

test-mpich:
	@.ci/packages build mpich
	tests/portability.sh mpich $(TARGET)/mpich

test-tcp: build
	tests/portability.sh tcp

test-slurm: build bench-tools
	@.ci/packages slurm
	MRBC_PYTHON=$(PYTHON) tests/slurm.sh

lint:
	@.ci/packages build test lint parallel-hdf5
	@.ci/venv $(TARGET)/venv .ci/requirements.txt
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --all-targets --features parallel-hdf5 -- -D warnings
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check benches examples python tests
	$(PYTHON) -m mypy benches examples python/mrbc python/_mrbc_networkx
	shellcheck -x .ci/run .ci/packages .ci/venv jobs/submit jobs/*.sh jobs/*.sbatch tests/*.sh

bench-tools:
	@.ci/packages test
	@.ci/venv $(TARGET)/venv benches/requirements.txt

bench: build bench-tools
	@.ci/packages bench
	$(PYTHON) benches/compare.py $(GRAPHS) --chart docs/images/ratios.png $(ARGS)

bench-release: build bench-tools
	$(PYTHON) benches/release.py $(GRAPHS) $(ARGS)

bench-parallel: build bench-tools
	$(PYTHON) benches/parallel.py $(GRAPHS) $(ARGS)

bench-questions: build bench-tools
	$(PYTHON) benches/questions.py $(GRAPHS) $(ARGS)

bench-resources: build bench-tools
	$(PYTHON) benches/resources.py $(ARGS)

bench-tables: build bench-tools
	$(PYTHON) benches/tables.py $(GRAPHS) $(ARGS)

bench-python: build bench-tools
	$(DEVELOP) --release
	$(PYTHON) benches/python_calls.py $(GRAPHS) $(ARGS)

bench-kernels:
	@.ci/packages build
	cargo bench --locked --bench kernels

strong weak: build bench-tools
	$(PYTHON) benches/scaling.py $@ --output $(TARGET)/$@ $(ARGS)

counts: build bench-tools
	$(PYTHON) benches/counts.py $(ARGS)

table1: build
	python3 benches/table1.py
