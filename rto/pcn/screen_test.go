package pcn_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/pcn"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/solvers/toy"
)

// rounded is a model whose float32 form has the given relative error.
type rounded struct {
	*toy.Model
	relative float64
	exact    *int // counts the evaluations in float64
}

func (r rounded) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	*r.exact++
	return r.Model.Linearize(y, u, reuse)
}

func (r rounded) Evaluate32(y, u []float64) error {
	err := r.Evaluate(y, u)
	floats.Scale(1+r.relative, y)
	return err
}

func TestFloat32SavesEvaluationsAndChangesNoDecision(t *testing.T) {
	const steps = 3000
	run := func(model rto.Model) []float64 {
		noise := samplertest.Must(rto.IndependentNoise([]float64{0.1, 0.1}))(t)
		p := samplertest.Must(rto.NewProblem(model, prior.Standard(2), noise, []float64{0.5, 0.7}))(t)
		chain := samplertest.Must(pcn.New(p, 0.3, []float64{0.3, 0.3}))(t)
		accepted := samplertest.Must(chain.Advance(t.Context(), 1, 0, steps, nil))(t)
		return append(chain.State(), float64(accepted), float64(chain.Counts().Forward))
	}
	want := run(toy.Plane())
	for relative, used := range map[float64]bool{1e-6: true, 0.1: false} {
		exact := 0
		if got := run(rounded{toy.Plane(), relative, &exact}); !slices.Equal(got, want) || exact < steps/2 != used {
			t.Errorf("with an error of %v: got %v after %d exact evaluations, want %v", relative, got, exact, want)
		}
	}
}
