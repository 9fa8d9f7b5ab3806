PYTHON ?= python3
VENV ?= .venv
LOCK ?= requirements.lock
BIN := $(VENV)/bin
READY := $(VENV)/.installed
NOTEBOOKS := $(wildcard book/*.ipynb book/*/*.ipynb)

# Chapters and tests run side by side, so each process keeps to one thread.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
unexport MPLBACKEND

.PHONY: help book test refresh lint test-browser pdf lab bench results lock clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1: \2/p' Makefile

$(READY): $(LOCK) pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement $(LOCK)
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

book: $(READY) ## Rerun every chapter and render the book
	$(BIN)/python -m tools.book

test: $(READY) ## Run the tests and doctests, and verify the stored outputs
	$(BIN)/python -m pytest -q -n auto --dist worksteal
	$(BIN)/python -m pytest -q -n auto --dist loadscope --nbval --nbval-current-env book

refresh: $(READY) ## Store new outputs, for all chapters or for CHAPTERS="book/..."
	$(BIN)/python -m tools.chapters $(CHAPTERS)

lint: $(READY) ## Run ruff and mypy, and check the workflow and the citation file
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format CITATION.cff

_build/html/index.html: $(READY) _config.yml _toc.yml $(NOTEBOOKS) $(wildcard book/*.md book/*/*.md book/_static/*)
	$(BIN)/python -m tools.book

test-browser: _build/html/index.html ## Test the rendered book in Chromium
	$(BIN)/python -m pytest -q -n auto tests/browser/*.py

pdf: _build/html/index.html ## Print the book as one PDF, with Chromium
	$(BIN)/python -m tools.pdf

lab: $(READY) ## Open the chapters in JupyterLab
	JUPYTER_PATH="$(abspath $(VENV))/share/jupyter" PATH="$(abspath $(BIN)):$$PATH" $(BIN)/jupyter-lab book

bench: $(READY) ## Time flexlib against PyPSA and plain CVXPY; STORE=1 keeps the result
	$(BIN)/python -m tools.bench $(if $(STORE),--store)

results: $(READY) ## Rebuild the fitted day and data/results from measured files
	$(BIN)/python -m tools.results
	$(BIN)/python -m tools.south_australia

lock: ## Pin the newest dependencies; needs uv
	uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml --output-file $(LOCK)

clean: ## Remove the rendered book
	rm -rf _build
