PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(wildcard cpmodels/backends/include/* cpmodels/*/native/*)

.PHONY: demo test check format docs sanitize wheel wheel-check benchmark

demo: .venv/installed
	$(BIN)/sidings solve kleine-binckhorst -o plan.json
	$(BIN)/sidings validate kleine-binckhorst plan.json

# The tests start many Python processes. Without cached bytecode, each compiles sidings afresh.
test: .venv/installed
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist worksteal

check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)

format: .venv/installed
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(NATIVE)

docs: .venv/installed
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/_sphinx docs build/docs
	@echo "The manual is in build/docs/index.html."

sanitize: .venv/installed
	bash .ci/sanitize

wheel: .venv/installed
	bash .ci/wheel dist

# Unoptimised code compiles in half the time, and speed is not checked here.
wheel-check: .venv/installed
	CFLAGS=-O0 CXXFLAGS=-O0 bash .ci/wheel

benchmark: .venv/installed
	missed=0; for part in benchmarks benchmarks.horizons benchmarks.delays benchmarks.limits \
			benchmarks.disruptions benchmarks.page; do \
		$(BIN)/python -m $$part || missed=1; \
	done; exit $$missed

.venv/installed: pyproject.toml setup.py $(NATIVE)
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sidings needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev,docs]'
	touch $@
