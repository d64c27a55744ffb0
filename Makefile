# Every target does its own set-up, in a virtual environment in .venv.
#
#   make run                         ten million points, a table and the throughput
#   make build                       every instruction set; `make run` builds only this CPU's best
#   make test [TESTS=path]           the tests
#   make test-frameworks             those of fastail.jax and fastail.torch
#   make test-3.12, make test-3.13   the tests on another Python, from the path or from pyenv
#   make test-minimum                the tests on the oldest dependencies that are declared
#   make lint                        ruff, cython-lint and mypy
#   make docs                        the manual and the API reference, as a site in build/site
#   make wheel                       a manylinux wheel in dist/, tried without a compiler
#   make bench [BENCH=regex]         the table of comparisons with other libraries
#   make bench-compare BASE=commit   fail if HEAD is slower or less accurate [BENCH=regex]
#   make bench-history               asv's site over recent commits [COMMITS=5] [BENCH=regex]
#   make bench-check                 run every benchmark once, without judging it
#   make sweep [POINTS=1e8]          the worst errors of the normal kernels, in ulps
#   make portability                 the C checks: sanitizers, aarch64 in qemu, Windows in Wine
#   make install-check               install HEAD from a git URL into an empty environment
#   make clean                       remove what was built, but not .venv or asv's results

PYTHON ?= python3
VENV ?= .venv
COMMITS ?= 5
FACTOR ?= 1.15
POINTS ?= 1e8

BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip install -qq --disable-pip-version-check --no-compile
export PATH := $(BIN):$(PATH)

# Installs groups of requirements from pyproject.toml, as in $(call install,run test).
install = "$(BIN)/python" tools/requirements.py $(MINIMUM) $1 > $@.txt && $(PIP) -r $@.txt
# pip would take longer to make bytecode than to install, so Python makes what it needs.
unexport PYTHONDONTWRITEBYTECODE

# These reach the commands through the environment, so that the shell leaves a regex alone.
override BENCH := $(value BENCH)
export BENCH BASE

CYTHON := $(shell find fastail -name '*.pyx' -o -name '*.px[di]')
SOURCES := setup.py $(CYTHON) $(shell find fastail -name '*.[ch]' -o -name '*.def' -o -name '*.json')
BUILT := $(VENV)/.built-all
# Once every instruction set is built, it stays so.
RUNNABLE := $(or $(wildcard $(BUILT)),$(VENV)/.built-best)

.PHONY: run build test test-frameworks test-minimum lint docs wheel clean
.PHONY: bench bench-compare bench-history bench-check sweep
.PHONY: portability find-package-check install-check
.PRECIOUS: $(VENV)/.extra-% $(VENV)/.built-% build/c-%/passed
.DELETE_ON_ERROR:

run: $(RUNNABLE)
	@"$(BIN)/python" examples/throughput.py

build: $(BUILT)

test: $(BUILT) $(VENV)/.extra-test
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder \
	    --ignore tests/frameworks $(TESTS)

# JAX and PyTorch are large, so `make test` leaves them out.
test-frameworks: $(BUILT) $(VENV)/.extra-test $(VENV)/.extra-frameworks
	"$(BIN)/python" -m pytest -n 2 --dist loadfile tests/frameworks tests/test_doctests.py \
	    tests/conventions/test_tensors.py

test-3.%:
	$(MAKE) test VENV=build/venv-3.$* PYTHON='env PYENV_VERSION=3.$* python3.$*'

# Its modules replace those of .venv in fastail/, so the next target there must copy its own back.
test-minimum:
	rm -f $(VENV)/.built-* build/venv-minimum/.built-*
	$(MAKE) test VENV=build/venv-minimum MINIMUM='--minimum build run'

lint: $(VENV)/.extra-lint $(VENV)/.extra-test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" $(CYTHON) examples/cython/*.pyx
	"$(BIN)/mypy"

docs: $(RUNNABLE) $(VENV)/.extra-docs
	"$(BIN)/python" -m sphinx --quiet --fail-on-warning --fresh-env -c docs -d build/doctrees . build/site
	@echo "Open build/site/index.html"

wheel: $(BUILT) $(VENV)/.extra-wheel
	rm -rf dist build/lib.* build/wheel build/wheel-check
	"$(BIN)/python" -m build --no-isolation --wheel --outdir build/wheel > build/wheel.log
	"$(BIN)/auditwheel" repair --strip --wheel-dir dist build/wheel/*.whl
	$(PYTHON) -m venv --without-pip build/wheel-check
	"$(BIN)/python" -m pip --python build/wheel-check/bin/python install -qq --no-compile \
	    --only-binary :all: dist/*.whl
	cd build/wheel-check && env -i bin/fastail tail --rho 0.5 --t 0.99 && env -i bin/fastail config

clean:
	rm -rf build dist *.egg-info $(VENV)/.built-*
	find fastail \( -name '*.so' -o -name '*.dylib' \) -delete

# Set-up

$(VENV)/.tools: pyproject.toml
	@echo "Installing the build tools in $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(call install,build)
	@touch $@

$(VENV)/.extra-%: $(VENV)/.tools
	@echo "Installing the requirements for $*"
	@$(call install,$*)
	@touch $@

# The compiler runs while the dependencies arrive. pip hides a build's progress, so it comes last.
$(VENV)/.built-%: export FASTAIL_BUILD_ISAS = $*
$(VENV)/.built-%: $(VENV)/.tools $(SOURCES)
	@echo "Compiling the kernels (instruction sets: $*) and the Cython modules"
	@$(MAKE) --quiet --no-print-directory $(VENV)/.extra-run & \
	    "$(BIN)/python" setup.py --quiet build_ext --inplace; status=$$?; wait $$! && exit $$status
	@$(MAKE) --quiet --no-print-directory $(VENV)/.installed
	@touch $@

$(VENV)/.installed: $(VENV)/.tools
	@echo "Installing fastail in $(VENV)"
	@$(PIP) --no-build-isolation --no-deps --editable .
	@touch $@

# Benchmarks

bench: $(BUILT) $(VENV)/.extra-bench $(VENV)/.extra-test
	@"$(BIN)/python" -m benchmarks.peers "$$BENCH"

bench-check: $(BUILT) $(VENV)/.extra-bench $(VENV)/.extra-test
	"$(BIN)/python" -m benchmarks._smoke "$$BENCH"
	"$(BIN)/python" -m benchmarks.peers --quick "$$BENCH"

sweep: $(BUILT)
	@"$(BIN)/python" -m tools.normal_ulps $(POINTS)

bench-compare: $(VENV)/.extra-bench
	$(if $(BASE),,$(error Name the commit to compare with: make bench-compare BASE=main))
	@"$(BIN)/asv" machine --yes > /dev/null
	"$(BIN)/python" -m benchmarks._compare --bench="$$BENCH" --factor=$(FACTOR) "$$BASE"

# asv exits with 2 when a benchmark fails, as it does at a commit older than its subject.
bench-history: $(VENV)/.extra-bench
	@"$(BIN)/asv" machine --yes > /dev/null
	"$(BIN)/asv" run --bench="$$BENCH" "HEAD --max-count=$(COMMITS)" || test $$? = 2
	"$(BIN)/asv" publish
	@echo "The site is in .asv/html. To look at it: $(VENV)/bin/asv preview"

# Portability. Each build runs tests/c/check.c on every instruction set that it has, and writes
# the hashes of its results. All must equal those of the Python package's own library.

CMAKE_clang := -DCMAKE_C_COMPILER=clang
# With the kernels' forced inlining, the sanitizers' build would be many times slower.
CMAKE_sanitizers := -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None -DBUILD_SHARED_LIBS=ON \
    -DCMAKE_C_FLAGS='-g -Dalways_inline=unused -fsanitize=address,undefined -fno-sanitize-recover=all'
CMAKE_aarch64 := -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_EXE_LINKER_FLAGS=-static \
    -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
CMAKE_windows := --toolchain tools/windows.cmake -DBUILD_SHARED_LIBS=ON
export WINEPREFIX := $(CURDIR)/build/wine
export WINEDEBUG := -all
CHECKS := $(wildcard tests/c/*) tests/data/kernel_cases.csv

portability: check-sanitizers check-aarch64 check-windows check-clang find-package-check

check-%: build/c-%/passed build/c-package/hashes.txt
	diff --from-file=build/c-package/hashes.txt build/c-$*/hashes-*.txt
	@echo "$*: accurate, and the same bits as the package"

build/c-package/hashes.txt: $(BUILT) $(CHECKS)
	@mkdir -p $(@D)
	eval "$(CC) -O1 -pthread -Ifastail/kernels -Ibuild/generated tests/c/check.c \
	    $$(fastail config --cflags --libs) -o $(@D)/check"
	$(@D)/check tests/data/kernel_cases.csv $@

build/c-%/passed: $(SOURCES) CMakeLists.txt $(CHECKS) $(VENV)/.extra-test
	"$(BIN)/cmake" -S . -B $(@D) --log-level=WARNING -DFASTAIL_CHECKS=ON \
	    -DCMAKE_COMPILE_WARNING_AS_ERROR=ON $(CMAKE_$*)
	+"$(BIN)/cmake" --build $(@D) -- --quiet --no-print-directory
	"$(BIN)/ctest" --test-dir $(@D) --output-on-failure
	@touch $@

find-package-check: build/c-clang/passed
	"$(BIN)/cmake" --install build/c-clang --prefix build/c-prefix
	"$(BIN)/cmake" -S examples/cpp -B build/c-example -DCMAKE_PREFIX_PATH="$(CURDIR)/build/c-prefix"
	+"$(BIN)/cmake" --build build/c-example -- --quiet --no-print-directory
	build/c-example/two_asset
	export PKG_CONFIG_PATH=$$(echo build/c-prefix/lib*/pkgconfig) && \
	    $(CXX) examples/cpp/two_asset.cpp $$(pkg-config --cflags --libs fastail) -o build/c-example/app
	build/c-example/app

install-check:
	rm -rf build/install-check
	$(PYTHON) -m venv build/install-check
	build/install-check/bin/pip install -qq --disable-pip-version-check "git+file://$(CURDIR)"
	cd build/install-check && bin/fastail tail --rho 0.5 --t 0.99 && bin/fastail config
