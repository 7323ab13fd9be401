PYTHON ?= python3
PYTHON313 ?= python3.13
BIN := .venv/bin
ENVS ?= build/envs
TESTS ?= -n auto
LAYERS := basics formulations solvers comparisons reports frontend

# Packages are installed uncompiled, so without bytecode each worker would compile them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo quick test test-floors test-3.13 lint types links docs bench validate figures

demo: .venv/.runtime
	$(BIN)/jotrd compare examples/three-devices.toml

# For the edit loop: the tests that are not marked as slow.
quick: lint
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

test: lint types
	$(BIN)/pytest -q -n auto --dist worksteal

# The tests with every dependency at the lower bound that pyproject.toml states.
test-floors: $(ENVS)/floors/.ready links
	$(<D)/bin/pytest -q $(TESTS)

test-3.13: $(ENVS)/3.13/.ready links
	$(<D)/bin/pytest -q $(TESTS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/.dev links
	MYPYPATH=build/links $(BIN)/mypy -p jotrd --exclude frontend/api

# mypy and editors cannot follow `package-dir`, so they get the installed layout as links.
links:
	rm -rf build/links && mkdir -p build/links/jotrd
	cd build/links/jotrd && ln -s ../../../frontend/api/*.py $(addprefix ../../../,$(LAYERS)) .

# The manual, with a reference made from the docstrings. A broken link or anchor fails the build.
docs: .venv/.docs links
	$(BIN)/mkdocs build --strict
	@echo "Open build/site/index.html in a browser."

bench: .venv/.dev
	$(BIN)/python -m benchmarks.run
	$(BIN)/python -m benchmarks.nonconvex
	$(BIN)/python -m benchmarks.octave

validate: .venv/.dev
	$(BIN)/python -m benchmarks.validate
	$(BIN)/python -m benchmarks.validate_models
	$(BIN)/python -m benchmarks.planted_violations
	$(BIN)/python -m benchmarks.every_atom
	$(BIN)/python -m benchmarks.validate_nonconvex

figures: .venv/.dev
	$(BIN)/jotrd compare examples/three-devices.toml --plot docs/images/three-devices.png
	$(BIN)/jotrd reproduce --out build/paper --restart
	cp $(foreach name,table1 table1-tail table1-growth fig6 fig10 jotrd-misses real-radios,build/paper/figures/$(name).svg) docs/images
	$(BIN)/python -m benchmarks.growth docs/images/growth.svg

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ .venv/.runtime

.venv/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[docs]'
	touch $@ .venv/.runtime

$(ENVS)/floors/.ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	sed -n '/^dependencies/,/^\[project.scripts/p' $< | grep -oE '[A-Za-z0-9_.-]+>=[0-9.]+' \
		| sed 's/>=/==/' > $(@D)/floors.txt
	$(@D)/bin/python -m pip install --quiet --no-compile -c $(@D)/floors.txt -e '.[test]'
	touch $@

$(ENVS)/3.13/.ready: pyproject.toml
	$(PYTHON313) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile -e '.[test]'
	touch $@
