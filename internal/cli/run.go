package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

const nothingChecked = "nothing was checked: add [[expect]] entries that apply, or give --baseline with earlier results"

// A run is the command run or check under way.
type run struct {
	*record
	flags    *runFlags
	study    *stages.Study
	baseline *stages.Baseline // may be nil
	store    *pipeline.Store
	options  pipeline.Options
	check    bool
	began    time.Time
	measured int // the stages that ran before the others, to measure the models
}

// checkSpace refuses a run that cannot fit on the cache's disk. It looks into the cache
// only if the whole run would not.
func (r *run) checkSpace() error {
	if message, _ := newEstimate(r.study, nil, r.store, 1).shortage(); message == "" {
		return nil
	}
	if err := r.study.Recall(r.store); err != nil {
		return failed(err)
	}
	if err := r.plan(); err != nil {
		return failed(err)
	}
	message, certain := r.estimate.shortage()
	if certain && !r.flags.force {
		return fmt.Errorf("%s. --ignore-space starts it all the same", message)
	}
	if message != "" {
		r.warn(message)
	}
	return nil
}

// plan estimates the stages that are not cached.
func (r *run) plan() error {
	steps, err := pipeline.Plan(r.study.Graph(), r.store)
	if err == nil {
		r.estimate = newEstimate(r.study, steps, r.store, r.flags.workers(r.study))
	}
	return err
}

func (r *run) do(ctx context.Context) error {
	ctx = calls.WithWorkers(ctx, cmp.Or(r.options.Jobs, runtime.GOMAXPROCS(0)))
	err := r.attempt(ctx)
	// Damage that left a file's size and date alone shows only when it is read.
	// Each such entry is marked, and the next attempt makes it again.
	for tries := 0; errors.Is(err, pipeline.ErrDamaged) && tries < 20; tries++ {
		err = r.attempt(ctx)
	}
	return err
}

func (r *run) runStages(ctx context.Context) (outcome *pipeline.Outcome, err error) {
	progress := newProgress(os.Stderr, r.quiet)
	defer progress.close()
	// The searches that measure a model are stages of the run proper too, which shows them.
	r.options.Observer = func(e pipeline.Event) {
		if e.Kind == pipeline.Warning || e.Kind == pipeline.Notice {
			progress.observe(e)
		}
	}
	if r.measured, err = r.study.Measure(ctx, r.store, r.options); err != nil {
		return nil, err
	}
	r.options.Observer = func(e pipeline.Event) {
		// A run with nothing to do is spared the plan. If the plan fails, so will the run.
		if e.Kind == pipeline.Started && !progress.started && !r.quiet && r.plan() == nil {
			fmt.Fprintln(progress.messages, r.estimate)
		}
		progress.observe(e)
	}
	return pipeline.Run(ctx, r.study.Graph(), r.store, r.options)
}

func (r *run) attempt(ctx context.Context) error {
	outcome, err := r.runStages(ctx)
	stopped := err
	if ctx.Err() != nil {
		stopped = errors.New("interrupted; finished stages are kept, and the same command goes on from there")
	}
	if outcome == nil {
		return stopped
	}
	if err := r.study.Publish(outcome, r.store, r.flags.out); err != nil {
		return errors.Join(outcome.Err(), err)
	}
	var summary bytes.Buffer
	warnings, err := r.study.Summarize(&summary, outcome)
	if err := cmp.Or(err, r.gather(outcome)); err != nil {
		return err
	}
	if _, err := summary.WriteTo(r.text()); err != nil {
		return err
	}
	if r.check {
		r.print(r.expectations, "Expectations of")
		r.print(r.comparisons, comparisonHeading)
	}
	r.warn(warnings...)
	if stopped != nil {
		return stopped
	}
	return r.end(outcome)
}

// gather fills in the record.
func (r *run) gather(outcome *pipeline.Outcome) (err error) {
	r.stages = map[string]int{
		"ran": outcome.Count(pipeline.Ran) + r.measured, "cached": outcome.Count(pipeline.Cached) - r.measured,
		"failed": outcome.Count(pipeline.Failed), "skipped": outcome.Count(pipeline.Skipped),
	}
	if r.expectations, err = r.study.Verdicts(outcome); err != nil {
		return err
	}
	if r.json || r.junit != "" {
		if r.points, err = r.study.Points(outcome); err != nil {
			return err
		}
	}
	if r.baseline != nil {
		r.comparisons, err = r.baseline.Compare(r.flags.out)
	}
	return err
}

func (r *run) end(outcome *pipeline.Outcome) error {
	fmt.Fprintf(r.text(), "%s ran and %d were cached, in %.1f s. Output: %s\n",
		plural(r.stages["ran"], "stage", "stages"), r.stages["cached"],
		time.Since(r.began).Seconds(), filepath.Join(r.flags.out, "results")+string(filepath.Separator))
	if n := outcome.Count(pipeline.Failed); n > 0 {
		return fmt.Errorf("%s failed, and %d that depend on them did not run", plural(n, "stage", "stages"), outcome.Count(pipeline.Skipped))
	}
	expected := r.expectations.Tally()
	if !r.check {
		if expected.Failed > 0 {
			r.warn(plural(expected.Failed, "expectation is", "expectations are") + " not met; 'rtolab check' lists them")
		}
		return nil
	}
	if r.baseline == nil {
		if expected.Passed+expected.Failed == 0 {
			r.warn(nothingChecked)
		}
		return r.conclude("expectations", expected)
	}
	return errors.Join(r.conclude("expectations", expected), r.conclude("comparisons", r.comparisons.Tally()))
}
