PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# QEMU takes all the cores that it can get, so these run apart from the other tests.
IN_VM := tests/end_to_end/test_vm.py

.PHONY: demo test lint bench clean

demo: $(VENV)/.installed
	$(BIN)/mergebox demo

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --ignore $(IN_VM)
	$(BIN)/pytest --numprocesses 3 $(IN_VM)

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.developing
	$(BIN)/pytest bench --benchmark-columns=median,iqr,rounds
	$(BIN)/python -m bench

clean:
	rm -rf $(VENV) dist .*_cache .benchmarks

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV) || { echo "On Debian: sudo apt install python3-venv"; exit 1; }
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
