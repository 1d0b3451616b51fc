# Each target builds the environment that it needs, from the versions in constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint model constraints

# make run [RECORD=mitdb/208]
run: $(VENV)/.installed
	$(BIN)/eventsim run $${RECORD:+"$$RECORD"}

test: lint
	$(BIN)/pytest -n 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The models that come with the package. docs/adaptive.md lists the databases that the second needs.
model: $(VENV)/.installed
	$(BIN)/eventsim train --profile lean --pool mitdb --seed 0 -o eventsim/model/lean.json
	$(BIN)/eventsim train --profile adaptive --pool mixed --peaks detect --seed 0 \
		-o eventsim/model/adaptive.json

# Pin what the environment holds now.
constraints:
	$(BIN)/python -m pip list --format=freeze \
		--exclude ecg-eventsim --exclude pip --exclude setuptools > constraints.new
	mv constraints.new constraints.txt

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo 'eventsim needs Python 3.11 or later. Name one, as in PYTHON=python3.12.' >&2; exit 2; }
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) -e '.[sim]'
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(INSTALL) -e '.[dev]'
	touch $@
