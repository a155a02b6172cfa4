PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint system kernels bench studies

# Idle BLAS threads spin on the core that the other test process needs.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

# Most of the installed modules are never imported, and Python compiles the others when they are.
test quick lint: PIP_FLAGS := --no-compile
# The tests start dozens of processes, each of which would compile them again.
unexport PYTHONDONTWRITEBYTECODE

run: .venv/.run
	$(BIN)/momentscope $(ARGS)

# The linters, the system's installer and numba each use one core at most, so they run side by side.
test: .venv/.dev
	$(MAKE) --no-print-directory -j 3 kernels lint system
	$(PYTEST) $(ARGS)

quick: .venv/.dev
	$(PYTEST) tests/analytics tests/components $(ARGS)

system: .venv/.dev
	sh tests/install-system-packages.sh $(BIN)

# Once, or else both test processes and their first servers would each compile the same kernels.
kernels: .venv/.dev
	$(BIN)/python -m components.server.warm

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/biome ci --colors=off --error-on-warnings
	$(BIN)/hadolint Dockerfile

bench: .venv/.dev
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.bands
	$(BIN)/python -m benchmarks.start

studies: .venv/.dev
	$(BIN)/python -m benchmarks.studies $(ARGS)

.venv/.run: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	@echo "Step 1 of 3: making a Python environment in .venv"
	@$(PYTHON) -m venv .venv
	@echo "Step 2 of 3: installing $$(grep -c '==' requirements.txt) packages. This takes a few minutes, the first time only."
	@$(BIN)/pip install --disable-pip-version-check $(PIP_FLAGS) -r requirements.txt
	@echo "Step 3 of 3: installing Momentscope"
	@$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/.dev: .venv/.run requirements-dev.txt
	@echo "Installing the tools for tests and benchmarks"
	@$(BIN)/pip install --quiet $(PIP_FLAGS) -r requirements-dev.txt
	@touch $@
