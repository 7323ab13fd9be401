PYTHON ?= python3
BIN := .venv/bin
LAYERS := scenarios formulations solvers studies reports

.PHONY: demo test lint types bench validate figures

demo: .venv/.runtime
	$(BIN)/jotrd compare examples/three-devices.toml

test: lint types
	$(BIN)/pytest -q -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow `package-dir`, so it gets the installed layout as a tree of links.
types: .venv/.dev
	rm -rf build/types && mkdir -p build/types/jotrd
	cd build/types/jotrd && ln -s ../../../api/*.py ../../../api/cli $(addprefix ../../../,$(LAYERS)) .
	MYPYPATH=build/types $(BIN)/mypy -p jotrd

bench: .venv/.dev
	$(BIN)/python benchmarks/run.py

validate: .venv/.dev
	$(BIN)/python benchmarks/validate.py

figures: .venv/.dev
	$(BIN)/jotrd compare examples/three-devices.toml --plot docs/images/three-devices.png
	$(BIN)/jotrd reproduce --out build/paper --restart
	cp $(foreach name,table1 table1-growth fig6 jotrd-misses,build/paper/figures/$(name).svg) docs/images
	$(BIN)/python benchmarks/growth.py docs/images/growth.svg

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ .venv/.runtime
