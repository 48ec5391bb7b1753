PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

LOWEST := .venv/lowest
FEATURES := plot media transcribe documents serve studio

.PHONY: demo test test-lowest lint

demo: .venv/installed
	$(BIN)/torchtts say "Hello! This is the embedded voice. Its recordings are synthetic, so build one from your own." -o demo.wav

test: .venv/installed-dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

# The tests, with the oldest versions that pyproject.toml allows. The tests' own tools stay new.
test-lowest: .venv/installed
	$(BIN)/python -m pip install uv
	$(BIN)/uv venv --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct $(FEATURES:%=--extra %) pyproject.toml -o $(LOWEST)/versions.txt
	$(BIN)/uv pip install --python $(LOWEST) --constraint $(LOWEST)/versions.txt -e ".[test]"
	$(LOWEST)/$(notdir $(BIN))/python -m pytest -n 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -e .
	touch $@

.venv/installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -e ".[dev]"
	touch $@ .venv/installed
