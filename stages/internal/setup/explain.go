package setup

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// explain words a search that had nowhere to start in the user's names.
func (t *Mode) explain(ctx context.Context, w *pipeline.Work, p *problem.Problem, fault *rto.StartError) error {
	const shown = 8 // values, to keep the message to a few lines
	layout, err := t.Layout(ctx, w)
	if err != nil {
		return err
	}
	data, err := stored.ReadData(w.Input("data"))
	if err != nil {
		return err
	}
	values := make([]float64, p.Reported)
	p.Report(values, fault.U)
	var point []string
	for j, x := range values {
		if j < shown || j == fault.Parameter {
			point = append(point, fmt.Sprintf("%s = %.6g", layout.Names[j], x))
		}
	}
	what, blamed := "the model", "a start"
	if fault.Parameter >= 0 && fault.Parameter < len(layout.Names) {
		blamed = layout.Names[fault.Parameter] + " a start"
		if fault.Derivative {
			what = "the model's derivative in " + layout.Names[fault.Parameter]
		}
	}
	what += " is not finite at the start (" + strings.Join(point, ", ") + ")"
	if fault.Row >= 0 {
		what += " in " + data.Describe(fault.Row)
	}
	if fault.Starts > 1 {
		what += fmt.Sprintf(", and %d other starts failed too", fault.Starts-1)
	}
	return fmt.Errorf("%s; give %s where it is finite (start under [parameters], or prior.start), or a prior that keeps to such values", what, blamed)
}

// judgeLevels describes the fit at a mode whose noise levels or prior scales are fitted.
func judgeLevels(p *problem.Problem, best *rto.Mode, outcome *stored.Search) (err error) {
	// Below this share of the outputs, a level is that of their rounding errors.
	const rounding = 1e-13
	outcome.SetMisfit(p.Hierarchy.Misfit(best))
	outcome.LogNormalizer = p.Hierarchy.LogNormalizer()
	if j, chance := p.Hierarchy.Strained(best); (rto.Misfit{P: chance}).Implausible() {
		outcome.Strained = fmt.Sprintf("%s = %.4g", p.Vector.Name(j), best.U[j])
	}
	if outcome.Sigma, err = p.Hierarchy.Sigma(best.U); err != nil {
		return err
	}
	if p.Vector.Sigma != "" && slices.Max(outcome.Sigma) < rounding*floats.Norm(best.F, math.Inf(1)) {
		return errors.New("the model fits the data exactly, so there is no noise level to estimate; give noise.sigma as a number")
	}
	return nil
}
