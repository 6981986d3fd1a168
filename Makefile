# Each target sets up what it needs in .venv. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lint soak bundle bundle-large bundle-multi figures
.PRECIOUS: .venv/has-%

run: .venv/installed
	$(BIN)/parsegrade serve

test: .venv/has-test
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Ten minutes of random faults under load. It needs Postgres and Redis installed, and starts its own.
soak: .venv/has-test
	$(BIN)/python -m benchmarks.soak $(OPTIONS)

# make bundle DATA=folder: rebuild the English bundle, into build/en.
bundle: .venv/has-train
	$(BIN)/python -m parsegrade.training.english $(DATA) build/en

# make bundle-large DATA=folder: rebuild en-large on the shipped en, into build/en-large.
bundle-large: .venv/has-train
	$(BIN)/python -m parsegrade.training.english_large $(DATA) build/en-large

# make bundle-multi DATA=folder: rebuild ud-multi, into build/ud-multi and build/ud-multi-trial.
bundle-multi: .venv/has-train
	$(BIN)/python -m parsegrade.training.ud_multi $(DATA) build/ud-multi

# make figures DATA=folder: measure every figure in the docs. It resumes, unless OPTIONS=--afresh.
figures: .venv/has-benchmark
	$(BIN)/python -m benchmarks $(DATA) $(OPTIONS)

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/has-%: .venv/installed
	$(PIP) --editable '.[$*]'
	touch $@
