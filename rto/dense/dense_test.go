package dense_test

import (
	"math"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/dense"
)

func build(c *samplertest.Case, maxIterations int) (rto.Sampler, error) {
	return dense.New(c.Problem, c.Mode, dense.Options{MaxIterations: maxIterations})
}

func TestSampler(t *testing.T) { samplertest.Run(t, build, 5000) }

func TestDenseAndSubspaceRTOHaveOneDensity(t *testing.T) {
	for name, c := range map[string]*samplertest.Case{
		"m > n":    samplertest.Bent(t),
		"m < n":    samplertest.Elliptic(t),
		"σ = 1e-5": samplertest.EllipticAt(t, 161, 1e-5),
		"σ = 1e-7": samplertest.EllipticAt(t, 161, 1e-7),
	} {
		s := samplertest.Must(dense.New(c.Problem, c.Mode, dense.Options{}))(t)
		subspace := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t)
		scalable := samplertest.Must(rto.NewProposer(c.Problem, c.Mode, subspace, rto.ProposerOptions{}))(t)
		if got, want := s.ReferenceLogWeight(), scalable.ReferenceLogWeight(); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("%s: the mode's log weight is %v, and %v in the subspace", name, got, want)
		}
		u := make([]float64, len(c.Mode.U))
		for i := range 20 {
			p := samplertest.Must(s.Propose(u, nil, 1, i))(t)
			if p.Status != rto.Converged || p.Reversed || p.Iterations > 12 {
				t.Fatalf("%s: proposal %d is %+v", name, i, p)
			}
			v := c.Problem.Whiten(u)
			own, other := samplertest.Must(s.LogWeight(v))(t), samplertest.Must(scalable.LogWeight(v))(t)
			if !(math.Abs(p.LogWeight-own) < 1e-6 && math.Abs(own-other) < 1e-6) {
				t.Errorf("%s: proposal %d has the log weight %v; LogWeight gives %v, and %v in the subspace", name, i, p.LogWeight, own, other)
			}
		}
	}
}

func BenchmarkPropose(b *testing.B) {
	for _, nodes := range []int{41, 161, 641, 1281} {
		samplertest.Benchmark(b, build, nodes, 1e-5)
	}
	samplertest.Benchmark(b, build, 641, 1e-7)
}
