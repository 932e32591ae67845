package rto_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// cubic is F(u) = u + u³. Its products "in float32" are too large by a factor.
type cubic struct{ factor float64 }

type cubicAt struct{ slope, factor float64 }

func (cubic) Dims() (n, m int) { return 1, 1 }

func (cubic) Evaluate(y, u []float64) error {
	y[0] = u[0] + u[0]*u[0]*u[0]
	return nil
}

func (c cubic) Linearize(y, u []float64, _ rto.Linearization) (rto.Linearization, error) {
	return cubicAt{1 + 3*u[0]*u[0], c.factor}, c.Evaluate(y, u)
}

func (c cubicAt) Apply(dy, du []float64) error {
	dy[0] = c.slope * du[0]
	return nil
}

func (c cubicAt) ApplyAdjoint(du, dy []float64) error { return c.Apply(du, dy) }

func (c cubicAt) ApplyBatch32(dy, du *mat.Dense) error {
	dy.Scale(c.factor*c.slope, du)
	return nil
}

type unitPrior struct{}

func (unitPrior) Mean() []float64               { return []float64{0} }
func (unitPrior) Color(dst, v []float64)        { copy(dst, v) }
func (unitPrior) ColorAdjoint(dst, z []float64) { copy(dst, z) }
func (unitPrior) Whiten(dst, z []float64)       { copy(dst, z) }

func TestFloat32ProductsAreUsedOnlyIfAccurate(t *testing.T) {
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	logWeight := func(factor float64) float64 {
		noise, err := rto.IndependentNoise([]float64{0.1})
		must(err)
		p, err := rto.NewProblem(cubic{factor}, unitPrior{}, noise, []float64{1})
		must(err)
		mode, err := rto.FindMode(t.Context(), p, rto.ModeOptions{})
		must(err)
		subspace, err := rto.NewSubspace(p, mode)
		must(err)
		sampler, err := rto.NewProposer(p, mode, subspace, rto.ProposerOptions{})
		must(err)
		logWeight, err := sampler.LogWeight([]float64{0.5})
		must(err)
		return logWeight
	}
	exact := logWeight(1)
	for factor, want := range map[float64]float64{1 + 1e-5: 1e-5, 1 + 1e-4: 0, math.NaN(): 0} {
		if change := exact - logWeight(factor); !(math.Abs(change-want) <= 1e-7) {
			t.Errorf("products too large by a factor of %v lower the log weight by %.3g, want %g", factor, change, want)
		}
	}
}
