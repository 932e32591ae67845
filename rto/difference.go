package rto

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/random"
	"github.com/rtolab/rtolab/internal/vec"
)

const (
	// centralStep, about ∛ε, balances truncation against rounding in a central
	// difference.
	centralStep = 6e-6
	// smallestScale keeps a step from vanishing where a parameter passes zero.
	smallestScale = 1e-4
)

// Differenced gives a model derivatives by central differences: 2 evaluations
// for a product, and 2n, once, for the adjoint or the Jacobian.
//
// scale[j] is how far parameter j is expected to range, such as its prior
// standard deviation. The step in it is 6e-6·|uⱼ|, and at least 6e-10·scale[j].
// [NewProblem] calls Differenced where it is needed.
func Differenced(model Model, scale []float64) Differentiable {
	return differenced{model, scale}
}

type differenced struct {
	Model
	scale []float64
}

func (d differenced) Linearize(y, u []float64, reuse Linearization) (Linearization, error) {
	at, ok := reuse.(*differences)
	if !ok {
		n, m := d.Dims()
		at = &differences{
			model: d, u: make([]float64, n), shifted: make([]float64, n), unit: make([]float64, n),
			back: make([]float64, m), column: make([]float64, m),
		}
	}
	copy(at.u, u)
	at.formed = false
	return at, d.Evaluate(y, u)
}

type differences struct {
	model            differenced
	u, shifted, unit []float64
	back, column     []float64
	jacobian         *mat.Dense
	formed           bool
}

func (d *differences) Apply(dy, du []float64) error {
	if d.formed {
		vec.DotRows(dy, d.jacobian.RawMatrix().Data, len(du), du)
		return nil
	}
	h := math.Inf(1)
	for j, x := range du {
		h = min(h, centralStep*max(math.Abs(d.u[j]), smallestScale*d.model.scale[j])/math.Abs(x))
	}
	if math.IsInf(h, 1) {
		clear(dy)
		return nil
	}
	if err := d.evaluate(dy, h, du); err != nil {
		return err
	}
	if err := d.evaluate(d.back, -h, du); err != nil {
		return err
	}
	for i := range dy {
		dy[i] = (dy[i] - d.back[i]) / (2 * h)
	}
	return nil
}

func (d *differences) evaluate(y []float64, h float64, du []float64) error {
	copy(d.shifted, d.u)
	vec.Axpy(d.shifted, h, du)
	return d.model.Evaluate(y, d.shifted)
}

// ApplyBatch differences along the coordinates, which is more accurate, when
// that costs no more.
func (d *differences) ApplyBatch(dy, du *mat.Dense) error {
	k, n := du.Dims()
	if k >= n {
		if err := d.form(); err != nil {
			return err
		}
	}
	for i := range k {
		if err := d.Apply(dy.RawRowView(i), du.RawRowView(i)); err != nil {
			return err
		}
	}
	return nil
}

func (d *differences) ApplyAdjoint(du, dy []float64) error {
	if err := d.form(); err != nil {
		return err
	}
	clear(du)
	vec.AddRows(du, du, d.jacobian.RawMatrix().Data, len(du), dy)
	return nil
}

func (d *differences) Jacobian(dst *mat.Dense) error {
	if err := d.form(); err != nil {
		return err
	}
	dst.Copy(d.jacobian)
	return nil
}

func (d *differences) form() error {
	if d.formed {
		return nil
	}
	if d.jacobian == nil {
		d.jacobian = mat.NewDense(len(d.column), len(d.u), nil)
	}
	for j := range d.u {
		clear(d.unit)
		d.unit[j] = 1
		if err := d.Apply(d.column, d.unit); err != nil {
			return err
		}
		d.jacobian.SetCol(j, d.column)
	}
	d.formed = true
	return nil
}

// priorScale estimates the prior's standard deviations from a few fixed draws.
func priorScale(prior Prior) []float64 {
	const probes = 16
	n := len(prior.Mean())
	scale, v, u := make([]float64, n), make([]float64, n), make([]float64, n)
	for probe := range uint64(probes) {
		stream := random.New(0, "prior scale", probe)
		stream.Normals(v)
		prior.Color(u, v)
		for j, x := range u {
			scale[j] = math.Hypot(scale[j], x/math.Sqrt(probes))
		}
	}
	return scale
}
