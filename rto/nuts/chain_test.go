package nuts_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/nuts"
	"github.com/rtolab/rtolab/rto/prior"
)

// eachMetric runs a test with a dense metric and with a low-rank one.
func eachMetric(t *testing.T, test func(t *testing.T, target function, start rto.Laplace)) {
	for _, n := range []int{9, 301} {
		target, start := field(n, 0.2, 0.5)
		t.Run(fmt.Sprint("n=", n), func(t *testing.T) { test(t, target, start) })
	}
}

func TestARestoredChainContinuesBitForBit(t *testing.T) {
	eachMetric(t, func(t *testing.T, target function, start rto.Laplace) {
		newChain := func() *nuts.Chain {
			return samplertest.Must(nuts.NewChain(target, start, nuts.Options{Seed: 3, Warmup: 80}))(t)
		}
		whole := newChain()
		state := whole.State()
		for step := range 100 {
			piece := newChain()
			if err := piece.Restore(state); err != nil {
				t.Fatal(err)
			}
			got, want := samplertest.Must(piece.Step(t.Context()))(t), samplertest.Must(whole.Step(t.Context()))(t)
			state = piece.State()
			if got != want || !slices.Equal(state, whole.State()) || got.Warmup != (step < 80) || piece.Steps() != step+1 {
				t.Fatalf("step %d is %+v, want %+v and the same state", step, got, want)
			}
		}
	})
}

func TestAnErrorLeavesTheChainAsItWas(t *testing.T) {
	eachMetric(t, func(t *testing.T, target function, start rto.Laplace) {
		broken, calls, cancel := errors.New("the licence server is down"), 0, func() {}
		failAt, cancelAt := 0, 0
		flaky := function{target.n, func(g, v []float64) (float64, error) {
			calls++
			if calls == cancelAt {
				cancel()
			}
			if calls == failAt {
				return 0, broken
			}
			return target.potential(g, v)
		}}
		options := nuts.Options{Warmup: 40}
		steady, chain := samplertest.Must(nuts.NewChain(target, start, options))(t), samplertest.Must(nuts.NewChain(flaky, start, options))(t)
		for step := range 50 {
			want := samplertest.Must(steady.Step(t.Context()))(t)
			calls, failAt, cancelAt = 0, want.Gradients, 0
			if _, err := chain.Step(t.Context()); !errors.Is(err, broken) {
				t.Fatalf("step %d gave %v", step, err)
			}
			if want.Gradients > 1 {
				var ctx context.Context
				ctx, cancel = context.WithCancel(t.Context())
				calls, failAt, cancelAt = 0, 0, want.Gradients/2
				if _, err := chain.Step(ctx); !errors.Is(err, context.Canceled) || calls != cancelAt {
					t.Fatalf("step %d gave %v after %d calls, though cancelled in call %d", step, err, calls, cancelAt)
				}
				cancel()
			}
			calls, failAt, cancelAt = 0, 0, 0
			if got := samplertest.Must(chain.Step(t.Context()))(t); got != want || calls != got.Gradients || !slices.Equal(chain.State(), steady.State()) {
				t.Fatalf("step %d is %+v in %d calls, want %+v and the same state", step, got, calls, want)
			}
		}
	})
}

func TestStepsDoNotAllocate(t *testing.T) {
	test := func(t *testing.T, target nuts.Target, start rto.Laplace) {
		chain := samplertest.Must(nuts.NewChain(target, start, nuts.Options{Warmup: 20}))(t)
		// The first run, which is not counted, is warm-up.
		if allocations := testing.AllocsPerRun(1, func() {
			for range 20 {
				if _, err := chain.Step(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
		}); allocations > 0 {
			t.Errorf("20 steps allocate %v times", allocations)
		}
	}
	eachMetric(t, func(t *testing.T, target function, start rto.Laplace) { test(t, target, start) })
	c := samplertest.Elliptic(t)
	test(t, nuts.NewTarget(c.Problem), atMode(t, c))
}

func TestBadInputIsRefused(t *testing.T) {
	target, start := banana(1), fromPrior(2)
	for _, options := range []nuts.Options{{Warmup: -1}, {MaxDepth: -1}, {MaxDepth: 21}, {Acceptance: 1}, {Acceptance: math.NaN()}} {
		if _, err := nuts.NewChain(target, start, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
	for _, start := range []rto.Laplace{
		fromPrior(3), {Centre: []float64{0, math.NaN()}},
		{Centre: start.Centre, Precisions: []float64{1}},
		{Centre: start.Centre, Precisions: []float64{1}, Directions: [][]float64{{1}}},
		{Centre: start.Centre, Precisions: []float64{1}, Directions: [][]float64{{1, 1}}},
		{Centre: start.Centre, Precisions: []float64{0}, Directions: [][]float64{{1, 0}}},
	} {
		if _, err := nuts.NewChain(target, start, nuts.Options{}); err == nil {
			t.Errorf("%+v was accepted", start)
		}
	}

	chain := samplertest.Must(nuts.NewChain(target, start, nuts.Options{}))(t)
	state := chain.State()
	changed := func(i int, x float64) []float64 { return slices.Replace(slices.Clone(state), i, i+1, x) }
	for i, bad := range [][]float64{nil, state[:len(state)-1], changed(0, 2), changed(1, 50), changed(2, -1), changed(2, math.NaN())} {
		if err := chain.Restore(bad); err == nil || !slices.Equal(chain.State(), state) {
			t.Errorf("bad state %d gave %v", i, err)
		}
	}

	nowhere := function{2, func(_, _ []float64) (float64, error) { return math.Inf(1), nil }}
	chain = samplertest.Must(nuts.NewChain(nowhere, start, nuts.Options{}))(t)
	if _, err := chain.Step(t.Context()); !errors.Is(err, rto.ErrUndefined) {
		t.Errorf("a target without density gave %v", err)
	}
}

func TestSample(t *testing.T) {
	c := samplertest.Bent(t)
	one := samplertest.Must(nuts.Sample(t.Context(), c.Problem, nuts.SampleOptions{Workers: 1}))(t)
	three := samplertest.Must(nuts.Sample(t.Context(), c.Problem, nuts.SampleOptions{Workers: 3}))(t)
	if !reflect.DeepEqual(one.Draws, three.Draws) {
		t.Error("the draws depend on the number of workers")
	}
	if len(one.Draws) != 4 || len(one.Draws[3]) != 1000 || slices.Equal(one.Draws[0][0], one.Draws[1][0]) {
		t.Error("want four different chains of 1000 draws")
	}
	for j := range c.Mean {
		agree(t, fmt.Sprint("u", j), slices.Concat(one.Component(j)...), c.Mean[j], c.SD[j])
	}
}

func TestSampleWarnsOfAnotherMode(t *testing.T) {
	square := &samplertest.Model{
		N: 1, M: 1,
		Value: func(y, u []float64) error { y[0] = u[0] * u[0]; return nil },
		Slope: func(jacobian, u []float64) { jacobian[0] = 2 * u[0] },
	}
	c := samplertest.NewCase(t, square, prior.Standard(1), 0.01, []float64{1})
	posterior := samplertest.Must(nuts.Sample(t.Context(), c.Problem, nuts.SampleOptions{Chains: 1, Draws: 10}))(t)
	if len(posterior.Warnings) != 1 || !strings.Contains(posterior.Warnings[0], "several modes") {
		t.Errorf("the warnings are %q", posterior.Warnings)
	}
}

// BenchmarkStep shows the sampler's own cost, on a target that costs next to nothing.
func BenchmarkStep(b *testing.B) {
	for _, n := range []int{8, 64, 300, 3000, 30000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			target, start := field(n, 0.2, 0.5)
			chain := samplertest.Must(nuts.NewChain(target, start, nuts.Options{Warmup: 50}))(b)
			for chain.Steps() < 50 {
				samplertest.Must(chain.Step(b.Context()))(b)
			}
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			gradients, began := 0, cputime.Thread()
			for b.Loop() {
				gradients += samplertest.Must(chain.Step(b.Context()))(b).Gradients
			}
			b.ReportMetric(float64(cputime.Thread()-began)/float64(gradients), "CPU-ns/gradient")
		})
	}
}
