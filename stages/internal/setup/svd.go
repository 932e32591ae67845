package setup

import (
	"context"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// SVD decomposes ∇G at each mode. It reads "data" and "map". The dense SVD is not
// truncated here, so that all thresholds share it.
type SVD struct {
	problem.Spec
	Randomized *Randomized `json:"sampler"`
	// Plan is set if noise levels or prior scales are unknown. Their proposal density
	// is fitted here too, and it depends on the truncation.
	Plan *hierarchy.PlanOptions `json:"plan"`
}

// Randomized is the settings of the matrix-free SVD.
type Randomized struct {
	Threshold float64 `json:"threshold"`
	Seed      uint64  `json:"seed"`
}

// Kind implements [pipeline.Task].
func (*SVD) Kind() string { return "svd" }

// Run implements [pipeline.Task].
func (t *SVD) Run(ctx context.Context, w *pipeline.Work) error {
	ctx, done := problem.Meter(ctx, w)
	defer done()
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	modes, _, err := stored.ReadModes(w.Input("map"))
	if err != nil {
		return err
	}
	if t.Plan != nil {
		plans := make([]*hierarchy.Plan, len(modes))
		for k, mode := range modes {
			if plans[k], err = hierarchy.NewPlan(ctx, p.Hierarchy, mode.V, *t.Plan); err != nil {
				return err
			}
		}
		return stored.WritePlans(w, plans)
	}
	for k, mode := range modes {
		s, err := t.decompose(ctx, p, mode)
		if err != nil {
			return err
		}
		if err := stored.WriteSubspace(w, k, s); err != nil {
			return err
		}
	}
	return nil
}

func (t *SVD) decompose(ctx context.Context, p *problem.Problem, mode *rto.Mode) (*rto.Subspace, error) {
	if r := t.Randomized; r != nil {
		return rto.RandomizedSubspace(ctx, p.Problem, mode, r.Threshold, r.Seed)
	}
	return rto.NewSubspace(p.Problem, mode)
}
