PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
COMPILE := $(BIN)/python -m compileall -q solver app worker migrations client && $(BIN)/python -m solver.warm_up

.PHONY: setup demo serve test lint bench soak image screenshot lock

setup: .venv/.runtime

demo: setup
	$(BIN)/seatplan generate --town --out town
	$(BIN)/seatplan plan town --settings town/settings.json --goal places \
		--budget 6 --budget-unit classes --seats-per-unit 30 --max-extra 60

serve: setup
	$(BIN)/seatplan serve

test: lint
	$(COMPILE)
	$(BIN)/pytest --numprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA)) $(ARGS)

soak: .venv/.dev
	$(BIN)/pytest --capture=no tests/faults/soak.py $(ARGS)

image:
	deploy/build-image $(ARGS)

screenshot: .venv/.dev
	$(BIN)/python -m tests.browser.screenshot

# Needs uv. Unlike pip-compile, it writes no registry's address into the files.
LOCK := uv pip compile pyproject.toml --quiet --universal --no-header --no-annotate --python-version 3.11
lock:
	$(LOCK) --output-file requirements.txt
	$(LOCK) --extra dev --constraints requirements.txt --output-file requirements-dev.txt

.venv/.runtime: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Seatplan needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.12")'
	@echo "Installing Seatplan in .venv and compiling its kernels. This takes a minute or two, once."
	$(PYTHON) -m venv .venv
	$(INSTALL) --requirement requirements.txt
	$(INSTALL) --editable .
	$(COMPILE)
	@touch $@

.venv/.dev: .venv/.runtime requirements-dev.txt
	$(INSTALL) --requirement requirements-dev.txt
	@touch $@
