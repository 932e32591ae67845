package rto_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

func TestBothSVDsRecoverAKnownOne(t *testing.T) {
	const n, m, rank = 150, 90, 60
	r := rand.New(rand.NewPCG(1, 2))
	orthogonal := func(k int) *mat.Dense {
		var qr mat.QR
		var q mat.Dense
		qr.Factorize(mat.NewDense(k, k, normals(r, k*k)))
		qr.QTo(&q)
		return &q
	}
	psi, phi, lambda, middle := orthogonal(m), orthogonal(n), make([]float64, rank), mat.NewDense(m, n, nil)
	for i := range lambda {
		lambda[i] = 100 * math.Pow(0.7, float64(i))
		middle.Set(i, i, lambda[i])
	}
	var a mat.Dense
	a.Product(psi, middle, phi.T())
	c := samplertest.NewCase(t, linearModel(&a), prior.Standard(n), 1, normals(r, m))

	check := func(name string, s *rto.Subspace, want int) {
		near(t, name+": singular values", s.Lambda, lambda[:want], 1e-9)
		for i := range min(want, 30) {
			// The signs are free, but must be the same on both sides.
			product := floats.Dot(s.Psi[i], mat.Col(nil, i, psi)) * floats.Dot(s.Phi[i], mat.Col(nil, i, phi))
			near(t, name+": singular vectors", []float64{product}, []float64{1}, 1e-8)
		}
	}
	dense := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t)
	check("dense", dense, rank)
	check("truncated", dense.Truncate(1e-2), 26)
	check("leading", dense.Leading(3), 3)
	check("randomized", samplertest.Must(rto.RandomizedSubspace(t.Context(), c.Problem, c.Mode, 1e-2, 1))(t), 26)
	check("randomized in full", samplertest.Must(rto.RandomizedSubspace(t.Context(), c.Problem, c.Mode, 0, 1))(t), rank)
	check("randomized to nothing", samplertest.Must(rto.RandomizedSubspace(t.Context(), c.Problem, c.Mode, 1e3, 1))(t), 0)
}

func TestAModelWithoutSensitivityHasRankZero(t *testing.T) {
	c := samplertest.NewCase(t, linearModel(mat.NewDense(2, 3, nil)), prior.Standard(3), 1, []float64{1, 2})
	if s := samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t); s.Rank() != 0 {
		t.Errorf("rank %d, want 0", s.Rank())
	}
}
