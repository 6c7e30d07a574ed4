PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt

# Few of the installed modules are ever imported, so Python compiles and keeps those as it meets them.
unexport PYTHONDONTWRITEBYTECODE

# Every matrix here is small, so BLAS threads only compete with the parallel test workers.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo lab test lint export outputs docs install-check bench calibration maxima clean

demo: .venv/.library  ## which distributions fit the lung cancer data?
	@$(BIN)/survgof --example lung

lab: .venv/.library  ## open the book in JupyterLab
	$(PIP) --editable ".[notebooks]"
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/nbs/index.ipynb --allow-root  # containers run as root

test: .venv/.tools  ## every check that CI makes
	$(MAKE) --jobs 2 lint docs
	$(BIN)/python scripts/run_notebooks.py
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal

lint: .venv/.tools  ## the export, style, types and layers
	$(BIN)/python scripts/check_export.py
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

export: .venv/.tools  ## format the notebooks and write the library and the reference
	$(BIN)/ruff format --quiet
	$(BIN)/nbdev_export
	$(BIN)/python scripts/api_reference.py

outputs: export  ## run notebooks (all, or NB=path) and save their outputs
	$(BIN)/python scripts/run_notebooks.py --save $(NB)

docs: .venv/.tools  ## render the site into _site/
	$(BIN)/python scripts/build_site.py

install-check: .venv/.tools  ## clean installs, the book, and the tests on the oldest dependencies
	$(BIN)/python scripts/check_install.py

bench: .venv/.tools  ## speed beside the peers
	$(BIN)/python -m benchmarks.speed

calibration: .venv/.tools  ## the long study of level and power
	$(BIN)/python -m benchmarks.calibration
	$(BIN)/python -m benchmarks.diagnosis
	$(BIN)/python -m benchmarks.rounding

maxima: .venv/.tools  ## the stress study of the search, and the sweep of SciPy's distributions
	$(BIN)/python -m benchmarks.maxima
	$(BIN)/python -m benchmarks.scipy_sweep

clean:
	rm -rf .venv _proc _site build dist *.egg-info

.venv/.library: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	@touch $@

.venv/.tools: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable ".[dev]"
	@touch $@ .venv/.library
