package samplertest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// A Maker builds the sampler under test. Zero maxIterations means the default.
type Maker func(c *Case, maxIterations int) (rto.Sampler, error)

// Run tests what every independence sampler must do. ellipticDraws is the
// number that it needs for a useful ESS on the elliptic problem.
func Run(t *testing.T, build Maker, ellipticDraws int) {
	draw := func(t *testing.T, c *Case, count int) *Draws {
		t.Helper()
		d := c.Draw(t, Must(build(c, 0))(t), count)
		if err := d.Check(); err != nil {
			t.Error(err)
		}
		t.Logf("importance ESS %v of %d; %d troubled", d.Weighted()[0].ESS, count, d.Troubled())
		return d
	}
	for _, size := range [][2]int{{1, 1}, {6, 3}, {3, 7}} {
		t.Run(fmt.Sprintf("linear n=%d m=%d", size[0], size[1]), func(t *testing.T) {
			if d := draw(t, Linear(t, size[0], size[1]), 10000); !(d.Spread() < 1e-6) || d.Troubled() > 0 {
				t.Errorf("the log weights range over %v, and %d solves are troubled", d.Spread(), d.Troubled())
			}
		})
	}
	t.Run("quadrature", func(t *testing.T) {
		d := draw(t, Bent(t), 40000)
		if d.Troubled() > 0 {
			t.Errorf("%d solves are troubled", d.Troubled())
		}
		clear(d.LogWeights)
		if d.Case.Compare(d.Weighted()) == nil {
			t.Error("the proposals pass without their weights")
		}
	})
	t.Run("undefined region", func(t *testing.T) {
		if draw(t, Walled(t), 5000).Troubled() == 0 {
			t.Error("no proposal met the wall")
		}
	})
	t.Run("elliptic", func(t *testing.T) {
		if d := draw(t, Elliptic(t), ellipticDraws); d.Troubled() > 0 {
			t.Errorf("%d solves are troubled", d.Troubled())
		}
	})
	t.Run("repeatable", func(t *testing.T) { repeatable(t, build) })
	t.Run("iteration limit", func(t *testing.T) { iterationLimit(t, build) })
	t.Run("wrong lengths", func(t *testing.T) { wrongLengths(t, build) })
	t.Run("cancelled", func(t *testing.T) { cancelled(t, build) })
	t.Run("broken model", func(t *testing.T) { brokenModel(t, build) })
}

// repeatable checks that a proposal depends on its seed and index alone, comes
// with its F(u), and allocates nothing.
func repeatable(t *testing.T, build Maker) {
	c := Elliptic(t)
	n, m := c.Problem.Dims()
	fresh, used := Must(build(c, 0))(t), Must(build(c, 0))(t)
	u, f, again := make([]float64, n), make([]float64, m), make([]float64, n)
	index := 0
	allocations := testing.AllocsPerRun(20, func() {
		index++
		if _, err := used.Propose(again, f, 5, index); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations a draw", allocations)
	}
	want, got := Must(fresh.Propose(u, f, 5, 3))(t), Must(used.Propose(again, nil, 5, 3))(t)
	if got != want || !slices.Equal(u, again) || got.Forward == 0 || got.Products == 0 {
		t.Errorf("a fresh sampler proposes %+v, a used one %+v", want, got)
	}
	e := c.Problem.NewEvaluator()
	copy(e.U, u)
	if err := e.Update(); err != nil || !slices.Equal(e.F, f) {
		t.Errorf("the proposal comes with %v, but F(u) is %v (%v)", f, e.F, err)
	}
	Must(used.Propose(again, nil, 6, 3))(t)
	if slices.Equal(u, again) {
		t.Error("the seed has no effect")
	}
	c.Mode = Bent(t).Mode
	if _, err := build(c, 0); err == nil {
		t.Error("another problem's mode is accepted")
	}
}

func iterationLimit(t *testing.T, build Maker) {
	c := Bent(t)
	proposals := c.Draw(t, Must(build(c, 1))(t), 50).Proposals
	i := slices.IndexFunc(proposals, func(p rto.Proposal) bool { return p.Status == rto.IterationLimit })
	if i < 0 {
		t.Fatal("one iteration is always enough")
	}
	if p := proposals[i]; p.Iterations != 1 || !(p.Residual > 1e-6) || !math.IsInf(p.LogWeight, -1) {
		t.Errorf("an unfinished solve is %+v", p)
	}
}

// Breakable returns a nonlinear case whose model returns *failure once that is
// set.
func Breakable(t testing.TB) (c *Case, failure *error) {
	t.Helper()
	model, failure := bent(), new(error)
	value := model.Value
	model.Value = func(y, u []float64) error { return errors.Join(*failure, value(y, u)) }
	return NewCase(t, model, prior.Standard(2), 1, []float64{1, 1, 0}), failure
}

func brokenModel(t *testing.T, build Maker) {
	c, failure := Breakable(t)
	s, u := Must(build(c, 0))(t), make([]float64, 2)
	*failure = rto.ErrUndefined
	if p, err := s.Propose(u, nil, seed, 0); err != nil || p.Status != rto.Undefined || !math.IsInf(p.LogWeight, -1) {
		t.Errorf("an undefined model gives %+v and the error %v", p, err)
	}
	*failure = errors.New("the solver crashed")
	if _, err := s.Propose(u, nil, seed, 0); !errors.Is(err, *failure) {
		t.Errorf("a failing model gives the error %v", err)
	}
}

func wrongLengths(t *testing.T, build Maker) {
	c, _ := Breakable(t)
	s := Must(build(c, 0))(t)
	for _, size := range [][2]int{{1, 3}, {3, 3}, {2, 2}, {2, 4}} {
		if _, err := s.Propose(make([]float64, size[0]), make([]float64, size[1]), seed, 0); err == nil {
			t.Errorf("%d parameters and %d observations are accepted for 2 and 3", size[0], size[1])
		}
	}
}

func cancelled(t *testing.T, build Maker) {
	c, _ := Breakable(t)
	ctx, cancel := context.WithCancel(t.Context())
	c.Problem = c.Problem.WithContext(ctx)
	s := Must(build(c, 0))(t)
	cancel()
	if _, err := s.Propose(nil, nil, seed, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled sampler gives the error %v", err)
	}
}

// Benchmark times the proposals of a sampler on the elliptic problem.
func Benchmark(b *testing.B, build Maker, nodes int, sigma float64) {
	b.Run(fmt.Sprintf("n=%d/sigma=%v", nodes, sigma), func(b *testing.B) {
		s, u := Must(build(EllipticAt(b, nodes, sigma), 0))(b), make([]float64, nodes)
		iterations := 0
		for i := 0; b.Loop(); i++ {
			iterations += Must(s.Propose(u, nil, seed, i))(b).Iterations
		}
		b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
	})
}
