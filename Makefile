PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
SOURCE := package engine storage api tui cli sessions
CORE_TESTS := tests/engine tests/storage tests/api/commands tests/api/solving tests/api/test_*.py tests/promises tests/docs

.PHONY: run setup dev link quick test lengthy fuzz lint clean

run: setup  ## open the terminal UI; FILE=plans.lp opens that file
	@$(BIN)/paretrail $(if $(FILE),"$(FILE)")

setup: link  ## install, and compile the solver (once)
	@$(BIN)/python -m compileall -q build
	@$(BIN)/paretrail compile

quick: dev setup  ## the core's tests that are not marked slow, on their first seeds
	$(BIN)/python -m pytest -q --quick --durations 3 $(CORE_TESTS)

test: dev setup
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m "not lengthy"

lengthy: dev setup  ## the tests that take seconds each: terminals, crashes, long sessions and the manual's examples
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m lengthy

fuzz: dev setup  ## hold the solvers' rare paths against brute force; DURATION=60 is in seconds
	PYTHONPATH=tests $(BIN)/python -m fuzz --seconds $(or $(DURATION),900)

lint: dev link
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

dev: .venv/dev.done

clean:
	rm -rf .venv build dist *.egg-info

# A strict editable install links each file, so it is made again when one comes or goes.
link: .venv/base.done
	@find $(SOURCE) -type f ! -name '*.pyc' | sort > .venv/files.new
	@cmp -s .venv/files.new .venv/files.done && test -d build || { \
		$(PIP) install --no-deps --no-build-isolation --config-settings editable_mode=strict -e . 2> .venv/link.log \
		&& cp .venv/files.new .venv/files.done || { cat .venv/link.log; exit 1; }; }

.venv/base.done: pyproject.toml constraints.txt
	@echo "Installing paretrail and its libraries into .venv (once, about a minute)"
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(PIP) install -c constraints.txt "setuptools>=77" -e .
	@rm -f .venv/files.done && touch $@

.venv/dev.done: .venv/base.done
	@echo "Installing the development tools"
	@$(PIP) install -c constraints.txt -e ".[dev]"
	@rm -f .venv/files.done && touch $@
