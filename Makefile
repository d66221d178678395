# What `make demo`, `make test` and `make lint` install if it is missing. Each
# name has an entry in .ci/install.
DEMO_NEEDS := postgres cbc
TEST_NEEDS := postgres cbc glpsol chromium node npm python3
LINT_NEEDS := node npm mypy flake8

# The same for every target, so that they share one build cache.
export GOFLAGS := -trimpath $(or $(GOFLAGS),$(shell go env GOFLAGS 2>/dev/null))

.PHONY: build demo test soak frames screenshots lint check-go

build: check-go
	go build -o bin/flextwin ./cmd/flextwin

demo: build
	@bash .ci/install $(DEMO_NEEDS)
	bin/flextwin demo

test: check-go
	@bash .ci/install $(TEST_NEEDS)
	go test ./...

# Faults in random order, for SOAK, on one server and on three. SEED=0 draws a seed.
SOAK ?= 10m
SEED ?= 0
soak: check-go
	@bash .ci/install postgres
	go test ./cmd/flextwin/internal/faults -v -count=1 -timeout 0 -soak $(SOAK) -seed $(SEED)

# The page's frame times on a large, busy network.
frames: check-go
	@bash .ci/install postgres chromium
	go test ./cmd/flextwin/internal/journeys -run '^$$' -bench Frames -benchtime 1x

# The pictures in docs/images, from the demo's network.
screenshots: check-go
	@bash .ci/install postgres chromium
	go test ./cmd/flextwin/internal/journeys -count=1 -run TestTheDemo -screenshots $(CURDIR)/docs/images

lint: check-go
	@bash .ci/install $(LINT_NEEDS)
	@bash .ci/lint

check-go:
	@bash .ci/check-go
