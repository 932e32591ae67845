package rto_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s[%d] = %v, want %v ± %v", what, i, got[i], want[i], tolerance)
		}
	}
}

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func covariance(r *rand.Rand, n int) *mat.SymDense {
	var c mat.SymDense
	c.SymOuterK(1/float64(n), mat.NewDense(n, 2*n, normals(r, 2*n*n)))
	return &c
}

func linearModel(a *mat.Dense) *samplertest.Model {
	m, n := a.Dims()
	return &samplertest.Model{
		N: n, M: m,
		Value: func(y, u []float64) error {
			mat.NewVecDense(m, y).MulVec(a, mat.NewVecDense(n, u))
			return nil
		},
		Slope: func(jacobian, _ []float64) { copy(jacobian, a.RawMatrix().Data) },
	}
}

// valuesOnly hides a model's derivatives.
type valuesOnly struct{ rto.Model }

func newProposer(t testing.TB, c *samplertest.Case, options rto.ProposerOptions) *rto.Proposer {
	t.Helper()
	subspace := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	return samplertest.Must(rto.NewProposer(c.Problem, c.Mode, subspace, options))(t)
}
