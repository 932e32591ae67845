package problem

import (
	"context"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Meter counts a stage's calls of a black-box model, and the CPU time of any workers
// that it borrows. The stage must call done before it returns.
func Meter(ctx context.Context, w *pipeline.Work) (_ context.Context, done func()) {
	ctx, finish := calls.Measure(ctx)
	return ctx, func() {
		if totals := finish(); totals.Calls > 0 {
			w.Measure(stored.Calls, float64(totals.Calls))
			w.Measure(stored.CallTime, totals.Wall.Seconds())
			w.Measure(stored.Concurrency, float64(totals.Peak))
			w.Measure(stored.HelperTime, totals.HelperCPU.Seconds())
		}
	}
}

// Measured builds the problem of a model whose numerical noise is yet to be
// measured. That is done near the mode that the search finds, for a black box or
// if noise.numerical gives its level.
func (s Spec) Measured(ctx context.Context, data stored.Data, start []float64, search rto.SearchOptions) (*Problem, error) {
	settings, forward, err := s.openModel(ctx, data)
	if err != nil {
		return nil, err
	}
	p, err := s.pose(ctx, settings, forward, data)
	if err != nil || s.Numerical == nil && !s.BlackBox || s.Numerical != nil && *s.Numerical == 0 {
		return p, err
	}
	options := rto.RoughnessOptions{Search: search}
	if options.Search.Start, err = p.Start(start); err != nil {
		return nil, err
	}
	if s.Numerical != nil {
		options.Level = *s.Numerical
	}
	roughness, err := rto.FindRoughness(ctx, forward, func(forward rto.Model) (*rto.Problem, error) {
		p, err := s.pose(ctx, settings, forward, data)
		if err != nil {
			return nil, err
		}
		return p.Problem, nil
	}, options)
	if err != nil || roughness == nil {
		return p, err
	}
	if p, err = s.pose(ctx, settings, roughness.Fit(forward), data); err != nil {
		return nil, err
	}
	p.Rough = roughness
	return p, nil
}
