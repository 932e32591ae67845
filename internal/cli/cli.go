// Package cli is the command line: flags, progress and exit codes.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/solvers/umbridge"
	"github.com/rtolab/rtolab/stages"
)

// The exit codes.
const (
	Done     = 0
	Failure  = 1 // a stage, an expectation or a comparison failed, or the run was interrupted
	BadInput = 2
)

// A failure is an error of the work itself. Every other error is bad usage or input.
type failure struct{ error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

type app struct {
	program   *stages.Program
	templates fs.FS
	*record
}

// Run carries out the command in args and returns its exit code.
func Run(program *stages.Program, templates fs.FS, args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the run to stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	defer umbridge.StopServers()

	a := app{program, templates, &record{}}
	root := &cobra.Command{
		Use:   "rtolab",
		Short: "Reproducible experiments on Bayesian inverse problems",
		Long: `rtolab samples the posteriors of Bayesian inverse problems that TOML files describe,
by scalable randomize-then-optimize. It caches every stage, and reruns only what
a change affects.

Exit status: 0 done, 1 a stage, an expectation or a comparison failed, 2 bad usage or input.`,
		Example:       "  rtolab init formula\n  rtolab run formula.toml",
		Version:       program.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.AddCommand(a.run(), a.check(), a.diff(), a.plan(), a.verify(), a.init(), exportCommand(), cacheCommand(), a.worker())
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err = a.finish(cmd, args, err); err != nil {
		fmt.Fprintln(os.Stderr, "rtolab:", err)
	}
	return exitCode(err)
}

func exitCode(err error) int {
	if err == nil {
		return Done
	}
	if _, ok := errors.AsType[failure](err); ok {
		return Failure
	}
	return BadInput
}

// inputFlags are those of the commands that read experiment files.
type inputFlags struct {
	overrides []string
}

func (f *inputFlags) addTo(cmd *cobra.Command) {
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("give an experiment file, as in '%s FILE.toml'; 'rtolab init' writes one", cmd.CommandPath())
		}
		return nil
	}
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"toml"}, cobra.ShellCompDirectiveFilterFileExt)
	cmd.Flags().StringArrayVar(&f.overrides, "set", nil, "override a setting, as in `KEY=VALUE`; may be repeated")
}

func (a app) load(paths []string, f inputFlags) (*stages.Study, error) {
	study, err := a.program.Load(paths, f.overrides)
	if err != nil {
		return nil, err
	}
	a.warn(study.Notes()...)
	return study, nil
}

func warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
}

// folderFlag adds a flag that completes to folders.
func folderFlag(cmd *cobra.Command, value *string, name, initial, usage string) {
	cmd.Flags().StringVar(value, name, initial, usage)
	cobra.CheckErr(cmd.MarkFlagDirname(name))
}

// choiceFlag adds a flag that completes to its choices, the first being the default.
func choiceFlag(cmd *cobra.Command, value *string, name, usage string, choices ...string) {
	cmd.Flags().StringVar(value, name, choices[0], usage)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

func cacheFlag(cmd *cobra.Command, dir *string) {
	folderFlag(cmd, dir, "cache", cmp.Or(os.Getenv("RTOLAB_CACHE"), ".rtolab-cache"), "the cache's folder `DIR`; RTOLAB_CACHE sets the default")
}

// withStore opens the cache for the length of a command.
func withStore(dir string, use func(*pipeline.Store) error) error {
	store, err := pipeline.Open(dir)
	if err != nil {
		return err
	}
	err = use(store)
	return cmp.Or(err, failed(store.Close()))
}

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
