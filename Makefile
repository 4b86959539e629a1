PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN = .venv/bin
# uv installs the pinned versions in seconds; it is itself installed by pip.
INSTALL = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt

SIZE ?= 60
SEED ?= 1
PACKAGES ?= valuation solvency outlook assets

.PHONY: run test integration drill mutants lint benchmarks docs catalogues constraints

run: .venv/.product
	$(BIN)/orsaflow run $(STUDY)

test: .venv/.tests
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m "not integration"

integration: .venv/.tests
	$(BIN)/python -m pytest -m integration

drill: .venv/.tests
	DRILL_KILLS=50 $(BIN)/python -m pytest tests/integration/test_crash_drill.py

mutants: .venv/.mutants
	$(BIN)/python -P benchmarks/mutants.py --size $(SIZE) --seed $(SEED) --packages $(PACKAGES)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	bash .ci/typecheck

benchmarks: .venv/.tests
	$(BIN)/python benchmarks/run.py

docs: .venv/.product
	$(BIN)/python docs/generate.py

catalogues: .venv/.product
	$(BIN)/orsaflow catalogue orsaflow/report/languages/fr.po --language fr
	$(BIN)/orsaflow catalogue orsaflow/report/languages/nl.po --language nl

constraints: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate \
		--quiet -o constraints.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable .
	@touch $@

.venv/.tests: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable ".[test,lint]"
	@touch $@ .venv/.product

.venv/.mutants: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --editable ".[mutants]"
	@touch $@
