package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/internal/numeric/cputime"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// Mode is the search for the posterior's modes. It reads "data" and "field".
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

// CheckSize refuses to search with n parameters and m observations, if that would
// store too large a Jacobian.
func (s Search) CheckSize(n, m int) error {
	if n*m > maxJacobian && !s.MatrixFree {
		return fmt.Errorf("the %d×%d Jacobian is too large to store; set map.matrix_free = true and sampler.svd = \"randomized\"", m, n)
	}
	return nil
}

// Kind implements [pipeline.Task].
func (*Mode) Kind() string { return "map" }

// Run implements [pipeline.Task].
func (t *Mode) Run(ctx context.Context, w *pipeline.Work) error {
	if t.Failure != nil {
		return t.Failure
	}
	ctx, done := problem.Meter(ctx, w)
	defer done()
	in, err := problem.ReadInputs(w)
	if err != nil {
		return err
	}
	p, options, err := t.Prepare(ctx, in)
	if err != nil {
		return err
	}
	if err := t.CheckSize(p.Dims()); err != nil {
		return err
	}
	if p.Rough != nil {
		if err := stored.Roughnesses.Write(w, stored.Roughness(*p.Rough)); err != nil {
			return err
		}
	}
	began := cputime.Thread()
	var search *rto.Search
	if p.Hierarchy != nil {
		search, err = hierarchy.FindModes(ctx, p.Hierarchy, options)
	} else {
		search, err = rto.FindModes(ctx, p.Problem, options)
	}
	if fault, ok := errors.AsType[*rto.StartError](err); ok {
		return t.explain(ctx, w, p, fault)
	} else if fault, ok := errors.AsType[*hierarchy.LevelError](err); ok {
		return fmt.Errorf("noise.sigma is %v at the start, in %s; give its parameters priors or starts that make it positive in every row", fault.Value, in.Describe(fault.Row))
	} else if err != nil {
		return err
	}
	w.Measure(stored.HelperTime, max(0, search.CPU-(cputime.Thread()-began)).Seconds())
	best := search.Peaks[0].Mode
	seconds, err := timeForward(p, best.U)
	if err != nil {
		return err
	}
	w.Measure(stored.ForwardTime, seconds)
	rows := make([]stored.Mode, len(search.Peaks))
	for k, peak := range search.Peaks {
		rows[k] = stored.NewMode(peak, make([]float64, p.Reported))
		p.Report(rows[k].Quantity, peak.Mode.U)
		if rows[k].LogDensity, err = p.LogDensity(peak.Mode); err != nil {
			return err
		}
	}
	outcome := stored.Search{Starts: search.Starts, Spared: t.Sparing && search.Starts == 1, Incomplete: search.Incomplete}
	if p.Hierarchy == nil {
		outcome.SetMisfit(best.Misfit())
		outcome.LogNormalizer = p.LogNormalizer()
	} else if err := judgeLevels(p, best, &outcome); err != nil {
		return err
	}
	if !t.Sparing && t.Starts > 1 {
		if err := stored.Probes.WriteSome(w, probe(p, search.Peaks, t.Seed)); err != nil {
			return err
		}
	}
	return cmp.Or(stored.Modes.Write(w, rows...), stored.Searches.Write(w, outcome))
}

// Prepare returns the problem, fitted to any numerical noise, and the options of its search.
func (t *Mode) Prepare(ctx context.Context, in problem.Inputs) (*problem.Problem, rto.SearchOptions, error) {
	options := rto.SearchOptions{
		ModeOptions: rto.ModeOptions{MaxIterations: t.MaxIterations, MatrixFree: t.MatrixFree},
		Starts:      t.Starts, Sparing: t.Sparing, Seed: t.Seed, Workers: 1,
	}
	if t.Parallel {
		options.Workers = calls.Workers(ctx)
	}
	p, err := t.Measured(ctx, in, t.Start, options)
	if err != nil {
		return nil, options, err
	}
	options.Tolerance = p.Rough.ModeTolerance(t.Tolerance)
	options.Start, err = p.Start(t.Start)
	return p, options, err
}

// timeForward returns the CPU seconds of one evaluation at u. It doubles the
// count until neither the clock's resolution nor a cold cache matters, or a slow
// model has been waited for long enough.
func timeForward(p *problem.Problem, u []float64) (float64, error) {
	// 10 ms average out a busy machine, but would be half the cost of a small fit.
	enough := min(time.Duration(len(u))*25*time.Microsecond, 10*time.Millisecond)
	if runtime.GOOS == "windows" { // where the clock of a thread ticks every 16 ms
		enough = 50 * time.Millisecond
	}
	predict := p.Predictor()
	if _, err := predict(u); err != nil { // the first call also makes the model's storage
		return 0, err
	}
	began := time.Now()
	for count := 1; ; count *= 2 {
		before := cputime.Thread()
		for range count {
			if _, err := predict(u); err != nil {
				return 0, err
			}
		}
		if spent := cputime.Thread() - before; spent >= enough && count >= 64 || time.Since(began) >= 100*time.Millisecond {
			return spent.Seconds() / float64(count), nil
		}
	}
}
