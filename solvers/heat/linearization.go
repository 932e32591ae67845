package heat

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A linearization is the model solved at one u.
//
// The forward basis is vⱼ = Uⱼ(2A − I)·B⁻¹f, and a sensor c has the like basis
// aᵢ = Uᵢ(2A − I)·B⁻¹c. The derivative of its reading at time t is exactly
//
//	Σₖ slope[t][k]·νₖ,   νₖ = Σ aᵢᵀ·dK·vⱼ over i + j = k,
//
// and each moment νₖ is a sum over the elements.
type linearization struct {
	*Model
	factor  *strips.Factor
	forward basis
	flux    []float64 // on one line of elements, each one's part of every K·vⱼ

	// These are made when a derivative first needs them.
	single *single
	batch  *batch
}

func (m *Model) newLinearization() *linearization {
	flux := lanes.Make(3 * m.series.terms * m.plan.ElementsSize(1))
	return &linearization{Model: m, factor: m.plan.NewFactor(), forward: m.newBasis(1), flux: flux}
}

// moveTo solves the model at u and stores the observations in y.
func (l *linearization) moveTo(y, u []float64) error {
	if err := l.fits(len(u), len(y)); err != nil {
		return err
	}
	kappa := l.factor.Kappa
	l.plan.Interleave(kappa, u, 0)
	vec.Exp(kappa, kappa)
	if err := defined(kappa); err != nil {
		return err
	}
	stiffness := l.mesh.stiffness()
	for i := range stiffness {
		stiffness[i] *= l.series.shift
	}
	l.factor.Factorize(l.mesh.mass(), stiffness)
	l.expand(&l.forward, l.factor, func(k int, field []float64) {
		if k == 0 {
			copy(field, l.load)
		}
	})
	l.observe(y, &l.forward, l.series.value)
	return defined(y)
}

// convolve stores the moments of z on the elements of one line in rows of dst:
// moment k of column c in row k·columns + c.
func (l *linearization) convolve(dst []float64, stride int, z *basis, line int) {
	p, terms := l.plan, l.series.terms
	for j := range terms {
		l.lineFlux(l.flux[3*j*p.Lanes:], 3*terms*p.Lanes, j, line, l.factor.Kappa)
	}
	nodes := p.LineSize(z.columns)
	left := z.term(0)[line*nodes:]
	p.Convolve(dst, stride, left, left[nodes:], z.stride, z.columns, l.flux, terms, p.NY)
}

// lineFlux stores the parts of K·vⱼ on one line of elements, for the given κ.
func (l *linearization) lineFlux(dst []float64, stride, j, line int, kappa []float64) {
	nodes, elements, stiffness := l.plan.LineSize(1), l.plan.ElementsSize(1), [4]float64(l.mesh.stiffness())
	left := l.forward.term(j)[line*nodes:]
	l.plan.Flux(dst, stride, left, left[nodes:], kappa[line*elements:][:elements], &stiffness)
}
