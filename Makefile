PYTHON ?= python3
# Tests run against an installed wheel, in an environment of their own.
TEST_ENV := build/test-env
TOOLS ?= $(TEST_ENV)/bin
LOWEST_ENV := build/lowest-env
LOWEST_INSTALL := $(LOWEST_ENV)/bin/pip install --quiet --constraint $(LOWEST_ENV)/floors.txt
DEMO := build/demo
KERNELS := $(wildcard touaco/*/*.pyx touaco/*/*.pxd touaco/*/*.pxi)

.PHONY: demo schema test pytest test-lowest lint sanitize clean

demo: .venv/installed
	mkdir -p $(DEMO)
	.venv/bin/touaco solve instances/gear-works/week.yaml --effort 0.2 \
		--schedules $(DEMO)/all.csv --format table
	.venv/bin/touaco report instances/gear-works/week.yaml $(DEMO)/all.csv --deadline "Fri 22:00" \
		--against instances/gear-works/own-plan.csv -o $(DEMO)/plan.html --quiet
	@echo "Open the page in a browser: $(abspath $(DEMO))/plan.html"

schema: .venv/installed
	.venv/bin/python -m touaco.formats._instances.schema > formats/instance.schema.json

test: $(TEST_ENV)
	rm -rf build/lib.*
	$(TOOLS)/pip install --quiet --no-compile ".[test,lint]"
	$(MAKE) -j2 lint pytest

# The page's tests form a group, which shares one browser. Hundreds of tests start a process, and
# each would compile all its modules anew where bytecode is switched off.
pytest:
	PYTHONDONTWRITEBYTECODE= $(TOOLS)/pytest -q -rfEs --numprocesses auto --maxprocesses 4 --dist loadgroup

# Turns each "name>=floor" of pyproject.toml into name==floor, those of the build included.
test-lowest:
	rm -rf build/lib.*
	$(PYTHON) -m venv --clear $(LOWEST_ENV)
	grep -Eo '"[][a-z0-9-]+>=[0-9.]+' pyproject.toml \
		| sed -E 's/"|\[.*\]//g; s/>=/==/' > $(LOWEST_ENV)/floors.txt
	$(LOWEST_INSTALL) setuptools cython
	$(LOWEST_INSTALL) --no-build-isolation ".[test]"
	$(LOWEST_ENV)/bin/pytest -q

# mypy and import-linter do not follow the mapping of cli/ and formats/, so they get a copy.
# In it, each kernel's imports and cimports also stand in a Python file, for import-linter to see.
lint:
	$(TOOLS)/ruff check .
	$(TOOLS)/ruff format --check .
	PATH="$(abspath $(TOOLS)):$$PATH" cython-lint $(KERNELS)
	rm -rf build/linted && mkdir -p build/linted
	cp -R touaco build/linted && cp -R cli formats build/linted/touaco
	cd build/linted && "$(abspath $(TOOLS))/mypy" --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p touaco
	@for kernel in $(KERNELS); do \
		sed -nE 's/^from (touaco[a-z_.]*) c?import.*/import \1/p' $$kernel \
			>> build/linted/$${kernel%.*}.py; \
	done
	cd build/linted && "$(abspath $(TOOLS))/lint-imports" ../../pyproject.toml --no-cache

# Needs GCC. A bounds check that fails without the GIL is reported as an unraisable exception.
sanitize: build/checked-env
	TOUACO_CHECKED=1 $</bin/pip install --quiet ".[test]"
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0 \
		$</bin/pytest -q -W error::pytest.PytestUnraisableExceptionWarning \
		--ignore tests/cli/test_report_in_browser.py

clean:
	rm -rf .venv build dist *.egg-info touaco/*/*.so

.venv $(TEST_ENV) build/checked-env:
	$(PYTHON) -m venv $@

.venv/installed: pyproject.toml setup.py $(KERNELS) | .venv
	.venv/bin/pip install --quiet --editable ".[plot,excel]"
	touch $@
