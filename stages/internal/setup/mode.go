package setup

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Mode is the MAP search. It reads "data".
type Mode struct {
	problem.Spec
	Search `json:"map"`
}

// Search is the [map] table, with prior.start.
type Search struct {
	Start         []float64 `toml:"-" json:"start"`
	Tolerance     float64   `toml:"tolerance" json:"tolerance" positive:"true"`
	MaxIterations int       `toml:"max_iterations" json:"max_iterations" min:"1" max:"1000000"`
	MatrixFree    bool      `toml:"matrix_free" json:"matrix_free"`
}

// maxJacobian is the most entries that a stored Jacobian may have (2 GB).
const maxJacobian = 250_000_000

// Kind implements [pipeline.Task].
func (*Mode) Kind() string { return "map" }

// Run implements [pipeline.Task].
func (t *Mode) Run(ctx context.Context, w *pipeline.Work) error {
	p, err := t.Open(ctx, w)
	if err != nil {
		return err
	}
	n, m := p.Dims()
	if n*m > maxJacobian && !t.MatrixFree {
		return fmt.Errorf("the %d×%d Jacobian is too large to store; set map.matrix_free = true and sampler.svd = \"randomized\"", m, n)
	}
	start, err := p.Change.Start(t.Start)
	if err != nil {
		return fmt.Errorf("prior.%w", err)
	}
	mode, err := rto.FindMode(ctx, p.Problem, rto.ModeOptions{
		Start: start, Tolerance: t.Tolerance, MaxIterations: t.MaxIterations, MatrixFree: t.MatrixFree,
	})
	if errors.Is(err, rto.ErrUndefined) {
		return fmt.Errorf("%w; set prior.start to a point where the model and its derivatives are finite", err)
	} else if err != nil {
		return err
	}
	seconds, err := timeForward(p.Problem, mode.U)
	if err != nil {
		return err
	}
	w.Measure(stored.ForwardTime, seconds)
	quantity := make([]float64, p.Reported)
	p.Report(quantity, mode.U)
	return stored.Modes.Write(w, stored.Mode{
		V: mode.V, U: mode.U, Quantity: quantity, F: mode.F, G: mode.G,
		Status: mode.Status.String(), Distance: mode.Distance, Iterations: mode.Iterations,
	})
}

// timeForward returns the CPU seconds of one evaluation at u. It doubles the
// count until the clock's resolution no longer matters, or a model that waits
// on a server has been waited for long enough.
func timeForward(p *rto.Problem, u []float64) (float64, error) {
	const enough = 10 * time.Millisecond
	e, began := p.NewEvaluator(), time.Now()
	copy(e.U, u)
	for count := 1; ; count *= 2 {
		before := cputime.Thread()
		for range count {
			if err := e.Update(); err != nil {
				return 0, err
			}
		}
		if spent := cputime.Thread() - before; spent >= enough || time.Since(began) >= 10*enough {
			return spent.Seconds() / float64(count), nil
		}
	}
}
