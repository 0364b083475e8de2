PYTHON ?= python3
BIN := .venv/bin

.PHONY: run check test lint bench

run: .venv/.installed
	$(BIN)/python app.py

# For each change: all but the tests that start servers and those marked slow.
check: lint
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow" \
		--ignore tests/browser --ignore tests/hosting

test: .venv/.tools
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.tools
	$(BIN)/python -m pip install -q -c requirements.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(TOPICS)

.venv/.installed: requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	touch $@

.venv/.tools: .venv/.installed pyproject.toml
	$(BIN)/python -m pip install -q -c requirements.txt -e ".[test]"
	touch $@
