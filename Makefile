# Everything here needs only Go, except where a target says otherwise.
GO      ?= go
PREFIX  ?=
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD    = CGO_ENABLED=0 $(GO) build -ldflags '-X github.com/rtolab/rtolab.version=$(VERSION)'
# Vetting is left to `make lint`.
TEST     = $(GO) test -vet=off

LINT_VERSION = v2.15.0
LINT         = $(CURDIR)/bin/golangci-lint-$(LINT_VERSION)/golangci-lint
MODULES      = . examples/pendulum examples/membrane tools
TAGS         = browser,interop
PLATFORMS    = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

PAPER   = $(patsubst %,experiments/%.toml,geometry dimension_sweep noise_sweep rto_vs_pcn heat_truncation heat_pcn samplers)
STUDIES = experiments/which_sampler.toml experiments/heat_printed_prior.toml experiments/heat_refinement.toml
CHECKS  = $(patsubst %,experiments/%.toml,geometry dimension_sweep noise_sweep samplers)
REFERENCES = $(wildcard experiments/checks/*.toml)

SCRATCH = scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT
FRESH   = --out "$$scratch" --cache "$$scratch/cache"

export CGO_ENABLED = 0

.PHONY: paper studies build test check check-paper check-api test-mutation test-interop test-browser test-slurm \
	test-arm64 test-windows bench bench-scale bench-peers lint cross install dist clean

# Every table and figure of the paper. It leaves a cache of 2 GB, and rewrites the
# tracked files that show timings. FLAGS go to rtolab, as in FLAGS='--jobs 8'.
paper: build
	bin/rtolab run $(PAPER) $(FLAGS)

# The comparison of the samplers, and two more studies of the heat problem.
studies: build
	for file in $(STUDIES); do bin/rtolab check $$file $(FLAGS) || exit; done

build:
	$(BUILD) -o bin/rtolab ./cmd/rtolab

test:
	$(TEST) ./...
	cd examples/pendulum && $(TEST) ./...
	cd examples/membrane && $(TEST) ./...

# The quicker experiments, from an empty cache, against their expectations and the
# committed results.
check: build
	$(SCRATCH) && bin/rtolab check $(CHECKS) $(FRESH) --baseline . && \
		bin/rtolab check $(REFERENCES) $(FRESH)

# The same for the whole paper. Since the run rewrites results/, the baseline is that
# of the last commit, where there is one.
check-paper: build
	$(SCRATCH) && { git archive HEAD results 2>/dev/null || tar -c results; } | tar -x -C "$$scratch" && \
		bin/rtolab check $(PAPER) --baseline "$$scratch" $(FLAGS)

check-api:
	scripts/check-api

# That `make check` fails when the weight formula is broken.
test-mutation:
	scripts/test-mutation

# Needs R with posterior and rstan, meshio, and npm.
test-interop:
	$(TEST) -tags interop -run Interop -count 1 .

# Needs Chromium. It opens the reports under results/, or else makes one.
test-browser: build
	scripts/test-browser

# Needs root and Debian; it installs Slurm.
test-slurm:
	scripts/test-slurm

# A quick check against the committed results, for the builds for other systems.
QUICK = check experiments/geometry.toml experiments/samplers.toml --baseline . --quiet $(FRESH)

# Needs qemu-user.
test-arm64:
	GOOS=linux GOARCH=arm64 $(BUILD) -o bin/rtolab-arm64 ./cmd/rtolab
	$(SCRATCH) && qemu-aarch64 bin/rtolab-arm64 $(QUICK)

# Needs Wine. Every Go program loads bcryptprimitives.dll, which Wine 8.0 lacks.
test-windows:
	GOOS=windows GOARCH=amd64 $(BUILD) -o bin/rtolab.exe ./cmd/rtolab
	$(SCRATCH) && WINEDEBUG=-all wine bin/rtolab.exe $(QUICK)

BENCH = $(GO) test -run '^$$' -cpu 1 -benchtime 0.5s
DRAWS = -bench 'BenchmarkEllipticDraw|BenchmarkDraw$$|BenchmarkStep' ./rto ./rto/pcn ./solvers/heat

# Time per draw, tuned and portable, then the kernels.
bench:
	$(BENCH) -p 1 $(DRAWS)
	$(BENCH) -p 1 -tags purego $(DRAWS)
	$(BENCH) -p 1 -bench 'Parts|Kernels|Normals|Summarize' ./solvers/... ./internal/numeric/vec ./internal/numeric/random ./rto/diagnostics

# Needs Debian; it installs NumPy and Stan.
bench-peers:
	bench/peers $(FLAGS)

bench-scale:
	$(GO) test -run '^$$' -bench HundredThousandStages -benchtime 1x -timeout 1h ./stages
	$(GO) test -run '^$$' -bench LargeGraph -benchtime 1x ./pipeline

lint: $(LINT)
	for module in $(MODULES); do (cd $$module && \
		$(GO) vet -tags $(TAGS) ./... && $(LINT) run --build-tags $(TAGS) --config $(CURDIR)/.golangci.yml ./...) || exit; done

# Most of its hundred linters are never run here, and compile sooner unoptimized.
$(LINT):
	GOBIN=$(dir $@) $(GO) install -gcflags='github.com/...=-N -l -dwarf=false' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# The portable kernels, and the code for other systems.
cross:
	$(TEST) -tags purego ./internal/numeric/vec/... ./internal/numeric/random ./solvers/elliptic ./solvers/heat/... ./solvers/internal/... ./rto
	$(GO) run -C tools ./typecheck .. darwin/arm64 windows/amd64

# To PREFIX/bin, or where `go install` puts programs.
install:
	$(if $(PREFIX),GOBIN='$(abspath $(PREFIX))/bin') $(GO) install -ldflags '-X github.com/rtolab/rtolab.version=$(VERSION)' ./cmd/rtolab

dist:
	rm -rf dist && mkdir dist
	for platform in $(PLATFORMS); do os=$${platform%/*} arch=$${platform#*/}; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -trimpath -o dist/rtolab-$$os-$$arch$$([ $$os = windows ] && echo .exe) ./cmd/rtolab || exit; done
	cp LICENSE dist/
	scripts/notices > dist/NOTICES
	cd dist && (sha256sum rtolab-* 2>/dev/null || shasum -a 256 rtolab-*) > SHA256SUMS

clean:
	rm -rf bin dist .rtolab-cache
