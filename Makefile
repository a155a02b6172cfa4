PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint bench studies

run: .venv/.run
	$(BIN)/momentscope $(ARGS)

test: lint
	sh tests/install-system-packages.sh $(BIN)
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n 2 tests/analytics tests/components $(ARGS)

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
	@$(BIN)/pip install --disable-pip-version-check -r requirements.txt
	@echo "Step 3 of 3: installing Momentscope"
	@$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/.dev: .venv/.run requirements-dev.txt
	@echo "Installing the tools for tests and benchmarks"
	@$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@
