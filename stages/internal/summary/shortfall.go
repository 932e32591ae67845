package summary

import (
	"context"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// More is the table that a [Shortfall] writes if sampling should go on.
const More stored.Table[Measure] = "more"

// Shortfall compares the least ESS in its inputs "diagnostics" with a target. The
// stages that draw more run only if it writes [More].
type Shortfall struct {
	Target float64 `json:"sampler.target_ess"`
}

// Kind implements [pipeline.Task].
func (*Shortfall) Kind() string { return "target" }

// Run implements [pipeline.Task].
func (t *Shortfall) Run(_ context.Context, w *pipeline.Work) error {
	marginals, err := Posterior.ReadAll(w.Inputs("diagnostics"))
	if err != nil {
		return err
	}
	// A derived quantity that is constant or not finite has no ESS to wait for.
	if moving := slices.DeleteFunc(slices.Clone(marginals), func(m Marginal) bool { return !(m.SD > 0) }); len(moving) > 0 {
		marginals = moving
	}
	if least := across(marginals, LeastESS, 0, func(m Marginal) float64 { return m.ESS }); !(least.Value >= t.Target) {
		return More.Write(w, least)
	}
	return nil
}
