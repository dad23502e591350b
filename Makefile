PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-adapters lint bench stress validation docs pin

demo: .venv/.run
	$(BIN)/openmdao-hx run models/recuperator_free_fins.toml --out results

test: .venv/.test
	$(BIN)/python -m pytest -n auto -rs -m "not slow"

test-slow: .venv/.test
	$(BIN)/python -m pytest -n auto -rs -m slow

# In an environment of their own, so that pyCycle's older NumPy stays out of the other tests.
test-adapters: .venv-adapters/.ready
	.venv-adapters/bin/python -c "import aviary, openconcept, pycycle"
	.venv-adapters/bin/python -m pytest -n auto -rs tests/adapters

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv-adapters/.ready
	.venv-adapters/bin/python -m benchmarks

stress: .venv/.run
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.stress

validation: .venv-adapters/.ready
	.venv-adapters/bin/python -m validation

docs: .venv/.run
	$(BIN)/python docs/make_reference.py

pin: .venv-adapters/.ready
	.venv-adapters/bin/python tests/public_names.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# OpenConcept asks for NumPy 1, but its exchanger runs on 2.
.venv-adapters/.ready: pyproject.toml
	$(PYTHON) -m venv .venv-adapters
	.venv-adapters/bin/python -m pip install --quiet --editable ".[test,aviary,pycycle]"
	.venv-adapters/bin/python -m pip install --quiet --no-deps openconcept==1.2.6
	touch $@
