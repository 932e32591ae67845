package problem

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// Likelihood returns a function that stores the parameters u at the whitened point v,
// and returns the log likelihood there, with the constant that log weights have.
func (p *Problem) Likelihood() func(u, v []float64) (float64, error) {
	if p.Hierarchy != nil {
		target := p.Hierarchy.NewTarget()
		return func(u, v []float64) (float64, error) {
			p.Hierarchy.Unwhiten(u, v)
			potential, err := target.Potential(nil, v)
			return -potential, err
		}
	}
	e := p.NewEvaluator()
	return func(u, v []float64) (float64, error) {
		err := e.Evaluate(v)
		copy(u, e.U)
		return -vec.Dot(e.G, e.G) / 2, err
	}
}
