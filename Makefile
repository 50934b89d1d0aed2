# CLP is built wherever its headers and a C++ compiler are there.
TAGS = $(shell pkg-config --exists clp 2>/dev/null && command -v "$$(go env CXX)" >/dev/null && [ "$$(go env CGO_ENABLED)" = 1 ] && echo clp)
# These leave out what the libraries would set up at every start and Headroom never uses.
LEAN = grpcnotrace,urfave_cli_no_docs
PYTHON ?= /usr/bin/python3
STATICCHECK = honnef.co/go/tools/cmd/staticcheck@v0.8.2

.PHONY: build demo test run-tests python-tests race lint promises fuzz bench dist generate clean lean-tags clp-tag

build: ## bin/headroom and every plugin that this machine can build
	CGO_ENABLED=0 go build -tags $(LEAN) -o bin/ ./host/cmd/... ./plugins/gonum/cmd/... ./plugins/ipm/cmd/... ./plugins/fitters/cmd/...
	@if [ -n "$(TAGS)" ]; then go build -tags $(LEAN),clp -o bin/ ./plugins/clp/cmd/...; else echo "CLP is not installed, so headroom-solver-clp is not built"; fi

demo: build ## the main job on synthetic data: one capacity, and a battery's bid
	@mkdir -p out
	bin/headroom sample --out out/sample.csv
	bin/headroom report out/sample.csv --out out/report.html 2>&1 | tail -n 1
	bin/headroom solve out/sample.csv
	bin/headroom sample --markets --days 90 --out out/results
	bin/headroom bid out/results/*.csv --power 10 --energy 20 --report out/bid.html

test: ## installs what the tests need, and runs them
	@scripts/install-packages test
	@scripts/conda-env || [ "$$CI" != true ]
	@$(MAKE) --no-print-directory run-tests python-tests

# Go's cache does not know which programs the tests build and start.
run-tests:
	go test -count=1 -tags "$(TAGS)" ./...
	go test -tags purego ./plugins/ipm/...
	cd examples/gpd && go test ./...

python-tests: build
	$(PYTHON) -m pytest -q sdk/python

# The packages that start goroutines or guard memory. The commands' tests run the others under the detector too.
CONCURRENT = $(sort $(dir $(shell grep -rlE --include='*.go' '^\s*go [a-z]|errgroup|sync\.WaitGroup|"sync/atomic"|sync\.[A-Za-z]*Mutex' ./host ./sdk ./plugins)))

race: ## the tests that share memory between goroutines, and real commands, under the race detector
	go test -count=1 -race -tags "$(TAGS)" -short ./plugins/ipm $(CONCURRENT)

lint:
	@scripts/install-packages lint
	@test -x .tools/staticcheck || GOBIN="$(CURDIR)/.tools" go install $(STATICCHECK)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet -tags "$(TAGS)" ./...
	.tools/staticcheck -tags "$(TAGS)" ./...
	cd examples/gpd && go vet ./... && ../../.tools/staticcheck ./...
	$(PYTHON) -m flake8 examples bench sdk/python
	$(PYTHON) -m mypy sdk/python/headroom examples/*/*.py bench/*.py

promises: ## the Go API and the plugins of the released commit still work
	scripts/check-promises

FUZZTIME ?= 3m
fuzz: ## each reader for FUZZTIME
	go test -run '^$$' -fuzz FuzzLoad -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/series
	go test -run '^$$' -fuzz FuzzResults -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/results
	go test -run '^$$' -fuzz FuzzSheet -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/format/workbook
	go test -run '^$$' -fuzz FuzzParquet -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/format/parquet
	go test -run '^$$' -fuzz FuzzMarketDocument -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/format/entsoe
	go test -run '^$$' -fuzz FuzzArchive -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/input/format/archive
	go test -run '^$$' -fuzz FuzzRead -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/reserve/problem
	go test -run '^$$' -fuzz FuzzRead -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./host/internal/solvers/mps

bench: ## speed and decisions; BENCH=-parts=decisions runs one part
	@scripts/install-packages bench
	@scripts/conda-env || true
	@$(MAKE) --no-print-directory build
	go run ./bench -python $(PYTHON) $(BENCH)

dist: ## archives, checksums, a .deb and a wheel in dist/
	PYTHON=$(PYTHON) scripts/dist

generate: ## the code of the wire contract
	go generate ./sdk/proto

clean:
	rm -rf bin dist out

# For scripts/dist.
lean-tags:
	@echo $(LEAN)
clp-tag:
	@echo $(TAGS)
