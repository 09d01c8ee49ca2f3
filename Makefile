# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-long lint generate bench

run: $(VENV)/.base
	$(BIN)/symfat run

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m "not long"

test-long: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m long

# mypy cannot follow the package-dir mapping in a checkout, so it reads a copy laid out as installed.
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	copy=$$(mktemp -d) && trap 'rm -rf "$$copy"' EXIT && cp -r symfat "$$copy" && \
	cp -r derivations generated "$$copy/symfat" && mypy=$$(cd $(BIN) && pwd)/mypy && \
	cd "$$copy" && "$$mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p symfat

generate: $(VENV)/.base
	$(BIN)/symfat generate --out generated
	$(BIN)/python docs/regenerate.py

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/runs.py
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/keywords.py
	$(BIN)/python benchmarks/formulas.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/open_forms.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/damage_rates.py

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.%: $(VENV)/.base
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
