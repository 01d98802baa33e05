PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo sandbox install test lint generate bench chaos soak image e2e kind

demo: $(VENV)/.sandbox
	$(BIN)/lacs demo $(if $(TRACE),--trace "$(TRACE)") $(if $(START),--start "$(START)")

sandbox: $(VENV)/.sandbox
	$(BIN)/lacs sandbox

install: $(VENV)/.dev

# The cluster tests mostly wait, so more workers than cores still pays.
test: $(VENV)/.dev
	$(BIN)/pytest -n 3 --dist loadfile $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generate: $(VENV)/.dev
	$(BIN)/python -m tools.generate

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("lacs needs Python 3.11 or later: run make PYTHON=/path/to/python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.%: pyproject.toml | $(BIN)/python
	@echo "Installing lacs with its $* extra into $(VENV)"
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
