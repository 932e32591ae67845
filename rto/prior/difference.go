package prior

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/rto"
)

// The steps are those of [rto.Differenced].
const (
	relativeStep  = 6e-6
	smallestScale = 1e-4
)

// differenced gives a model second-order differences along the coordinates of
// θ. Differences in z would be badly scaled: far in a tail, or under a wide
// prior, a small step in z is lost in θ or is huge there. [rto.Differenced]
// would step over the end of a support.
type differenced struct {
	rto.Model
	transform Transform
	floor     []float64 // the size below which θⱼ counts as zero
}

func newDifferenced(model rto.Model, t Transform) *differenced {
	d := &differenced{model, t, make([]float64, len(t))}
	for j, p := range t {
		// A lognormal parameter is its own scale, however small.
		if p.family != lognormal {
			_, spread, _ := p.at(0)
			d.floor[j] = smallestScale * spread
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
			other: make([]float64, m), columns: make([]float64, n*m),
		}
	}
	at.formed = false
	copy(at.theta, theta)
	err := d.Evaluate(y, theta)
	copy(at.y, y)
	return at, err
}

// differences forms the whole Jacobian, by 2n evaluations, at the first product.
type differences struct {
	model           *differenced
	theta, y, other []float64
	columns         []float64 // ∇Fᵀ, n×m
	formed          bool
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

// partial stores ∂F/∂θⱼ in dst: the slope of the parabola through θⱼ and two
// more points, which lie on either side of it where there is room.
func (d *differences) partial(dst []float64, j int) error {
	theta := d.theta[j]
	defer func() { d.theta[j] = theta }()
	lower, upper := d.model.transform[j].support()
	h := min(relativeStep*max(math.Abs(theta), d.model.floor[j]), (upper-lower)/8)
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
