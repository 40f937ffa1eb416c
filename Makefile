PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# All that the protos have ever offered. They may add to it, and nothing else.
CONTRACT := proto/contract.binpb
KUBECTL := .venv/kubectl/.ready
# A file stays in one process, so that its tests share their stack and their jobs.
PYTEST := $(BIN)/python -m pytest --numprocesses 3 --dist loadfile
NODE_MODULES := $(if $(shell command -v npm),examples/node/node_modules/.package-lock.json)

.PHONY: run test quick trials lowest lint format stubs lock bench setup clean

run: $(READY)  ## Optimise the example
	$(BIN)/sisctl submit examples/oil-terminal.yaml

test: $(READY) $(KUBECTL) $(NODE_MODULES)  ## Run the tests
	$(PYTEST)

quick: $(READY)  ## Run the tests that need no service
	$(PYTEST) -m "not slow and not trial"

trials: $(READY)  ## Run the tests that sit out long faults
	$(BIN)/python -m pytest -m trial

lowest:  ## Install the lowest versions that pyproject.toml allows, and run a job
	$(PYTHON) scripts/lowest.py

lint: $(READY)  ## Check style, types, protos, stubs and imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports --no-logo
	$(BIN)/buf lint proto
	$(BIN)/buf breaking proto --against $(CONTRACT)
	$(BIN)/buf breaking $(CONTRACT) --against proto --config proto/buf.yaml || { echo 'Run `make stubs`.'; exit 1; }
	$(BIN)/python scripts/stubs.py --check

format: $(READY)  ## Format the code
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

stubs: $(READY)  ## Regenerate the Python stubs from proto/, and record the contract
	$(BIN)/buf breaking proto --against $(CONTRACT)
	$(BIN)/buf build proto --exclude-source-info -o $(CONTRACT)
	$(BIN)/python scripts/stubs.py

bench: $(READY)  ## Measure speed and memory; run it on a quiet machine
	$(BIN)/python -m benchmarks.reliability
	$(BIN)/python -m benchmarks.rosters
	$(BIN)/python -m benchmarks.tight_rosters
	$(BIN)/python -m benchmarks.service
	$(BIN)/python -m benchmarks.faults
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.search --growth
	$(BIN)/python -m benchmarks.plants
	$(BIN)/python -m benchmarks.workbooks
	$(BIN)/python -m benchmarks.experience
	$(BIN)/python -m benchmarks.reports

lock: COMPILE := uv pip compile --quiet --universal --python-version 3.11 --generate-hashes --no-header --no-annotate
lock:  ## Pin the dependencies, for development and for the image; needs uv
	$(COMPILE) pyproject.toml --extra dev -o requirements-dev.txt
	$(COMPILE) pyproject.toml -c requirements-dev.txt -o deploy/requirements.txt
	echo hatchling | $(COMPILE) - -c requirements-dev.txt -o deploy/requirements-build.txt

setup: $(READY)  ## Install sisopt and its pinned tools in .venv

$(READY): pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "sisopt needs Python 3.11 to 3.14, not %d.%d; set PYTHON=..." % sys.version_info[:2])'
	@echo "Setting up .venv; this takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes -r requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

$(KUBECTL): tests/deploy/kubectl.txt | $(READY)
	$(BIN)/python -m pip install --quiet --require-hashes --no-deps --upgrade --target $(@D) -r $<
	@mkdir -p $(@D) && touch $@

examples/node/node_modules/.package-lock.json: examples/node/package-lock.json
	npm ci --silent --ignore-scripts --prefix examples/node

clean:  ## Remove .venv and caches
	rm -rf .venv .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache
