package heat

import (
	"github.com/rtolab/rtolab/internal/vec"
	"github.com/rtolab/rtolab/solvers/heat/internal/lanes"
	"github.com/rtolab/rtolab/solvers/heat/internal/strips"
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
	kappa   []float64 // interleaved
	factor  *strips.Factor
	forward basis

	// What follows serves derivatives, and is made when they first need it.
	flux        []float64 // each element's part of K·vⱼ
	fluxCurrent bool
	single      basis     // of Apply and ApplyAdjoint
	scratch     []float64 // one value an element, or terms values a sensor
	batch       *batch
}

func (m *Model) newLinearization() *linearization {
	p := m.plan
	return &linearization{Model: m, kappa: lanes.Make(p.Span * p.NY * p.Lanes), factor: p.NewFactor(), forward: m.newBasis(1)}
}

// moveTo solves the model at u and stores the observations in y.
func (l *linearization) moveTo(y, u []float64) error {
	if err := l.fits(len(u), len(y)); err != nil {
		return err
	}
	l.fluxCurrent = false
	l.plan.Interleave(l.kappa, u, 0)
	vec.Exp(l.kappa, l.kappa)
	if err := defined(l.kappa); err != nil {
		return err
	}
	stiffness := l.mesh.stiffness()
	for i := range stiffness {
		stiffness[i] *= l.series.shift
	}
	l.factor.Factorize(l.mesh.mass(), stiffness, l.kappa)
	l.expand(&l.forward, l.factor, func(k int, field []float64) {
		if k == 0 {
			copy(field, l.load)
		}
	})
	l.observe(y, &l.forward, l.series.value)
	return defined(y)
}

// updateFlux brings flux up to date.
func (l *linearization) updateFlux() {
	if l.fluxCurrent {
		return
	}
	p, terms := l.plan, l.series.terms
	if l.flux == nil {
		l.flux = lanes.Make(3 * terms * len(l.kappa))
	}
	nodes, elements, stiffness := p.LineSize(1), p.NY*p.Lanes, [4]float64(l.mesh.stiffness())
	for line := range p.Span {
		for j := range terms {
			v := l.forward.term(j)[line*nodes:]
			p.Flux(l.flux[3*(terms*line*elements+j*p.Lanes):], 3*terms*p.Lanes, v, v[nodes:], l.kappa[line*elements:][:elements], &stiffness)
		}
	}
	l.fluxCurrent = true
}

// convolve stores the moments of z on the elements of one line in rows of dst:
// moment k of column c in row k·columns + c.
func (l *linearization) convolve(dst []float64, stride int, z *basis, line int) {
	p, terms := l.plan, l.series.terms
	nodes := p.LineSize(z.columns)
	left := z.term(0)[line*nodes:]
	p.Convolve(dst, stride, left, left[nodes:], z.stride, z.columns, l.flux[3*terms*line*p.NY*p.Lanes:], terms, p.NY)
}
