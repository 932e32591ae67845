package rto

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/newton"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// A Mode is the result of a MAP search: the paper's reference point.
type Mode struct {
	V, U []float64 // the point, whitened and not
	F, G []float64 // F(U) and G(V)
	// Distance is the Gauss-Newton estimate of how far the true mode still is,
	// in posterior standard deviations.
	Distance   float64
	Status     Status
	Iterations int
	Counts
}

// ModeOptions steers [FindMode]. The zero value is a good choice.
type ModeOptions struct {
	Start         []float64 // the parameters u to start from; nil for the prior mean
	Tolerance     float64   // on [Mode.Distance]; zero for 1e-6; raised for a [Rough] model
	MaxIterations int       // zero for 500
	// MatrixFree takes the steps by conjugate gradients, so that the m×n
	// Jacobian is never stored.
	MatrixFree bool
}

// FindMode minimizes ½‖v‖² + ½‖G(v)‖² by Gauss-Newton steps in a trust region.
// A search that does not converge returns its best point, with the reason in
// Status: RTO is valid from any reference point, though less efficient.
//
// It ends at the first stationary point that it meets, which may be a minor
// mode or a saddle. [FindModes] looks further.
func FindMode(ctx context.Context, p *Problem, options ModeOptions) (*Mode, error) {
	start, err := options.whitenedStart(p)
	if err != nil {
		return nil, err
	}
	return newDescent(p.WithContext(ctx), options).run(start, nil)
}

func (o ModeOptions) whitenedStart(p *Problem) ([]float64, error) {
	n, _ := p.Dims()
	switch {
	case o.Start == nil:
		return make([]float64, n), nil
	case len(o.Start) != n:
		return nil, fmt.Errorf("the start has %d values but the model has %d parameters", len(o.Start), n)
	}
	return p.Whiten(o.Start), nil
}

// settled returns the options with their defaults, and with a tolerance that the
// noise in the model's output lets a search meet.
func (o ModeOptions) settled(p *Problem) ModeOptions {
	o.Tolerance = p.Roughness().ModeTolerance(cmp.Or(o.Tolerance, newton.DefaultTolerance))
	o.MaxIterations = cmp.Or(o.MaxIterations, 500)
	return o
}

// cost is the negative log posterior, up to a constant.
func cost(v, g []float64) float64 { return (vec.Dot(v, v) + vec.Dot(g, g)) / 2 }

func (m *Mode) cost() float64 { return cost(m.V, m.G) }

// metricLength is ‖(dv, dg)‖. With dg = ∇G·dv it is the length of dv under the
// Gauss-Newton Hessian I + ∇Gᵀ∇G, and so in posterior standard deviations.
func metricLength(dv, dg []float64) float64 { return math.Sqrt(2 * cost(dv, dg)) }
