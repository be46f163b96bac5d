PYTHON ?= python3
BIN := .venv/bin

.PHONY: run setup test test-long faults lint coverage translations bench

run: .venv/.product
	$(BIN)/mezzanotte up --demo

setup: .venv/.dev

test: WHICH := not long
test-long: WHICH := long
test test-long: .venv/.dev
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -m "$(WHICH)" --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

faults: .venv/.dev
	FAULTS=$(or $(COUNT),200) SEED=$(or $(SEED),1) $(BIN)/pytest tests/faults --capture=no --quiet

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -W ignore manage.py makemigrations --check --dry-run
	$(BIN)/python -m tests.coverage.generate --check
	$(BIN)/python -m portal.language --check

coverage: .venv/.dev
	$(BIN)/python -m tests.coverage.generate

translations: .venv/.dev
	$(BIN)/python -m portal.language

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Mezzanotte needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv"
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, with the $* tools"
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@ .venv/.product
