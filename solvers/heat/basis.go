package heat

import (
	"github.com/rtolab/rtolab/solvers/internal/lanes"
	"github.com/rtolab/rtolab/solvers/internal/strips"
)

// A basis is a sequence of fields z₀, z₁, …, one for each term of the series.
type basis struct {
	data            []float64
	stride, columns int
}

func (m *Model) newBasis(columns int) basis {
	stride := lanes.Stride(m.plan.FieldSize(columns))
	return basis{lanes.Make((m.series.terms + 1) * stride), stride, columns}
}

// term returns zₖ and what follows it. z₋₁ is zero.
func (b *basis) term(k int) []float64 { return b.data[(k+1)*b.stride:] }

// expand fills z by the recurrence
//
//	zₖ = B⁻¹·(4M·zₖ₋₁ + bₖ) − 2zₖ₋₁ − zₖ₋₂,
//
// where addLoad adds bₖ to a field. That makes zₖ = Σ Uᵢ(2A − I)·B⁻¹·bⱼ over
// i + j = k. The precision is that of the factor.
func (m *Model) expand(z *basis, factor *strips.Factor, addLoad func(k int, field []float64)) {
	size := m.plan.FieldSize(z.columns)
	for k := range m.series.terms {
		field := z.term(k)[:size]
		if k == 0 {
			clear(field)
		} else {
			m.multiplyMass(factor.Plan, field, z.term(k-1), z.columns)
		}
		addLoad(k, field)
		factor.Solve(field, z.columns)
		if k > 0 {
			factor.Recur(field, z.term(k-1), z.term(k-2))
		}
	}
}

// multiplyMass stores the load 4M·z in dst, with the kernels of p.
func (m *Model) multiplyMass(p *strips.Plan, dst, z []float64, columns int) {
	size, unit := p.LineSize(columns), 4*m.mesh.mass()[3]
	for line := range p.Span + 1 {
		// A line on a cut gets only the part from its own strip.
		left, right := max(line-1, 0), min(line+1, p.Span)
		weights := [3]float64{unit * float64(line-left), 2 * unit * float64(right-left), unit * float64(right-line)}
		p.Mass(dst[line*size:][:size], z[left*size:], z[line*size:], z[right*size:], columns, &weights)
	}
	clear(dst[(p.Span+1)*size:])
}
