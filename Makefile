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

studies: .venv/.dev
	$(BIN)/python -m benchmarks.studies $(ARGS)

.venv/.run: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv/.dev: .venv/.run requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
