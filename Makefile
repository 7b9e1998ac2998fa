PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEB := PYTHONPATH=packaging $(PYTHON) -m deb
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
# pyproject.toml explains the markers, by which the targets pick their tests.
# Many tests wait for a daemon, so there are twice as many workers as a small machine has cores.
PYTEST := $(BIN)/pytest --numprocesses 4 --dist loadgroup

# The checkout itself is always plain Python. This is a compiled install of it.
export MERGEBOX_COMPILED := $(abspath $(VENV))/compiled
ON_COMPILED := PYTHONPATH="$(MERGEBOX_COMPILED):$(CURDIR)" PYTHONSAFEPATH=1
# The tests start Python thousands of times, and each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE
SOURCES := $(shell find router compiling -name __pycache__ -prune -o -print)

.PHONY: demo deb lock quick test lint-then-plain test-plain test-compiled test-install \
    image image-base test-pi nights fuzz lint bench bench-alsa clean

demo: $(VENV)/.installed
	$(BIN)/mergebox demo

# ARCH=arm64 builds for a Pi. RELEASE=trixie serves that release alone, in half the time.
deb:
	$(DEB) $(ARCH:%=--arch %) $(RELEASE:%=--release %)

lock:
	$(DEB) --lock

VERSION = $(shell $(PYTHON) -Bc 'import router; print(router.__version__)')
PI_PACKAGE = $(or $(PACKAGE),dist/mergebox_$(VERSION)_arm64.deb)
PI_IMAGE = dist/mergebox_$(VERSION).img
PI_BASE := dist/debian-base.img
AS_A_PI := $(PYTHON) packaging/image/emulated.py

# PACKAGE=FILE takes a package that is already built. Else the base is checked before that long wait.
image:
	$(if $(BASE),,$(error Name the image to start from: make image BASE=FILE))
ifndef PACKAGE
	$(AS_A_PI) packaging/image/build.py "$(BASE)"
	$(MAKE) deb ARCH=arm64
endif
	$(AS_A_PI) packaging/image/build.py "$(BASE)" "$(PI_PACKAGE)" $(PI_IMAGE)

image-base:
	$(AS_A_PI) packaging/image/debian-base $(PI_BASE)

quick: lint
	$(PYTEST) --quiet -m 'not slow'

# Compiling and linting take one core each, so they begin together. The bytecode comes first,
# since a new __pycache__ makes its folder look changed, which would mean compiling again.
test: $(VENV)/.developing
	$(BIN)/python -m compileall -q router compiling
	$(MAKE) --jobs 2 $(VENV)/.compiled lint-then-plain
	$(MAKE) test-compiled
	$(BIN)/pytest --numprocesses 3 -m vm

# The compiler keeps its core. With an equal share it would end last, beside an idle one.
lint-then-plain: lint $(VENV)/peers
	nice $(MAKE) test-plain

test-plain: $(VENV)/.developing
	$(PYTEST) -m 'not (only_compiled or both_builds or vm)'

test-compiled: $(VENV)/.compiled
	$(ON_COMPILED) $(PYTEST) -o pythonpath= -m 'also_compiled or only_compiled'
	$(PYTEST) -m both_builds

test-install: $(VENV)/.developing
	MERGEBOX_DEB=$$($(DEB)) && export MERGEBOX_DEB && \
	    $(BIN)/pytest tests/packaging/test_released.py && tests/vm/install $(BIN)/python

.PHONY: test-hotspot
test-hotspot: $(VENV)/.developing
	tests/vm/hotspot $(BIN)/python

# Its package serves trixie alone, so it is kept apart from the real one.
test-pi: export MERGEBOX_PI_BASE = $(PI_BASE)
test-pi: export MERGEBOX_PI_PACKAGE = dist/test-pi/mergebox_$(VERSION)_arm64.deb
test-pi: export MERGEBOX_PI_IMAGE = dist/test-pi/mergebox.img
test-pi: $(VENV)/.developing image-base
	$(DEB) --arch arm64 --release trixie --out dist/test-pi
	$(MAKE) image BASE=$(PI_BASE) PACKAGE=$(MERGEBOX_PI_PACKAGE) PI_IMAGE=$(MERGEBOX_PI_IMAGE)
	MERGEBOX_TEST_PATIENCE=120 $(BIN)/pytest --verbose -rsfEP --timeout 1800 tests/pi

nights: $(VENV)/.compiled
	$(ON_COMPILED) $(BIN)/python -m tests.nights 1 5000

fuzz: $(VENV)/.developing
	$(PIP) atheris
	$(BIN)/python -m tests.fuzz.rtp $(VENV)/fuzzed -artifact_prefix=$(VENV)/ -max_total_time=600

lint: $(VENV)/.developing $(VENV)/typescript
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(VENV)/typescript/node_modules/.bin/tsc --checkJs --project .

bench: $(VENV)/.compiled
	$(ON_COMPILED) $(BIN)/pytest -o pythonpath= bench --benchmark-columns=median,iqr,rounds
	$(ON_COMPILED) $(BIN)/python -m bench $(PARTS)

bench-alsa: $(VENV)/.compiled
	$(ON_COMPILED) tests/vm/alsa-vm --timeout 900 --share bench/results --env PYTHONPATH --env PYTHONSAFEPATH \
	    $(BIN)/python -m bench alsa --scale 0.5 --no-plot --out $(CURDIR)/bench/results/alsa

clean:
	rm -rf $(VENV) dist .*_cache .benchmarks

# An editable install is never compiled. MERGEBOX_PURE spares it fetching mypyc.
$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV) || { echo "On Debian: sudo apt install python3-venv"; exit 1; }
	MERGEBOX_PURE=1 $(PIP) --editable .
	touch $@

$(VENV)/.developing: $(VENV)/.installed
	MERGEBOX_PURE=1 $(PIP) --editable '.[dev]'
	touch $@

# Someone else's network MIDI. Without npm, the tests that need it say so.
$(VENV)/peers: | $(VENV)/.installed
	! command -v npm >/dev/null || \
	    npm install --silent --prefix $@ --omit=optional --ignore-scripts rtpmidi@1.0.0

$(VENV)/typescript: | $(VENV)/.installed
	command -v npm >/dev/null || { echo "On Debian: sudo apt install npm"; exit 1; }
	npm install --silent --prefix $@.new --ignore-scripts typescript@5.9.3
	mv $@.new $@

$(VENV)/.compiled: $(VENV)/.developing $(SOURCES)
	rm -rf $@ "$(MERGEBOX_COMPILED)"
	touch $@.begun
	$(PIP) --no-deps --target "$(MERGEBOX_COMPILED)" .
	mv $@.begun $@
