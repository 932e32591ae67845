package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/pipeline/slurm"
	"github.com/rtolab/rtolab/stages"
)

type runFlags struct {
	inputFlags
	out, cache, executor string
	jobs                 int
}

func (f *runFlags) addTo(cmd *cobra.Command) {
	f.inputFlags.addTo(cmd)
	folderFlag(cmd, &f.out, "out", ".", "the folder `DIR` that gets results/ and figures/")
	cacheFlag(cmd, &f.cache)
	cmd.Flags().IntVarP(&f.jobs, "jobs", "j", 0, "run `N` stages at a time on this host (default: one for each core)")
	choiceFlag(cmd, &f.executor, "executor", "where stages run: local or slurm", "local", "slurm")
}

func (a app) run() *cobra.Command {
	return a.runCommand(&cobra.Command{
		Use:     "run FILE...",
		Short:   "Run experiments and write their results, tables, figures and report",
		Example: "  rtolab run noise_sweep.toml --set sampler.draws=20000",
	}, false)
}

func (a app) check() *cobra.Command {
	return a.runCommand(&cobra.Command{
		Use:   "check FILE...",
		Short: "Run experiments, then hold the results against their [[expect]] entries",
	}, true)
}

func (a app) runCommand(cmd *cobra.Command, check bool) *cobra.Command {
	var f runFlags
	f.addTo(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		study, err := a.load(paths, f.inputFlags)
		if err != nil {
			return err
		}
		options, err := a.options(study, f)
		if err != nil {
			return err
		}
		if err := study.CheckOutput(f.out); err != nil {
			return err
		}
		if err := os.MkdirAll(filepath.Join(f.out, "results"), 0o777); err != nil {
			return fmt.Errorf("--out: %w; give a folder that can be written to", err)
		}
		return withStore(f.cache, func(store *pipeline.Store) error {
			r := &run{study: study, store: store, options: options, out: f.out, check: check, began: time.Now()}
			return failed(r.do(cmd.Context()))
		})
	}
	return cmd
}

func (a app) options(study *stages.Study, f runFlags) (pipeline.Options, error) {
	options := a.program.Options()
	if options.Jobs = f.jobs; f.jobs < 0 || f.jobs > 4096 {
		return options, fmt.Errorf("--jobs %d: give 1 to 4096, or 0 for one for each core", f.jobs)
	}
	switch f.executor {
	case "local":
		return options, nil
	case "slurm":
	default:
		return options, fmt.Errorf("--executor %q: give local or slurm", f.executor)
	}
	settings, err := study.Slurm()
	if err != nil {
		return options, err
	}
	self, err := os.Executable()
	if err != nil {
		return options, err
	}
	settings.Command = []string{self, "worker"}
	options.Executor = slurm.New(settings)
	return options, settings.Check()
}

type run struct {
	study    *stages.Study
	store    *pipeline.Store
	options  pipeline.Options
	out      string
	check    bool
	began    time.Time
	measured int // the stages that ran before the others, to measure the models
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
	progress := newProgress(os.Stderr)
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
	r.options.Observer = progress.observe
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
	if err := r.study.Publish(outcome, r.store, r.out); err != nil {
		return errors.Join(outcome.Err(), err)
	}
	var summary, verdicts bytes.Buffer
	warnings, err := r.study.Summarize(&summary, outcome)
	if err != nil {
		return err
	}
	tally, err := r.study.Check(&verdicts, outcome)
	if err != nil {
		return err
	}
	if r.check {
		summary.Write(verdicts.Bytes())
	}
	if _, err := io.Copy(os.Stdout, &summary); err != nil {
		return err
	}
	warn(warnings...)
	if stopped != nil {
		return stopped
	}
	return r.conclude(outcome, tally)
}

func (r *run) conclude(outcome *pipeline.Outcome, tally stages.Tally) error {
	fmt.Printf("%s ran and %d were cached, in %.1f s. Output: %s\n",
		plural(outcome.Count(pipeline.Ran)+r.measured, "stage", "stages"), outcome.Count(pipeline.Cached)-r.measured,
		time.Since(r.began).Seconds(), filepath.Join(r.out, "results")+string(filepath.Separator))
	if n := outcome.Count(pipeline.Failed); n > 0 {
		return fmt.Errorf("%s failed, and %d that depend on them did not run", plural(n, "stage", "stages"), outcome.Count(pipeline.Skipped))
	}
	if r.check {
		return concludeTally("expectations", tally)
	}
	if tally.Failed > 0 {
		warn(plural(tally.Failed, "expectation is", "expectations are") + " not met; 'rtolab check' lists them")
	}
	return nil
}

func concludeTally(what string, tally stages.Tally) error {
	fmt.Printf("%s: %d passed, %d failed, %d skipped\n", what, tally.Passed, tally.Failed, tally.Skipped)
	if tally.Failed > 0 {
		return fmt.Errorf("%d of the %s failed", tally.Failed, what)
	}
	if tally.Passed == 0 {
		warn("nothing was checked")
	}
	return nil
}

func (a app) worker() *cobra.Command {
	return &cobra.Command{
		Use: "worker", Short: "Do one job of a Slurm array", Hidden: true, DisableFlagParsing: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			options := a.program.Options()
			return failed(slurm.Work(cmd.Context(), args, options.Build, options.CPU, a.program.NewTask))
		},
	}
}

func (a app) verify() *cobra.Command {
	var f inputFlags
	cmd := &cobra.Command{
		Use:   "verify FILE...",
		Short: "Check a model: Taylor slope, adjoint identity, same input twice",
		RunE: func(cmd *cobra.Command, paths []string) error {
			study, err := a.load(paths, f)
			if err != nil {
				return err
			}
			tally, err := study.Verify(calls.WithWorkers(cmd.Context(), runtime.GOMAXPROCS(0)), os.Stdout)
			if err != nil {
				return failed(err)
			}
			return failed(concludeTally("checks", tally))
		},
	}
	f.addTo(cmd)
	// So that the flags of a run may be left on the line.
	for _, name := range []string{"cache", "out"} {
		cmd.Flags().String(name, "", "")
		cobra.CheckErr(cmd.Flags().MarkHidden(name))
	}
	return cmd
}
