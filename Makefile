# Every target does its own set-up, in a virtual environment in .venv.
#
#   make run                         ten million points, a table and the throughput
#   make test [TESTS=path]           the tests
#   make lint                        ruff, cython-lint and mypy
#   make bench [BENCH=regex]         the table of comparisons with other libraries
#   make bench-compare BASE=commit   fail if HEAD is slower or less accurate [BENCH=regex]
#   make bench-history               asv's site over recent commits [COMMITS=5] [BENCH=regex]
#   make bench-check                 run every benchmark once, without judging it
#   make portability                 the C checks: clang, sanitizers, aarch64 under qemu
#   make install-check               install HEAD from a git URL into an empty environment
#   make clean                       remove what was built, but not .venv or asv's results

PYTHON ?= python3
VENV ?= .venv
COMMITS ?= 5
FACTOR ?= 1.15

BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip install -qq --disable-pip-version-check
export PATH := $(BIN):$(PATH)

# These reach the commands through the environment, so that the shell leaves a regex alone.
override BENCH := $(value BENCH)
export BENCH BASE

CYTHON := $(shell find fastail -name '*.pyx' -o -name '*.px[di]')
SOURCES := setup.py $(CYTHON) $(shell find fastail/kernels fastail/include -type f)
BUILT := $(VENV)/.built

.PHONY: run test lint clean bench bench-compare bench-history bench-check
.PHONY: portability find-package-check install-check
.PRECIOUS: $(VENV)/.extra-% build/c-%/passed
.DELETE_ON_ERROR:

run: $(BUILT)
	@"$(BIN)/python" examples/throughput.py

test: $(BUILT) $(VENV)/.extra-test
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(TESTS)

lint: $(VENV)/.extra-lint $(VENV)/.extra-test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/cython-lint" $(CYTHON) examples/cython/*.pyx
	"$(BIN)/mypy"

clean:
	rm -rf build dist *.egg-info $(BUILT)
	find fastail \( -name '*.so' -o -name '*.dylib' \) -delete

# Set-up

$(VENV)/.tools: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) 'pip>=26.3'
	"$(BIN)/python" -c "import tomllib; \
	    print(*tomllib.load(open('$<', 'rb'))['build-system']['requires'], sep='\n')" > $@.txt
	$(PIP) -r $@.txt
	@touch $@

$(VENV)/.extra-%: $(VENV)/.tools
	$(PIP) --no-build-isolation --only-deps '.[$*]'
	@touch $@

$(BUILT): $(VENV)/.tools $(SOURCES)
	$(PIP) --no-build-isolation --editable .
	@touch $@

# Benchmarks

bench: $(BUILT) $(VENV)/.extra-bench $(VENV)/.extra-test
	@"$(BIN)/python" -m benchmarks.peers "$$BENCH"

bench-check: $(BUILT) $(VENV)/.extra-bench $(VENV)/.extra-test
	"$(BIN)/python" -m benchmarks._smoke "$$BENCH"
	"$(BIN)/python" -m benchmarks.peers --quick "$$BENCH"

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
CHECKS := $(wildcard tests/c/*) tests/data/kernel_cases.csv

portability: check-sanitizers check-aarch64 check-clang find-package-check

check-%: build/c-%/passed build/c-package/hashes.txt
	diff --from-file=build/c-package/hashes.txt build/c-$*/hashes-*.txt
	@echo "$*: accurate, and the same bits as the package"

build/c-package/hashes.txt: $(BUILT) $(CHECKS)
	@mkdir -p $(@D)
	eval "$(CC) -O1 -pthread tests/c/check.c $$(fastail config --cflags --libs) -o $(@D)/check"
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

install-check:
	rm -rf build/install-check
	$(PYTHON) -m venv build/install-check
	build/install-check/bin/pip install -qq --disable-pip-version-check "git+file://$(CURDIR)"
	cd build/install-check && bin/fastail tail --rho 0.5 --t 0.99 && bin/fastail config
