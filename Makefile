# The same targets serve Windows, where a virtual environment has another layout.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
RUN := "$(BIN)/python"
OLDEST := "$(BIN:.venv/%=.venv/oldest/%)/python"
# A file's tests share servers and a browser, so they stay together. tests/conftest.py orders them.
PARALLEL := -n logical --dist loadfile --no-loadscope-reorder
BENCHMARKS := speed accuracy against_release exits one_path scale reading imputation export page sliders paper first_run

.PHONY: app check test oldest lint scripts bench figures

app: .venv/.app
	$(RUN) -m bridgeviz $(ARGS)

# Each compiles first, or every process would compile the same kernels.
check: lint
	$(RUN) -m bridgeviz compile
	$(RUN) -m pytest $(PARALLEL) -m "not slow" $(ARGS)

test: .venv/.test
	$(RUN) -m bridgeviz compile
	$(RUN) -m pytest $(PARALLEL) $(ARGS)

# The quick tests and the live plots, with each dependency at its lower bound.
oldest: export NUMBA_CACHE_DIR = $(CURDIR)/.venv/oldest/compiled
oldest: .venv/.oldest
	$(OLDEST) -m bridgeviz compile
	$(OLDEST) -m pytest $(PARALLEL) -m "not slow" $(ARGS)
	$(OLDEST) -m pytest tests/plot/test_strange_hosts.py tests/server/test_site.py

lint: .venv/.test
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

# It needs Node.js, which nothing else does.
scripts:
	npx --yes @biomejs/biome@2.6.11 lint --error-on-warnings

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

.venv/.oldest: pyproject.toml tests/oldest.txt | .venv/pyvenv.cfg
	$(PYTHON) -m venv .venv/oldest
	$(OLDEST) -m pip install -c tests/oldest.txt -e ".[test]"
	echo installed > $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | .venv/pyvenv.cfg
	$(RUN) -m pip install -e ".[$*]"
	echo installed > $@
