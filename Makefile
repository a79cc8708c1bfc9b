PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --disable-pip-version-check -r requirements.txt

.PHONY: run test lint lint-js bench wheel wheels requirements

run: $(VENV)/.run
	@$(BIN)/python -m iopl $(ARGS)

test: $(VENV)/.test
	$(BIN)/python -c "import iopl.search; iopl.search.warm_up()"
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Only this target needs Node.
lint-js: node_modules/.package-lock.json
	node_modules/.bin/eslint --max-warnings 0 iopl
	node_modules/.bin/tsc

# One benchmark, which rewrites its figures in docs/: make bench NAME=search
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.$(NAME) $(ARGS)

# The file to hand to those who have no git, in dist/.
wheel: $(VENV)/.test
	$(BIN)/python -m hatchling build --target wheel

# Whether every dependency has a wheel for each system and Python that the README claims.
wheels: $(VENV)/.test
	$(BIN)/python .ci/wheels.py

# After a change to the dependencies in pyproject.toml. ARGS=--upgrade moves every pin.
requirements: $(VENV)/.test
	$(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet \
		--output-file requirements.txt $(ARGS)

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'IOPL needs Python 3.11 or later. Try: make PYTHON=python3.11')"
	@echo "Making a Python environment for IOPL in $(VENV)."
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.run: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing the libraries that IOPL needs. This takes a few minutes, and is done once."
	$(PIP) -e .
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: $(VENV)/.run
	@echo "Installing the tools for \"make $*\"."
	$(PIP) --quiet -e ".[$*]"
	@touch $@
