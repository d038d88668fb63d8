# Each target sets up what it needs in .venv. Only Python 3.11 or later and make are required.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)-oldest
# Test processes run side by side, so each gets one BLAS thread.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
PIP := -m pip install --quiet --disable-pip-version-check

.PHONY: help demo test lab edit docs notebooks export lint oldest bench survey accuracy studies faults

help: ## List the targets. Most take options as ARGS="..."
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

demo: $(VENV)/has-core ## Fit Old Faithful, print the summary and write demo.png
	$(BIN)/logspline-nb fit logspline_nb/data/files/faithful.csv --column eruptions --plot demo.png

test: $(VENV)/has-test ## Run the tests and every notebook
	$(ONE_THREAD) $(BIN)/python -m pytest -q -rs -n auto --dist worksteal $(ARGS)

lab: $(VENV)/has-lab ## Open your own copy of the book, in logspline-book/, in JupyterLab
	$(BIN)/logspline-nb lab $(ARGS)

edit: $(VENV)/has-dev ## For contributors: open the source notebooks, in nbs/, in JupyterLab
	$(BIN)/logspline-nb lab nbs $(ARGS)

docs: $(VENV)/has-dev ## Build the site in docs/_build/html
	$(BIN)/sphinx-build -q -W --keep-going -E -c docs -d docs/_build/doctrees . docs/_build/html

export: $(VENV)/has-dev ## Format the notebooks and export the modules
	$(BIN)/ruff format -q .
	$(DENO) fmt -q
	$(BIN)/nbdev-export

notebooks: export ## Export, then run the notebooks and store their outputs
	$(BIN)/python tools/refresh.py $(ARGS)

lint: $(VENV)/has-dev ## Check style and types, and that the modules match the notebooks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(DENO) lint -q
	$(DENO) fmt -q --check
	$(BIN)/mypy
	$(BIN)/python tools/check_export.py

oldest: $(OLDEST)/ready ## Run the tests on the oldest versions that settings.ini allows
	$(ONE_THREAD) $(OLDEST)/bin/python -m pytest -q -rs -n auto --dist worksteal $(ARGS)

bench: $(VENV)/has-test ## Time the fits and the explorers
	$(BIN)/python bench/speed.py $(ARGS)

survey: $(VENV)/has-dev ## Fit many real columns and survival data sets
	$(BIN)/python bench/survey.py $(ARGS)

accuracy: $(VENV)/has-dev ## Measure the error, the shape and the limits, on known densities and on real data
	$(BIN)/python bench/accuracy.py $(ARGS)
	$(BIN)/python bench/shape.py $(ARGS)
	$(BIN)/python bench/held_out.py
	$(BIN)/python bench/modes.py
	$(BIN)/python bench/kaplan_meier.py
	$(BIN)/python bench/groups.py

faults: $(VENV)/has-test ## Check that the tests catch a small error in each formula
	$(ONE_THREAD) $(BIN)/python bench/faults.py $(ARGS)

studies: $(VENV)/has-core ## Finish the simulation studies; ARGS=--fresh runs them again
	$(BIN)/python -m logspline_nb.studies.run $(ARGS)

$(BIN)/pip $(OLDEST)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(@:/bin/pip=)

# A has-EXTRA file records an install, which is repeated only when the requirements change.
$(VENV)/has-%: settings.ini setup.py pyproject.toml | $(BIN)/pip
	@echo "Installing into $(VENV) (once; this can take a few minutes)"
	$(BIN)/python $(PIP) -e ".$(if $(filter core,$*),,[$*])"
	@touch $@ $(VENV)/has-core $(if $(filter test dev,$*),$(VENV)/has-lab $(VENV)/has-test)

$(OLDEST)/ready: settings.ini setup.py pyproject.toml | $(OLDEST)/bin/pip
	grep -E '^(lab_|sklearn_)?requirements' settings.ini | tr ' ' '\n' | sed -n 's/>=/==/p' > $(OLDEST)/floors.txt
	$(OLDEST)/bin/python $(PIP) -c $(OLDEST)/floors.txt -e ".[test]"
	@touch $@
