PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: book test lab bench

book: $(VENV)/installed
	$(BIN)/simplicial-sis build $(FLAGS)

# The tests build the quick book, and open its pages.
test: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check lib tests notebooks
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest

lab: $(VENV)/installed
	$(BIN)/jupyter lab notebooks $(FLAGS)

bench: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	$(BIN)/python tests/benchmarks/simulator.py
	$(BIN)/python tests/benchmarks/group.py
	$(BIN)/python tests/benchmarks/contacts.py

$(VENV)/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
