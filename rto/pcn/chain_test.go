package pcn_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto/pcn"
)

func TestChainMatchesTheTruth(t *testing.T) {
	for _, test := range []struct {
		name  string
		c     *samplertest.Case
		step  float64
		steps int
	}{
		{"linear m < n", samplertest.Linear(t, 6, 3), 0.5, 200000},
		{"linear m > n", samplertest.Linear(t, 3, 7), 0.4, 200000},
		{"quadrature", samplertest.Bent(t), 0.5, 400000},
		{"undefined region", samplertest.Walled(t), 1, 100000},
		{"elliptic", samplertest.Elliptic(t), 0.25, 1500000},
	} {
		if err := test.c.Compare(test.c.PCN(t, test.step, test.steps)); err != nil {
			t.Errorf("%s: %v", test.name, err)
		}
	}
}

// record appends every step's state to path.
func record(path *[]float64) func([]float64, int) {
	return func(u []float64, times int) { *path = append(*path, slices.Repeat(u, times)...) }
}

func TestAResumedChainEqualsAnUnbrokenOne(t *testing.T) {
	const n, steps = 41, 1000
	c := samplertest.Elliptic(t)
	var whole, pieces []float64
	chain := samplertest.Must(pcn.New(c.Problem, 0.03, c.Mode.U))(t)
	visits := 0
	accepted := samplertest.Must(chain.Advance(t.Context(), 9, 0, steps, func(u []float64, times int) {
		visits++
		record(&whole)(u, times)
	}))(t)
	if len(whole) != n*steps || accepted == 0 || visits-accepted > 1 || visits < accepted || chain.Counts().Forward != steps+1 {
		t.Fatalf("%d steps in %d visits, with %d accepted and the counts %+v", len(whole)/n, visits, accepted, chain.Counts())
	}
	state, first := c.Mode.U, 0
	for _, count := range []int{1, 0, 2, 497, 500} {
		chain = samplertest.Must(pcn.New(c.Problem, 0.03, state))(t)
		accepted -= samplertest.Must(chain.Advance(t.Context(), 9, first, count, record(&pieces)))(t)
		state, first = chain.State(), first+count
	}
	if !slices.Equal(whole, pieces) || accepted != 0 || !slices.Equal(state, whole[len(whole)-n:]) {
		t.Error("the chains differ")
	}
}

func TestUndefinedProposalsAreCountedRejections(t *testing.T) {
	// At β = 1 proposals come from the prior, and half fall beyond the wall.
	const steps = 10000
	c := samplertest.Walled(t)
	chain := samplertest.Must(pcn.New(c.Problem, 1, c.Mode.U))(t)
	samplertest.Must(chain.Advance(t.Context(), 1, 0, steps, nil))(t)
	if math.Abs(float64(chain.Undefined())-steps/2) > 4*math.Sqrt(steps)/2 {
		t.Errorf("%d of %d proposals are undefined", chain.Undefined(), steps)
	}
}

func TestErrorsStopTheChain(t *testing.T) {
	c, failure := samplertest.Breakable(t)
	chain := samplertest.Must(pcn.New(c.Problem, 0.5, c.Mode.U))(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reported := 0
	_, err := chain.Advance(ctx, 1, 0, math.MaxInt32, func(_ []float64, times int) {
		reported += times
		cancel()
	})
	if !errors.Is(err, context.Canceled) || reported != chain.Counts().Forward-1 {
		t.Errorf("cancelling gives %v, with %d steps reported of %d", err, reported, chain.Counts().Forward-1)
	}
	*failure = errors.New("the solver crashed")
	if _, err := chain.Advance(t.Context(), 1, 0, 10, nil); !errors.Is(err, *failure) {
		t.Errorf("a failing model gives %v", err)
	}
}

func TestBadSettings(t *testing.T) {
	c := samplertest.Walled(t)
	for _, step := range []float64{0, -1, 1.01, math.NaN()} {
		if _, err := pcn.New(c.Problem, step, c.Mode.U); err == nil {
			t.Errorf("the step %v is accepted", step)
		}
	}
	for _, start := range [][]float64{nil, {1}, {1, math.NaN()}, {-1, 0}} {
		if _, err := pcn.New(c.Problem, 0.5, start); err == nil {
			t.Errorf("the start %v is accepted", start)
		}
	}
	if _, err := pcn.Tune(t.Context(), c.Problem, c.Mode.U, 1, pcn.MinPilotSteps-1); err == nil {
		t.Error("too small a budget is accepted")
	}
}

func TestAStepDoesNotAllocate(t *testing.T) {
	c := samplertest.Elliptic(t)
	chain, ctx := samplertest.Must(pcn.New(c.Problem, 0.03, c.Mode.U))(t), t.Context()
	allocations := testing.AllocsPerRun(5, func() {
		if _, err := chain.Advance(ctx, 1, 0, 100, func([]float64, int) {}); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations in 100 steps", allocations)
	}
}

func BenchmarkStep(b *testing.B) {
	c := samplertest.EllipticAt(b, 641, 1e-2)
	chain := samplertest.Must(pcn.New(c.Problem, 0.03, c.Mode.U))(b)
	b.ResetTimer()
	samplertest.Must(chain.Advance(b.Context(), 1, 0, b.N, nil))(b)
}
