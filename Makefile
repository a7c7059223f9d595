PYTHON ?= python3
BIN := .venv/bin

.PHONY: app test lint bench clean

app: .venv/.app
	$(BIN)/bridgeviz $(ARGS)

test: .venv/.test
	$(BIN)/pytest $(ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	for name in speed scale reading page; do $(BIN)/python benchmarks/$$name.py || exit; done

# Numba's cache does not notice an edit to a kernel that lives in another file than its caller.
clean:
	find bridgeviz -name '*.nb[ic]' -delete

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("bridgeviz needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e .
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e '.[$*]'
	touch $@
