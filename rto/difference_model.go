package rto

import (
	"context"

	"github.com/rtolab/rtolab/internal/numeric/calls"
)

// withContext binds a model to ctx, if it can be.
func withContext(ctx context.Context, model Model) Model {
	if slow, ok := model.(Interruptible); ok {
		return slow.WithContext(ctx)
	}
	return model
}

// Metered returns the model with its evaluations counted and timed for the run
// that ctx belongs to, which lends idle workers to the differences of a model that
// proves slow. It returns the model itself outside a run of package stages, or if
// the model counts its own calls, as a UM-Bridge model does.
func Metered(ctx context.Context, model Model) Model {
	meter := calls.From(ctx)
	if _, counts := model.(calls.Counter); counts || meter == nil {
		return model
	}
	return dress(model, roughnessOf(model), meter)
}

// A dressed model carries what its differences need to know: how rough it is, and
// how slow. Either may be nil.
type dressed struct {
	Model
	roughness *Roughness
	meter     *calls.Meter
}

// A dressedDifferentiable also passes on the model's own derivatives.
type dressedDifferentiable struct {
	dressed
	exact Differentiable
}

func dress(model Model, roughness *Roughness, meter *calls.Meter) Model {
	d := dressed{model, roughness, meter}
	if exact, ok := model.(Differentiable); ok {
		return &dressedDifferentiable{d, exact}
	}
	return &d
}

func (d *dressed) Roughness() *Roughness { return d.roughness }

func (d *dressed) WithContext(ctx context.Context) Model {
	return dress(withContext(ctx, d.Model), d.roughness, d.meter)
}

func (d *dressed) Evaluate(y, u []float64) error {
	defer d.meter.Begin().End()
	return d.Model.Evaluate(y, u)
}

func (d *dressedDifferentiable) Linearize(y, u []float64, reuse Linearization) (Linearization, error) {
	defer d.meter.Begin().End()
	return d.exact.Linearize(y, u, reuse)
}
