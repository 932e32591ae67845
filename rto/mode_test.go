package rto_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

func TestTheModeIsStationaryAtEveryNoiseLevel(t *testing.T) {
	for _, sigma := range []float64{1e-7, 1e-5, 1e-2, 10} {
		t.Run(fmt.Sprint(sigma), func(t *testing.T) {
			c := samplertest.EllipticAt(t, 161, sigma)
			if c.Mode.Status != rto.Converged || c.Mode.Iterations > 40 {
				t.Fatalf("%v after %d iterations", c.Mode.Status, c.Mode.Iterations)
			}
			// v + ∇Gᵀ·G = 0 puts v in the span of Φ. Unlike the gradient itself, that
			// can be checked without multiplying the rounding in G by 1/σ.
			rest := append([]float64(nil), c.Mode.V...)
			for _, phi := range samplertest.Must(rto.NewSubspace(c.Problem, c.Mode))(t).Phi {
				floats.AddScaled(rest, -floats.Dot(phi, rest), phi)
			}
			near(t, "v outside the subspace", rest, make([]float64, len(rest)), 1e-5)

			free := samplertest.Must(rto.FindMode(t.Context(), c.Problem, rto.ModeOptions{MatrixFree: true}))(t)
			near(t, "the matrix-free search's mode", free.V, c.Mode.V, 1e-4)
		})
	}
}

func TestASearchThatIsCutShortSaysSo(t *testing.T) {
	p := samplertest.EllipticAt(t, 41, 1e-5).Problem
	mode := samplertest.Must(rto.FindMode(t.Context(), p, rto.ModeOptions{MaxIterations: 1}))(t)
	if mode.Status != rto.IterationLimit || !(mode.Distance > 1e-3) {
		t.Errorf("status %v at distance %v", mode.Status, mode.Distance)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := rto.FindMode(ctx, p, rto.ModeOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search returned %v", err)
	}
	if _, err := rto.FindMode(t.Context(), p, rto.ModeOptions{Start: []float64{1}}); err == nil {
		t.Error("a start of the wrong size was accepted")
	}
}

func TestALinearModelWithManyRows(t *testing.T) {
	const n, m = 5, 1500
	random := rand.New(rand.NewPCG(7, 8))
	a, data := mat.NewDense(m, n, normals(random, m*n)), normals(random, m)
	c := samplertest.NewCase(t, linearModel(a), prior.Standard(n), 1, data)

	hessian := mat.NewSymDense(n, nil)
	for j := range n {
		hessian.SetSym(j, j, 1)
	}
	hessian.SymRankK(hessian, 1, a.T())
	var want mat.VecDense
	want.MulVec(a.T(), mat.NewVecDense(m, data))
	if err := want.SolveVec(hessian, &want); err != nil {
		t.Fatal(err)
	}
	near(t, "the mode", c.Mode.V, want.RawVector().Data, 1e-12)
	// The weights are equal only if the SVD is right.
	if spread := c.Draw(t, newProposer(t, c, rto.ProposerOptions{}), 20).Spread(); !(spread < 1e-9) {
		t.Errorf("the log weights range over %v", spread)
	}
}
