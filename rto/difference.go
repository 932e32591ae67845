package rto

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// centralStep, about ∛ε, balances truncation against rounding.
	centralStep = 6e-6
	// A parameter under this share of its spread may be of F's own scale, under
	// a wide prior, or may merely be passing zero.
	small = 1e-4
	// Up to this many parameters, each gets a step of its own.
	fewParameters = 32
)

// A Range says where a parameter lives.
type Range struct {
	Lower, Upper float64 // F is evaluated strictly between them; they may be infinite
	// Spread is how far the parameter is expected to range, such as its prior
	// standard deviation. Zero means that it is its own scale, and never zero.
	Spread float64
}

// Differenced gives a model derivatives by second-order differences. The
// Jacobian takes 2n evaluations, and more for parameters near zero. With over 32
// parameters and no bounds, a product takes 2.
//
// [NewProblem] calls it where it is needed.
func Differenced(model Model, ranges []Range) Differentiable {
	confined := slices.ContainsFunc(ranges, func(r Range) bool {
		return r.Spread == 0 || !math.IsInf(r.Lower, 0) || !math.IsInf(r.Upper, 0)
	})
	return &differenced{model, slices.Clone(ranges), len(ranges) > fewParameters && !confined}
}

type differenced struct {
	Model
	ranges      []Range
	directional bool // whether a product may step along its own direction
}

func (d *differenced) Linearize(y, u []float64, reuse Linearization) (Linearization, error) {
	at, ok := reuse.(*differences)
	if !ok {
		n, m := d.Dims()
		at = &differences{
			model: d, u: make([]float64, n), shifted: make([]float64, n), y: make([]float64, m),
			other: make([]float64, m), shorter: make([]float64, m), longer: make([]float64, m),
		}
	}
	at.formed = false
	copy(at.u, u)
	err := d.Evaluate(y, u)
	copy(at.y, y)
	return at, err
}

type differences struct {
	model                  *differenced
	u, shifted, y          []float64
	other, shorter, longer []float64 // scratch space
	columns                []float64 // ∇Fᵀ, n×m
	formed                 bool
}

func (d *differences) form() error {
	if d.formed {
		return nil
	}
	m := len(d.y)
	if d.columns == nil {
		d.columns = make([]float64, len(d.u)*m)
	}
	for j := range d.u {
		if err := d.partial(d.columns[j*m:(j+1)*m], j); err != nil {
			return err
		}
	}
	d.formed = true
	return nil
}

// partial stores ∂F/∂uⱼ in dst. The step is in proportion to uⱼ, or for a small
// uⱼ grows from there until two differences in a row agree.
func (d *differences) partial(dst []float64, j int) error {
	// With a whole growth, differences of a few ulps would often agree by chance.
	const growth, rough, settled = 10 * math.Pi, 1e-2, 1e-6
	size, spread := max(math.Abs(d.u[j]), 0x1p-1000), d.model.ranges[j].Spread
	if size >= small*spread {
		return d.parabola(dst, j, centralStep*size)
	}
	h := centralStep / growth * max(size, 1e-14*spread)
	if err := d.parabola(dst, j, h); err != nil {
		return err
	}
	copy(d.shorter, dst)
	for least := rough; least > settled && h < centralStep*spread; d.shorter, d.longer = d.longer, d.shorter {
		h *= growth
		if err := d.parabola(d.longer, j, h); errors.Is(err, ErrUndefined) {
			break
		} else if err != nil {
			return err
		}
		length := floats.Norm(d.longer, 2)
		// Where both steps are lost in the rounding of F, they agree on zero.
		rounding := 0x1p-52 * floats.Norm(d.y, 2) / h
		switch gap := max(floats.Distance(d.longer, d.shorter, 2), rounding) / length; {
		case gap < least:
			least = gap
			copy(dst, d.longer)
		case least < rough || !(length <= math.MaxFloat64):
			return nil
		case length < floats.Norm(dst, 2) || rounding > rough*length:
			// If no two agree, F is flat, and the smallest has the least noise, or
			// its changes have yet to rise above rounding.
			copy(dst, d.longer)
		}
	}
	return nil
}

// parabola stores in dst the slope of the parabola through uⱼ and two more
// points, h apart, which lie on either side of it where there is room.
func (d *differences) parabola(dst []float64, j int, h float64) error {
	u := d.u[j]
	defer func() { d.u[j] = u }()
	lower, upper := d.model.ranges[j].Lower, d.model.ranges[j].Upper
	h = min(h, (upper-lower)/8)
	first, second := u+h, u-h
	if second <= lower {
		second = u + 2*h
	} else if first >= upper {
		first = u - 2*h
	}
	d.u[j] = first
	if err := d.model.Evaluate(dst, d.u); err != nil {
		return err
	}
	d.u[j] = second
	if err := d.model.Evaluate(d.other, d.u); err != nil {
		return err
	}
	a, b := first-u, second-u
	for i, y := range d.y {
		dst[i] = ((dst[i]-y)*(b/a) - (d.other[i]-y)*(a/b)) / (b - a)
	}
	return nil
}

func (d *differences) Apply(dy, du []float64) error {
	if !d.formed && d.model.directional {
		return d.along(dy, du)
	}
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
	for j := range d.u {
		dst.SetCol(j, d.columns[j*m:(j+1)*m])
	}
	return err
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

// along stores (F(u + h·du) − F(u − h·du))/2h in dy. Measured in spreads, the
// step is in proportion to u.
func (d *differences) along(dy, du []float64) error {
	var size, length float64
	for j, r := range d.model.ranges {
		size, length = max(size, math.Abs(d.u[j])/r.Spread), max(length, math.Abs(du[j])/r.Spread)
	}
	if length == 0 {
		clear(dy)
		return nil
	}
	h := centralStep * cmp.Or(size, 1) / length
	vec.Axpby(d.shifted, 1, d.u, h, du)
	if err := d.model.Evaluate(dy, d.shifted); err != nil {
		return err
	}
	vec.Axpby(d.shifted, 1, d.u, -h, du)
	if err := d.model.Evaluate(d.other, d.shifted); err != nil {
		return err
	}
	for i, back := range d.other {
		dy[i] = (dy[i] - back) / (2 * h)
	}
	return nil
}

// priorRanges estimates the prior's standard deviations from a few fixed draws.
func priorRanges(prior Prior) []Range {
	const probes = 16
	n := len(prior.Mean())
	ranges, v, u := make([]Range, n), make([]float64, n), make([]float64, n)
	for probe := range uint64(probes) {
		stream := random.New(0, "prior scale", probe)
		stream.Normals(v)
		prior.Color(u, v)
		for j, x := range u {
			ranges[j] = Range{math.Inf(-1), math.Inf(1), math.Hypot(ranges[j].Spread, x/math.Sqrt(probes))}
		}
	}
	return ranges
}
