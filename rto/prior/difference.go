package prior

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/rto"
)

const (
	// relativeStep, about ∛ε, balances truncation against rounding.
	relativeStep = 6e-6
	// A θ under this share of its prior's spread may be of F's own scale, under a
	// wide prior, or may merely be passing zero.
	small = 1e-4
)

// differenced gives a model second-order differences along the coordinates of
// θ. Differences in z would be badly scaled: far in a tail, or under a wide
// prior, a small step in z is lost in θ or is huge there. [rto.Differenced]
// would step over the end of a support.
type differenced struct {
	rto.Model
	transform Transform
	spread    []float64 // of each prior, or 0 where θⱼ is its own scale
}

func newDifferenced(model rto.Model, t Transform) *differenced {
	d := &differenced{model, t, make([]float64, len(t))}
	for j, p := range t {
		if p.family != lognormal {
			_, d.spread[j], _ = p.at(0)
		}
	}
	return d
}

func (d *differenced) Linearize(y, theta []float64, reuse rto.Linearization) (rto.Linearization, error) {
	at, ok := reuse.(*differences)
	if !ok {
		n, m := d.Dims()
		at = &differences{
			model: d, theta: make([]float64, n), y: make([]float64, m),
			other: make([]float64, m), shorter: make([]float64, m), longer: make([]float64, m),
			columns: make([]float64, n*m),
		}
	}
	at.formed = false
	copy(at.theta, theta)
	err := d.Evaluate(y, theta)
	copy(at.y, y)
	return at, err
}

// differences forms the whole Jacobian at the first product, by 2n evaluations
// unless some θⱼ is small.
type differences struct {
	model                  *differenced
	theta, y               []float64
	other, shorter, longer []float64 // scratch space
	columns                []float64 // ∇Fᵀ, n×m
	formed                 bool
}

func (d *differences) form() error {
	if d.formed {
		return nil
	}
	m := len(d.y)
	for j := range d.theta {
		if err := d.partial(d.columns[j*m:(j+1)*m], j); err != nil {
			return err
		}
	}
	d.formed = true
	return nil
}

// partial stores ∂F/∂θⱼ in dst. The step is in proportion to θⱼ, or for a small
// θⱼ grows from there until two differences in a row agree.
func (d *differences) partial(dst []float64, j int) error {
	// With a whole growth, differences of a few ulps would often agree by chance.
	const growth, rough, settled = 10 * math.Pi, 1e-2, 1e-6
	size, spread := max(math.Abs(d.theta[j]), 0x1p-1000), d.model.spread[j]
	if size >= small*spread {
		return d.parabola(dst, j, relativeStep*size)
	}
	h := relativeStep / growth * max(size, 1e-14*spread)
	if err := d.parabola(dst, j, h); err != nil {
		return err
	}
	copy(d.shorter, dst)
	for least := rough; least > settled && h < relativeStep*spread; d.shorter, d.longer = d.longer, d.shorter {
		h *= growth
		if err := d.parabola(d.longer, j, h); errors.Is(err, rto.ErrUndefined) {
			break
		} else if err != nil {
			return err
		}
		length := floats.Norm(d.longer, 2)
		switch gap := floats.Distance(d.longer, d.shorter, 2) / length; {
		case gap < least:
			least = gap
			copy(dst, d.longer)
		case least < rough || !finite(length):
			return nil
		case length < floats.Norm(dst, 2):
			// If no two agree, F is flat, and the smallest has the least noise.
			copy(dst, d.longer)
		}
	}
	return nil
}

// parabola stores in dst the slope of the parabola through θⱼ and two more
// points, h apart, which lie on either side of it where there is room.
func (d *differences) parabola(dst []float64, j int, h float64) error {
	theta := d.theta[j]
	defer func() { d.theta[j] = theta }()
	lower, upper := d.model.transform[j].support()
	h = min(h, (upper-lower)/8)
	first, second := theta+h, theta-h
	if second <= lower {
		second = theta + 2*h
	} else if first >= upper {
		first = theta - 2*h
	}
	d.theta[j] = first
	if err := d.model.Evaluate(dst, d.theta); err != nil {
		return err
	}
	d.theta[j] = second
	if err := d.model.Evaluate(d.other, d.theta); err != nil {
		return err
	}
	a, b := first-theta, second-theta
	for i, y := range d.y {
		dst[i] = ((dst[i]-y)*(b/a) - (d.other[i]-y)*(a/b)) / (b - a)
	}
	return nil
}

func (d *differences) Apply(dy, du []float64) error {
	err := d.form()
	clear(dy)
	vec.AddRows(dy, dy, d.columns, len(dy), du)
	return err
}

func (d *differences) ApplyAdjoint(du, dy []float64) error {
	err := d.form()
	vec.DotRows(du, d.columns, len(dy), dy)
	return err
}

func (d *differences) Jacobian(dst *mat.Dense) error {
	err := d.form()
	m := len(d.y)
	for j := range d.theta {
		dst.SetCol(j, d.columns[j*m:(j+1)*m])
	}
	return err
}
