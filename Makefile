# The same targets serve Windows, where a virtual environment has another layout.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
RUN := "$(BIN)/python"
BENCHMARKS := speed against_release exits scale reading imputation page sliders paper first_run

.PHONY: app check test lint bench figures

app: .venv/.app
	$(RUN) -m bridgeviz $(ARGS)

# About a minute, once the samplers are compiled.
check: lint
	$(RUN) -m pytest -n auto -m "not slow" $(ARGS)

test: .venv/.test
	$(RUN) -m pytest $(ARGS)

lint: .venv/.test
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

bench: .venv/.bench
	$(foreach name,$(BENCHMARKS),$(RUN) benchmarks/$(name).py &&) echo done

# The pictures in docs/figures, and the table of claims in docs/paper.md.
figures: .venv/.test
	$(RUN) docs/figures/draw.py

.venv/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('bridgeviz needs Python 3.11 or later: try make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | .venv/pyvenv.cfg
	$(RUN) -m pip install -e .
	echo installed > $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | .venv/pyvenv.cfg
	$(RUN) -m pip install -e ".[$*]"
	echo installed > $@
