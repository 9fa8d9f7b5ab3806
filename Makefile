WINDOWS := $(filter Windows_NT,$(OS))
PYTHON ?= $(if $(WINDOWS),python,python3)
VENV ?= .venv
LOCK ?= requirements.lock
BIN := $(VENV)/$(if $(WINDOWS),Scripts,bin)
# The project's lock pins every extra, so it only constrains. Any other is installed whole.
PINS := $(if $(filter requirements.lock,$(LOCK)),--constraint,--requirement) $(LOCK)
# Most modules are never imported, so compiling them all would waste time and space. The others
# must keep their bytecode after the first import, or each chapter would compile them again.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile $(PINS)
# $(WITH)-lab stands for the environment with the extra `lab` of pyproject.toml, and so on.
WITH := $(VENV)/.with
BIOME := tools/biome/node_modules/.bin/biome
NOTEBOOKS := $(wildcard book/*.ipynb book/*/*.ipynb)

# Chapters and tests run side by side, so each process keeps to one thread.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
unexport MPLBACKEND

.PHONY: help book check test test-sweeps refresh lint test-browser test-released test-site pdf lab bench results rts jepx sessions lock clean
.NOTPARALLEL:

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1: \2/p' Makefile

$(addprefix $(WITH)-,book check lab test browser pypsa sessions dev): $(WITH)-%: $(LOCK) pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) setuptools
	$(INSTALL) --no-build-isolation --editable ".[book,$*]"
	@touch $(WITH)-book $@

book: $(WITH)-book ## Rerun every chapter and render the book
	$(BIN)/python -m tools.book

check: $(WITH)-check ## Does the paper reproduce? Verify the stored Table 1 and Figures 1 to 3
	@$(BIN)/python -m tools.check

test: $(WITH)-test ## Run the tests and doctests, and verify the stored outputs
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not sweep"
	$(BIN)/python -m pytest -q -n auto --dist loadscope --nbval --nbval-current-env $(NOTEBOOKS)

test-sweeps: $(WITH)-test ## Run the long tests: each chapter with other parameters, and seeded sweeps
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m sweep

test-released: $(WITH)-test ## Hold today's library to each release: its chapters, names, flags and files
	$(BIN)/python -m pytest -q -n auto tests/released

refresh: $(WITH)-book ## Store new outputs, for all chapters or for CHAPTERS="book/..."
	$(BIN)/python -m tools.chapters $(CHAPTERS)

$(BIOME): tools/biome/package-lock.json
	@npm --version >/dev/null || { echo "Linting the JavaScript needs Node.js and npm."; exit 1; }
	cd tools/biome && npm ci --silent --ignore-scripts --no-audit --no-fund
	@touch $@

lint: $(WITH)-dev $(BIOME) ## Run ruff, mypy, import-linter and Biome, and check the workflow and the citation file
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIOME) ci --error-on-warnings
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

_build/html/index.html: _config.yml _toc.yml $(NOTEBOOKS) $(wildcard book/*.md book/*/*.md book/_static/* book/flexbook/*.* book/flexbook/*/*.* book/flexbook/live/*/*.js tools/myst.py tools/site/*.*) $(LOCK) | $(WITH)-book
	$(BIN)/python -m tools.book

test-browser: $(WITH)-test $(WITH)-browser $(WITH)-lab _build/html/index.html ## Test the rendered book in Chromium
	$(BIN)/python -m pytest -q -n auto tests/browser/*.py

test-site: $(WITH)-test $(WITH)-browser _build/html/index.html ## Run a chapter from the built site alone, in a new environment
	$(BIN)/python -m pytest -q tests/site/*.py

pdf: $(WITH)-browser _build/html/index.html ## Print the book as one PDF, with Chromium
	$(BIN)/python -m tools.pdf

lab: $(WITH)-lab ## Open the chapters in JupyterLab
	JUPYTER_PATH="$(abspath $(VENV))/share/jupyter" PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter-lab book

bench: $(WITH)-pypsa ## Time flexlib against PyPSA and plain CVXPY, and its search; STORE=1 keeps the result
	$(BIN)/python -m tools.bench $(if $(STORE),--store)
	$(BIN)/python -m tools.bench_search $(if $(STORE),--store)

results: $(WITH)-book ## Rebuild the fitted day and data/results from measured files
	$(BIN)/python -m tools.results
	$(BIN)/python -m tools.south_australia
	$(BIN)/python -m tools.designs
	$(BIN)/python -m tools.guarantees
	$(BIN)/python -m flexbook.ledger

rts: $(WITH)-book ## Rebuild the stored year on RTS-GMLC; resumes if interrupted
	$(BIN)/python -m tools.rts

jepx: $(WITH)-book ## Rebuild the fit of JEPX's curves, and the stored year of real bids; resumes if interrupted
	$(BIN)/python -m tools.jepx

sessions: $(WITH)-sessions ## Rebuild the fit of the charging sessions, and the results on the real ones
	$(BIN)/python -m tools.sessions

lock: ## Pin the newest dependencies, and check their wheels for each platform; needs uv
	$(PYTHON) -m tools.lock --lock $(LOCK)

clean: ## Remove the rendered book
	rm -rf _build
