package cli

import (
	"cmp"
	"fmt"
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
	baseline             string
	force                bool
}

func (f *runFlags) addTo(cmd *cobra.Command) {
	f.inputFlags.addTo(cmd)
	folderFlag(cmd, &f.out, "out", ".", "the folder `DIR` that gets results/ and figures/")
	cacheFlag(cmd, &f.cache)
	cmd.Flags().IntVarP(&f.jobs, "jobs", "j", 0, "run `N` stages at a time on this host (default: one for each core)")
	choiceFlag(cmd, &f.executor, "executor", "where stages run: local or slurm", "local", "slurm")
	cmd.Flags().BoolVar(&f.force, "ignore-space", false, "start even if the cache's disk seems too small")
}

// workers returns the number of stages that run at a time.
func (f *runFlags) workers(study *stages.Study) int {
	if settings, err := study.Slurm(); f.executor == "slurm" && err == nil {
		return settings.MaxJobs * settings.CPUs
	}
	return cmp.Or(max(f.jobs, 0), runtime.GOMAXPROCS(0))
}

func (a app) run() *cobra.Command {
	return a.runCommand(&cobra.Command{
		Use:     "run FILE...",
		Short:   "Run experiments and write their results, tables, figures and report",
		Example: "  rtolab run noise_sweep.toml --set sampler.draws=20000",
	}, &runFlags{}, false)
}

func (a app) check() *cobra.Command {
	var f runFlags
	cmd := a.runCommand(&cobra.Command{
		Use:     "check FILE...",
		Short:   "Run experiments, then check the results against their [[expect]] entries or a baseline",
		Example: "  rtolab check study.toml --baseline baseline --junit rtolab.xml",
	}, &f, true)
	folderFlag(cmd, &f.baseline, "baseline", "", "also compare with the earlier results in `DIR`, as 'rtolab diff' does")
	a.addJUnitFlag(cmd)
	return cmd
}

func (a app) runCommand(cmd *cobra.Command, f *runFlags, check bool) *cobra.Command {
	f.addTo(cmd)
	a.addFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		r := &run{record: a.record, flags: f, check: check}
		if r.study, err = a.load(paths, f.inputFlags); err != nil {
			return err
		}
		if r.options, err = a.options(r.study, *f); err != nil {
			return err
		}
		if err := r.study.CheckOutput(f.out); err != nil {
			return err
		}
		// An empty name, as from an unset variable, is no reason to leave the comparison out.
		if cmd.Flags().Changed("baseline") {
			if r.baseline, err = r.study.Baseline(f.baseline); err != nil {
				return fmt.Errorf("--baseline: %w", err)
			}
		}
		if err := os.MkdirAll(filepath.Join(f.out, "results"), 0o777); err != nil {
			return fmt.Errorf("--out: %w; give a folder that can be written to", err)
		}
		return withStore(f.cache, func(store *pipeline.Store) error {
			r.store, r.began = store, time.Now()
			if err := r.checkSpace(); err != nil {
				return err
			}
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
			if tally.Passed+tally.Failed == 0 {
				warn("nothing was checked")
			}
			return failed(a.conclude("checks", tally))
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
