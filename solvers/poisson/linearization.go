package poisson

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A linearization is the model solved at one u. With K·p = f and the
// observations C·p, the derivative along a cell's u is −C·K⁻¹·K_cell·p, where
// K_cell is that cell's part of K.
type linearization struct {
	*Model
	factor    *strips.Factor
	kappa     [Cells * Cells]float64
	potential []float64

	field   []float64 // the loads of products, and then their solutions
	flux    []float64 // on one line of elements, each one's part of K·p
	moments []float64 // on one line of elements

	identity, transposed *mat.Dense // made for the first Jacobian
}

func (m *Model) newLinearization() *linearization {
	p := m.plan
	return &linearization{
		Model: m, factor: p.NewFactor(), potential: lanes.Make(len(m.load)),
		field: lanes.Make(p.FieldSize(lanes.MaxColumns)), flux: lanes.Make(3 * p.ElementsSize(1)), moments: lanes.Make(p.ElementsSize(1)),
	}
}

// moveTo solves the model at u and stores the observations in y.
func (l *linearization) moveTo(y, u []float64) error {
	if err := l.fits(u, y); err != nil {
		return err
	}
	vec.Exp(l.kappa[:], u)
	if !vec.Finite(l.kappa[:]) || slices.Contains(l.kappa[:], 0) {
		return rto.ErrUndefined
	}
	kappa := l.factor.Kappa[:len(l.cells)]
	for e, cell := range l.cells {
		kappa[e] = l.kappa[cell]
	}
	l.factor.Factorize([4]float64{}, stiffness)
	copy(l.potential, l.load)
	l.factor.Solve(l.potential, 1)
	l.observe(y, l.potential, 1)
	return defined(y)
}

// lineFlux fills flux for one line of elements, and returns their cells.
func (l *linearization) lineFlux(line int) []int32 {
	nodes, elements := l.plan.LineSize(1), l.plan.ElementsSize(1)
	left := l.potential[line*nodes:]
	l.plan.Flux(l.flux, 3*l.plan.Lanes, left, left[nodes:], l.factor.Kappa[line*elements:][:elements], &stiffness)
	return l.cells[line*elements:][:elements]
}

// ApplyAdjoint implements [rto.Linearization]. With K·z = Cᵀ·dy, a cell's entry
// is −zᵀ·K_cell·p.
func (l *linearization) ApplyAdjoint(du, dy []float64) error {
	if err := l.fits(du, dy); err != nil {
		return err
	}
	z := l.field[:len(l.load)]
	clear(z)
	l.inject(z, dy)
	l.factor.Solve(z, 1)
	clear(du)
	nodes := l.plan.LineSize(1)
	for line := range l.plan.Span {
		cells, left := l.lineFlux(line), z[line*nodes:]
		l.plan.Convolve(l.moments, 0, left, left[nodes:], 0, 1, l.flux, 1, l.plan.NY)
		for e, cell := range cells {
			du[cell] -= l.moments[e]
		}
	}
	return defined(du)
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return rto.ErrUndefined
	}
	return nil
}
