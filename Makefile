VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS = -X github.com/hrvpipeline/hrv-pipeline/internal/buildinfo.stamp=$(VERSION)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
DIST ?= dist
GOLANGCI_LINT ?= golangci-lint

.PHONY: build install demo picture test test-slow mutate results record-release lint bench dist

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/pipeline ./cmd/pipeline

install:
	CGO_ENABLED=0 go install -trimpath -ldflags '$(LDFLAGS)' ./cmd/pipeline

demo: build
	bin/pipeline run --demo --out results

picture: demo
	bin/pipeline report results --figures png
	cp results/figures/summary.png docs/summary.png

# Property tests start from this seed; RAPID_SEED=0 draws a new one.
export RAPID_SEED ?= 1

test:
	go test -timeout 30m ./...

# Every test: also long reference runs, cohort targets, kills, Slurm, release archives, and that the generated kernels are current.
test-slow:
	HRV_SLOW=1 $(MAKE) test
	GOROOT="$$(go env GOROOT)" go test -C models/internal/kernel/gen .

# Plants a seeded sample of faults, and lists those that the quick tests let pass.
SEED ?= 1
FAULTS ?= 100
IN ?= ./stages/... ./reports/... ./data/... ./hrv/...
TESTS ?= ./...
mutate:
	HRV_SHARED="$(abspath $(or $(HRV_SHARED),../shared))" GOFLAGS=-trimpath CGO_ENABLED=0 \
		go run -C .ci/mutate . -seed '$(SEED)' -faults '$(FAULTS)' -in '$(IN)' -tests '$(TESTS)'

# Rewrites the measured figures in docs/results. Its second step is timed, so leave the machine idle.
results:
	HRV_SLOW=1 HRV_PUBLISH=1 HRV_REQUIRE_ALL=1 go test -count 1 -timeout 60m ./...
	HRV_PUBLISH=1 HRV_REQUIRE_ALL=1 go run ./bench

# Keeps this commit's exported names, flags, columns and a run folder, which every later commit must honour.
record-release:
	test -n '$(NAME)'
	go run -C .ci/api . -record '$(NAME)'
	HRV_SLOW=1 go test -count 1 -timeout 30m ./e2e -run '^TestReleased' -record '$(NAME)'

lint:
	$(GOLANGCI_LINT) run ./...
	cd models/internal/kernel/gen && $(GOLANGCI_LINT) run ./...
	cd .ci/api && $(GOLANGCI_LINT) run ./...
	cd .ci/mutate && $(GOLANGCI_LINT) run ./...
	.ci/lint-js/run

bench:
	go run ./bench
	go run ./bench -only extras
	go test -run '^$$' -bench . -benchmem -benchtime 0.5s ./hrv ./data ./internal/wave ./models/... ./stages ./stages/fit ./stages/measure

dist:
	VERSION='$(VERSION)' LDFLAGS='$(LDFLAGS)' PLATFORMS='$(PLATFORMS)' DIST='$(DIST)' scripts/dist
