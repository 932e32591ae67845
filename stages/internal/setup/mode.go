package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Mode is the search for the posterior's modes. It reads "data".
type Mode struct {
	problem.Spec
	Search `json:"map"`
	// Failure is how this very search has just ended, if it has. It is not run twice.
	Failure error `json:"-"`
}

// Search is the [map] table, with prior.start.
type Search struct {
	Start         []float64 `toml:"-" json:"start"`
	Tolerance     float64   `toml:"tolerance" json:"tolerance" positive:"true"`
	MaxIterations int       `toml:"max_iterations" json:"max_iterations" min:"1" max:"1000000"`
	MatrixFree    bool      `toml:"matrix_free" json:"matrix_free"`
	Starts        int       `toml:"starts" json:"starts" min:"1" max:"100000"`
	// Sparing tries the other starts only if the first fails or misfits.
	Sparing  bool   `toml:"-" json:"sparing"`
	Seed     uint64 `toml:"-" json:"seed"`
	Parallel bool   `toml:"-" json:"parallel" key:"-"`
}

// maxJacobian is the most entries that a stored Jacobian may have (2 GB).
const maxJacobian = 250_000_000

// Kind implements [pipeline.Task].
func (*Mode) Kind() string { return "map" }

// Run implements [pipeline.Task].
func (t *Mode) Run(ctx context.Context, w *pipeline.Work) error {
	if t.Failure != nil {
		return t.Failure
	}
	ctx, done := problem.Meter(ctx, w)
	defer done()
	data, err := stored.ReadData(w.Input("data"))
	if err != nil {
		return err
	}
	p, options, err := t.Prepare(ctx, data)
	if err != nil {
		return err
	}
	if n, m := p.Dims(); n*m > maxJacobian && !t.MatrixFree {
		return fmt.Errorf("the %d×%d Jacobian is too large to store; set map.matrix_free = true and sampler.svd = \"randomized\"", m, n)
	}
	if p.Rough != nil {
		if err := stored.Roughnesses.Write(w, stored.Roughness(*p.Rough)); err != nil {
			return err
		}
	}
	began := cputime.Thread()
	search, err := rto.FindModes(ctx, p.Problem, options)
	if fault, ok := errors.AsType[*rto.StartError](err); ok {
		return t.explain(ctx, w, p, fault)
	} else if err != nil {
		return err
	}
	w.Measure(stored.HelperTime, max(0, search.CPU-(cputime.Thread()-began)).Seconds())
	best := search.Peaks[0].Mode
	seconds, err := timeForward(p.Problem, best.U)
	if err != nil {
		return err
	}
	w.Measure(stored.ForwardTime, seconds)
	rows := make([]stored.Mode, len(search.Peaks))
	for k, peak := range search.Peaks {
		rows[k] = stored.NewMode(peak, make([]float64, p.Reported))
		p.Report(rows[k].Quantity, peak.Mode.U)
	}
	misfit := best.Misfit()
	return cmp.Or(stored.Modes.Write(w, rows...), stored.Searches.Write(w, stored.Search{
		Starts: search.Starts, Spared: t.Sparing && search.Starts == 1, Incomplete: search.Incomplete,
		Fit: misfit.Fit, Prior: misfit.Prior, P: misfit.P, Implausible: misfit.Implausible(), BlamesPrior: misfit.BlamesPrior(),
		LogNormalizer: p.LogNormalizer(),
	}))
}

// Prepare returns the problem, fitted to any numerical noise, and the options of its search.
func (t *Mode) Prepare(ctx context.Context, data stored.Data) (*problem.Problem, rto.SearchOptions, error) {
	options := rto.SearchOptions{
		ModeOptions: rto.ModeOptions{MaxIterations: t.MaxIterations, MatrixFree: t.MatrixFree},
		Starts:      t.Starts, Sparing: t.Sparing, Seed: t.Seed, Workers: 1,
	}
	if t.Parallel {
		options.Workers = calls.Workers(ctx)
	}
	p, err := t.Measured(ctx, data, t.Start, options)
	if err != nil {
		return nil, options, err
	}
	options.Tolerance = p.Rough.ModeTolerance(t.Tolerance)
	options.Start, err = p.Start(t.Start)
	return p, options, err
}

// explain words a search that had nowhere to start in the user's names.
func (t *Mode) explain(ctx context.Context, w *pipeline.Work, p *problem.Problem, fault *rto.StartError) error {
	const shown = 8 // values of each kind, to keep the message to a few lines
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
	var point, inputs []string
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
		for _, c := range data.Inputs[:min(len(data.Inputs), shown)] {
			inputs = append(inputs, c.Name+" = "+c.Text(fault.Row))
		}
		what += fmt.Sprintf(" in row %d of the data (%s)", fault.Row+1, strings.Join(append(inputs, fmt.Sprint("observed ", data.Y[fault.Row])), ", "))
	}
	if fault.Starts > 1 {
		what += fmt.Sprintf(", and %d other starts failed too", fault.Starts-1)
	}
	return fmt.Errorf("%s; give %s where it is finite (start under [parameters], or prior.start), or a prior that keeps to such values", what, blamed)
}

// timeForward returns the CPU seconds of one evaluation at u. It doubles the
// count until the clock's resolution no longer matters, or a model that waits
// on a server has been waited for long enough.
func timeForward(p *rto.Problem, u []float64) (float64, error) {
	// The clock of a thread ticks in nanoseconds, but on Windows every 16 ms.
	enough := 500 * time.Microsecond
	if runtime.GOOS == "windows" {
		enough = 50 * time.Millisecond
	}
	e, began := p.NewEvaluator(), time.Now()
	copy(e.U, u)
	for count := 1; ; count *= 2 {
		before := cputime.Thread()
		for range count {
			if err := e.Update(); err != nil {
				return 0, err
			}
		}
		if spent := cputime.Thread() - before; spent >= enough || time.Since(began) >= 100*time.Millisecond {
			return spent.Seconds() / float64(count), nil
		}
	}
}
