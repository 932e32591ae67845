package samplertest

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A Model is a small [rto.Differentiable] model made of two functions. It has
// no second derivatives, so samplers that need them must take differences.
type Model struct {
	N, M  int
	Value func(y, u []float64) error
	Slope func(jacobian, u []float64) // m×n, row major
}

// Dims implements [rto.Model].
func (f *Model) Dims() (n, m int) { return f.N, f.M }

// Evaluate implements [rto.Model].
func (f *Model) Evaluate(y, u []float64) error { return f.Value(y, u) }

// Linearize implements [rto.Differentiable].
func (f *Model) Linearize(y, u []float64, reuse rto.Linearization) (rto.Linearization, error) {
	at, ok := reuse.(*matrix)
	if !ok {
		at = &matrix{make([]float64, f.M*f.N)}
	}
	f.Slope(at.entries, u)
	return at, f.Value(y, u)
}

type matrix struct{ entries []float64 }

func (a *matrix) Apply(dy, du []float64) error {
	vec.DotRows(dy, a.entries, len(du), du)
	return nil
}

func (a *matrix) ApplyAdjoint(du, dy []float64) error {
	clear(du)
	vec.AddRows(du, du, a.entries, len(du), dy)
	return nil
}

func linear(a *mat.Dense) *Model {
	m, n := a.Dims()
	entries := a.RawMatrix().Data
	return &Model{n, m, (&matrix{entries}).Apply, func(jacobian, _ []float64) { copy(jacobian, entries) }}
}

// bent is built from √(1 + x²), whose slope is bounded, so that the maps of all
// the samplers are invertible.
func bent() *Model {
	return &Model{
		N: 2, M: 3,
		Value: func(y, u []float64) error {
			a, b := math.Sqrt(1+u[0]*u[0]), math.Sqrt(1+u[1]*u[1])
			y[0], y[1], y[2] = u[0]+0.8*a, u[1]+0.5*a+0.6*b, 0.2*(u[0]+u[1])
			return nil
		},
		Slope: func(jacobian, u []float64) {
			a, b := u[0]/math.Sqrt(1+u[0]*u[0]), u[1]/math.Sqrt(1+u[1]*u[1])
			copy(jacobian, []float64{1 + 0.8*a, 0, 0.5 * a, 1 + 0.6*b, 0.2, 0.2})
		},
	}
}
