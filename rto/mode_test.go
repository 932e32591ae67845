package rto_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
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
