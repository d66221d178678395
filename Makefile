# What `make demo`, `make test`, `make race`, `make lint` and `make dist` install if it is missing.
# Each name has an entry in .ci/install.
DEMO_NEEDS := postgres cbc
TEST_NEEDS := postgres cbc glpsol chromium node npm python3 dpkg-deb nats-server pgbouncer
RACE_NEEDS := postgres cbc nats-server pgbouncer cc
LINT_NEEDS := node npm mypy flake8
DIST_NEEDS := dpkg-deb

# The same for every target, so that they share one build cache.
export GOFLAGS := -trimpath $(or $(GOFLAGS),$(shell go env GOFLAGS 2>/dev/null))

.PHONY: build demo test race dist contract soak frames screenshots lint check-go

build: check-go
	go build -o bin/flextwin ./cmd/flextwin

demo: build
	@bash .ci/install $(DEMO_NEEDS)
	bin/flextwin demo

test: check-go
	@bash .ci/install $(TEST_NEEDS)
	go test ./...

# The packages whose goroutines share state, under the race detector. It needs a C compiler.
SHARING := ./internal/twin/engine ./internal/twin/jobs ./internal/adapters/natsbus ./internal/adapters/postgres \
	./internal/adapters/access ./internal/adapters/httpapi ./internal/adapters/hardware/... ./adapters/client ./cmd/flextwin/internal/server
race: check-go
	@bash .ci/install $(RACE_NEEDS)
	go test -race $(SHARING)

# Archives, Debian packages and their checksums, in dist/. VERSION and MAINTAINER may be given too.
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
dist: check-go
	@bash .ci/install $(DIST_NEEDS)
	@bash packaging/dist dist $(PLATFORMS)

# Writes the recorded copies of what is promised anew; see docs/compatibility.md.
contract: check-go
	@bash .ci/install postgres
	go test ./cmd/flextwin ./cmd/flextwin/internal/contract -run TestContract -rewrite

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
