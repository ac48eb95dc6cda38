# Needs make, and Python 3.11 to 3.14. Each target sets up .venv first.
# Paths are relative, since make cannot handle one with a space in it.
BIN := .venv/bin
READY := .venv/.ready
SITE := _build/html/.built
SOURCES := _config.yml _toc.yml $(wildcard _build/*.pdf) $(shell find adlib chapters coursework data _ext _static -type f \
	-not -path '*/__pycache__/*' -not -path '*/.*' -not -name '* *')

# Notebook kernels are found on the path. Their problems are too small for threads to pay.
export PATH := $(CURDIR)/$(BIN):$(PATH)
book test quick test-notebooks pdf $(SITE): export OMP_NUM_THREADS := 1
# The tests start hundreds of interpreters, and each would compile adlib again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book test quick test-notebooks lint lint-js lab pdf coursework grade bench data clean always

book: $(READY)
	rm -f $(SITE)
	$(MAKE) $(SITE)

# Every page is written afresh, but a notebook runs only if _build/cache lacks its outputs.
$(SITE): $(READY) $(SOURCES)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/python -m coursework release
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going
	touch $@

# The browser tests look at the built site, so it is built first if it is missing or stale.
test: $(SITE)
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder --nbval-lax --nbval-current-env \
		tests adlib chapters coursework/source

quick: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" tests adlib \
		--ignore tests/book --ignore tests/site --ignore tests/coursework

test-notebooks: $(SITE)
	sh scripts/run-notebooks.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The one target that needs Node.
lint-js:
	npm ci --silent
	npx biome ci --error-on-warnings
	npx tsc

# Jupyter asks for the flag before it runs as root, as it must in many containers.
lab: $(READY)
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) chapters/00-introduction.ipynb

pdf: coursework
	rm -rf _build/print
	$(BIN)/jupyter-book build . --builder latex --path-output _build/print \
		--warningiserror --nitpick --keep-going
	$(MAKE) -C _build/print/_build/latex LATEXMKOPTS="-silent -halt-on-error"
	cp _build/print/_build/latex/prices-as-resistances.pdf _build/

coursework: $(READY)
	$(BIN)/python -m coursework release

grade: $(READY)
	@test -n "$(SUBMISSIONS)" || { echo "Name the zip or the folder: make grade SUBMISSIONS=week1.zip"; exit 2; }
	$(BIN)/python -m coursework grade "$(SUBMISSIONS)" $(if $(ROSTER),--roster "$(ROSTER)") $(GRADE_OPTIONS)

bench: $(READY)
	for name in pricing selection extended day arrivals competition trips workbench grading; do \
		$(BIN)/python -m benchmarks.$$name || exit; done

data: $(READY)
	$(BIN)/python data/rebuild.py

# Grades are kept: they may hold marks that were entered by hand.
clean:
	rm -rf _build/html _build/.doctrees _build/jupyter_execute _build/print _build/coursework \
		_build/notebooks _build/cache _build/*.pdf

$(READY): always
	@PYTHON="$(PYTHON)" sh scripts/environment.sh
