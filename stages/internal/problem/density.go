package problem

import (
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// LogDensity returns the log density at a mode, as [rto.Proposal] defines it.
func (p *Problem) LogDensity(mode *rto.Mode) (logDensity float64, err error) {
	potential := vec.Dot(mode.G, mode.G) / 2
	if p.Hierarchy != nil {
		potential, err = p.Hierarchy.NewTarget().Potential(nil, mode.V)
	}
	return -potential - vec.Dot(mode.V, mode.V)/2, err
}
