package rto_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/toy"
)

func TestNewtonAndBroydenFindOneRootWithoutAllocating(t *testing.T) {
	for _, sigma := range []float64{1e-7, 1e-2, 10} {
		c := samplertest.EllipticAt(t, 161, sigma)
		newton, broyden := newProposer(t, c, rto.ProposerOptions{}), newProposer(t, c, rto.ProposerOptions{Broyden: true})
		u, v := make([]float64, 161), make([]float64, 161)
		for i := range 50 {
			a, b := samplertest.Must(newton.Propose(u, nil, 1, i))(t), samplertest.Must(broyden.Propose(v, nil, 1, i))(t)
			if a.Status != rto.Converged || b.Status != rto.Converged || a.Iterations >= 12 {
				t.Fatalf("σ = %v, draw %d: %+v and %+v", sigma, i, a, b)
			}
			near(t, "root", v, u, 1e-5)
			near(t, "log weight", []float64{b.LogWeight}, []float64{a.LogWeight}, 1e-5)
			near(t, "LogWeight", []float64{samplertest.Must(newton.LogWeight(c.Problem.Whiten(u)))(t)}, []float64{a.LogWeight}, 1e-5)
		}
		for _, s := range []*rto.Proposer{newton, broyden} {
			index := 0
			if allocations := testing.AllocsPerRun(20, func() { index++; _, _ = s.Propose(u, nil, 1, index) }); allocations != 0 {
				t.Errorf("σ = %v: %v allocations a draw", sigma, allocations)
			}
		}
	}
}

// Where the map folds, some draws have no root nearby and some have one on the
// far side of the fold. Neither may pass for a good draw.
func TestAFoldedMapIsReported(t *testing.T) {
	wiggly := &samplertest.Model{
		N: 1, M: 1,
		Value: func(y, u []float64) error { y[0] = u[0] + 2*math.Sin(3*u[0]); return nil },
		Slope: func(jacobian, u []float64) { jacobian[0] = 1 + 6*math.Cos(3*u[0]) },
	}
	c := samplertest.NewCase(t, wiggly, prior.Standard(1), 1.5, []float64{0.5})
	s, u := newProposer(t, c, rto.ProposerOptions{}), []float64{0}
	failed, reversed := 0, 0
	for i := range 2000 {
		p := samplertest.Must(s.Propose(u, nil, 1, i))(t)
		slope := 1 + (1+6*math.Cos(3*c.Mode.U[0]))*(1+6*math.Cos(3*u[0]))/(1.5*1.5)
		switch {
		case p.Status != rto.Converged && !math.IsInf(p.LogWeight, -1):
			t.Fatalf("a failed solve has weight: %+v", p)
		case p.Status != rto.Converged:
			failed++
		case p.Reversed != (slope < 0):
			t.Fatalf("Reversed is %v where the map's slope is %v", p.Reversed, slope)
		case p.Reversed:
			reversed++
		}
	}
	if failed+reversed == 0 {
		t.Error("no draw showed the fold")
	}
}

func TestMetropolize(t *testing.T) {
	never := math.Inf(-1)
	states, accepted := rto.Metropolize([]float64{never, -800, 0, never, math.NaN(), 0, 900, 0}, 0, 1)
	if want := []int{rto.Start, rto.Start, 2, 2, 2, 5, 6, 6}; !slices.Equal(states, want) || accepted != 3 {
		t.Errorf("states %v with %d accepted, want %v with 3", states, accepted, want)
	}
	// Weights 1 and 3, in turn: the light one is accepted a third of the time.
	const pairs = 20000
	logWeights := slices.Repeat([]float64{math.Log(3), 0}, pairs)
	_, accepted = rto.Metropolize(logWeights, never, 1)
	near(t, "acceptance", []float64{float64(accepted-pairs) / pairs}, []float64{1.0 / 3}, 4*math.Sqrt(2.0/9/pairs))
}

func TestPartsThatDoNotFitAreRefused(t *testing.T) {
	noise := samplertest.Must(rto.IndependentNoise([]float64{1, 1}))(t)
	for name, err := range map[string]error{
		"prior": second(rto.NewProblem(toy.Plane(), prior.Standard(3), noise, []float64{0, 0})),
		"data":  second(rto.NewProblem(toy.Plane(), prior.Standard(2), noise, []float64{0})),
		"NaN":   second(rto.NewProblem(toy.Plane(), prior.Standard(2), noise, []float64{0, math.NaN()})),
		"noise": second(rto.NewProblem(toy.Curve(), prior.Standard(1), noise, []float64{0})),
		"sigma": second(rto.IndependentNoise([]float64{1, 0})),
	} {
		if err == nil {
			t.Errorf("bad %s was accepted", name)
		}
	}
}

func second[T any](_ T, err error) error { return err }

func BenchmarkEllipticDraw(b *testing.B) {
	for _, n := range []int{41, 641, 10241, 102401} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			s, u := newProposer(b, samplertest.EllipticAt(b, n, 1e-5), rto.ProposerOptions{}), make([]float64, n)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if p, err := s.Propose(u, nil, 1, i); err != nil || p.Status != rto.Converged {
					b.Fatal(p, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/node")
		})
	}
}
