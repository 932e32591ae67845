package heat

import (
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A linearization is an evaluation with its derivatives.
//
// The forward basis is vⱼ = Uⱼ(2A − I)·B⁻¹f, and a sensor c has the like basis
// aᵢ = Uᵢ(2A − I)·B⁻¹c. The derivative of its reading at time t is exactly
//
//	Σₖ slope[t][k]·νₖ,   νₖ = Σ aᵢᵀ·dK·vⱼ over i + j = k,
//
// and each moment νₖ is a sum over the elements.
type linearization struct {
	*evaluation
	flux []float64 // on one line of elements, each one's part of every K·vⱼ

	// These are made when a derivative first needs them.
	single *single
	batch  *batch
}

func (m *Model) newLinearization() *linearization {
	flux := lanes.Make(3 * m.series.terms * m.plan.ElementsSize(1))
	return &linearization{evaluation: m.newEvaluation(), flux: flux}
}

// convolve stores the moments of z on the elements of one line in rows of dst:
// moment k of column c in row k·columns + c. p gives the precision.
func (l *linearization) convolve(p *strips.Plan, dst []float64, stride int, z *basis, line int) {
	terms := l.series.terms
	for j := range terms {
		l.lineFlux(p, l.flux[3*j*p.Lanes:], 3*terms*p.Lanes, j, line, l.factor.Kappa)
	}
	nodes := p.LineSize(z.columns)
	left := z.term(0)[line*nodes:]
	p.Convolve(dst, stride, left, left[nodes:], z.stride, z.columns, l.flux, terms, p.NY)
}

// lineFlux stores the parts of K·vⱼ on one line of elements, for the given κ.
func (l *linearization) lineFlux(p *strips.Plan, dst []float64, stride, j, line int, kappa []float64) {
	nodes, elements, stiffness := p.LineSize(1), p.ElementsSize(1), [4]float64(l.mesh.stiffness())
	left := l.forward.term(j)[line*nodes:]
	p.Flux(dst, stride, left, left[nodes:], kappa[line*elements:][:elements], &stiffness)
}
