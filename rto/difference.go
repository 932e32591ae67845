package rto

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Up to this many parameters, each gets a step of its own.
const fewParameters = 32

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
// The steps of a [Rough] model are fitted to its noise. [NewProblem] calls
// Differenced where it is needed.
func Differenced(model Model, ranges []Range) Differentiable {
	confined := slices.ContainsFunc(ranges, func(r Range) bool {
		return r.Spread == 0 || !math.IsInf(r.Lower, 0) || !math.IsInf(r.Upper, 0)
	})
	return &differenced{
		Model: model, ranges: slices.Clone(ranges), directional: len(ranges) > fewParameters && !confined,
		roughness: roughnessOf(model), ctx: context.Background(),
	}
}

type differenced struct {
	Model
	ranges      []Range
	directional bool       // whether a product may step along its own direction
	roughness   *Roughness // nil for a clean model
	ctx         context.Context
	meter       *calls.Meter // of ctx
}

func (d *differenced) Roughness() *Roughness { return d.roughness }

func (d *differenced) WithContext(ctx context.Context) Model {
	bound := *d
	bound.Model, bound.ctx, bound.meter = withContext(ctx, d.Model), ctx, calls.From(ctx)
	return &bound
}

func (d *differenced) Linearize(y, u []float64, reuse Linearization) (Linearization, error) {
	if err := length.Check("u", u, len(d.ranges)); err != nil {
		return nil, err
	}
	at, ok := reuse.(*differences)
	if !ok {
		at = &differences{stencil: d.newStencil()}
	}
	at.model, at.formed = d, false
	copy(at.u, u)
	err := d.Evaluate(y, u)
	copy(at.y, y)
	return at, err
}

type differences struct {
	*stencil
	columns []float64 // ∇Fᵀ, n×m
	formed  bool
}

// each takes count differences, side by side where workers are idle. No
// difference depends on another, so that changes no bit.
func (d *differences) each(count int, take func(s *stencil, i int) error) error {
	return d.model.meter.Each(count, func() calls.Task {
		s := d.clone()
		return func(i int) error { return take(s, i) }
	})
}

func (d *differences) column(j int) []float64 { return d.columns[j*len(d.y) : (j+1)*len(d.y)] }

func (d *differences) form() error {
	if d.formed {
		return nil
	}
	if d.columns == nil {
		d.columns = make([]float64, len(d.u)*len(d.y))
	}
	var err error
	if d.model.meter.Lends() {
		err = d.each(len(d.u), func(s *stencil, j int) error { return s.partial(d.column(j), j) })
	} else {
		// A fast model is spared the allocations.
		for j := 0; j < len(d.u) && err == nil; j++ {
			err = d.partial(d.column(j), j)
		}
	}
	d.formed = err == nil
	return err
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
	for j := range d.u {
		dst.SetCol(j, d.column(j))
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
	if !d.formed && d.model.directional && d.model.meter.Lends() {
		return d.each(k, func(s *stencil, i int) error { return s.along(dy.RawRowView(i), du.RawRowView(i)) })
	}
	for i := range k {
		if err := d.Apply(dy.RawRowView(i), du.RawRowView(i)); err != nil {
			return err
		}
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
