package problem

import (
	"context"
	"errors"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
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
func (s Spec) Measured(ctx context.Context, in Inputs, start []float64, search rto.SearchOptions) (*Problem, error) {
	settings, forward, err := s.openModel(ctx, in.Data)
	if err != nil {
		return nil, err
	}
	m := measurement{forward, func(forward rto.Model) (*Problem, error) { return s.pose(ctx, settings, forward, in) }, rto.RoughnessOptions{Search: search}}
	p, err := m.pose(forward)
	if err != nil || s.Numerical == nil && !s.BlackBox || s.Numerical != nil && *s.Numerical == 0 {
		return p, err
	}
	if s.Numerical != nil {
		m.options.Level = *s.Numerical
	}
	if search.Start, err = p.Start(start); err != nil {
		return nil, err
	}
	if p, err = m.from(ctx, p, search.Start); err != nil || p.Rough == nil || p.Hierarchy == nil {
		return p, err
	}
	// The tolerances follow the noise level of the data, which was only a guess so far.
	search.Sparing, search.Tolerance = true, p.Rough.ModeTolerance(search.Tolerance)
	found, err := hierarchy.FindModes(ctx, p.Hierarchy, search)
	if errors.Is(err, rto.ErrUndefined) {
		return p, nil // the search proper will explain
	} else if err != nil {
		return nil, err
	}
	return m.from(ctx, p, found.Peaks[0].Mode.U)
}

type measurement struct {
	forward rto.Model
	pose    func(rto.Model) (*Problem, error)
	options rto.RoughnessOptions
}

// from returns p fitted to the noise that is found from the point u. If there is no
// ordinary problem at u to measure, it returns p as it is.
func (m measurement) from(ctx context.Context, p *Problem, u []float64) (_ *Problem, err error) {
	if _, m.options.Search.Start, err = p.Ordinary(u); err != nil {
		return p, nil
	}
	roughness, err := rto.FindRoughness(ctx, m.forward, func(forward rto.Model) (*rto.Problem, error) {
		p, err := m.pose(forward)
		if err != nil {
			return nil, err
		}
		ordinary, _, err := p.Ordinary(u)
		return ordinary, err
	}, m.options)
	if err != nil || roughness == nil {
		return p, err
	}
	if p, err = m.pose(roughness.Fit(m.forward)); err != nil {
		return nil, err
	}
	p.Rough = roughness
	return p, nil
}
