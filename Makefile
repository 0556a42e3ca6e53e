# `make serve` and `make test` each work alone on a fresh clone.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: serve test quick lint browser

serve: $(VENV)/.has-app
	$(BIN)/voterviz serve $(ARGS)

test: $(VENV)/.has-dev browser
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

# The core, for daily work: all but the browsers, the servers and the longest surveys.
SLOW = browser server test_docs.py test_packaging.py lessons/test_shipped_lessons.py \
  plots/test_captions.py readers/test_judging.py running/test_cluster.py
quick: $(VENV)/.has-dev
	$(BIN)/pytest --numprocesses 2 $(SLOW:%=--ignore=tests/%) $(ARGS)

lint: $(VENV)/.has-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/deptry voterviz
	npx prettier --check assets/scripts tests/scripts
	npx eslint assets/scripts tests/scripts
	npx tsc

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@

# The tests use an installed Chromium if there is one, then Debian's, then Playwright's own.
browser: $(VENV)/.has-dev
	@[ -n "$$CHROMIUM" ] || command -v chromium || command -v chromium-browser \
	  || command -v google-chrome \
	  || { [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release && apt-get update -q \
	       && DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends \
	          chromium fonts-dejavu-core; } \
	  || $(BIN)/playwright install --with-deps chromium

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("voterviz needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable .
	touch $@

$(VENV)/.has-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --editable '.[dev]'
	touch $@ $(VENV)/.has-app
