package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

const shownReasons = 4

func (a app) plan() *cobra.Command {
	var f runFlags
	var dot, all bool
	cmd := &cobra.Command{
		Use:     "plan FILE...",
		Short:   "Say what would run, and which setting, input or code changed",
		Example: "  rtolab plan noise_sweep.toml --dot | dot -Tsvg > graph.svg",
		RunE: func(_ *cobra.Command, paths []string) error {
			study, err := a.load(paths, f.inputFlags)
			if err != nil {
				return err
			}
			if dot && a.json {
				return errors.New("--dot and --json both write to standard output; give one of them")
			}
			return withStore(f.cache, func(store *pipeline.Store) error {
				if err := study.Recall(store); err != nil {
					return failed(err)
				}
				if a.steps, err = pipeline.Plan(study.Graph(), store); err != nil {
					return failed(err)
				}
				if !all {
					study.Explain(a.steps, f.out)
				}
				if dot {
					out := bufio.NewWriter(os.Stdout)
					return failed(cmp.Or(pipeline.WriteDot(out, a.steps), out.Flush()))
				}
				a.estimate = newEstimate(study, a.steps, store, f.workers(study))
				return failed(a.showPlan(study, all))
			})
		},
	}
	// It takes the flags of a run, so that any run can be previewed as typed.
	f.addTo(cmd)
	cmd.Flags().BoolVar(&dot, "dot", false, "draw the graph in the language of Graphviz")
	cmd.Flags().BoolVar(&all, "all", false, "list every stage, the cached ones too, with the fields of its cache key that changed")
	a.addFlags(cmd)
	return cmd
}

func (r *record) showPlan(study *stages.Study, all bool) error {
	r.stages = map[string]int{"run": 0, "then": 0, "cached": 0, "omit": 0}
	for _, step := range r.steps {
		r.stages[verb(step.Action)]++
	}
	out := bufio.NewWriter(r.text())
	writeSteps(out, r.steps, all)
	if r.stages["run"] == 0 {
		fmt.Fprintf(out, "Nothing to do: all %d stages are cached.\n", r.stages["cached"])
		return out.Flush()
	}
	fmt.Fprintf(out, "%s would run, then %d more if their inputs change; %d are cached.\n%s\n",
		plural(r.stages["run"], "stage", "stages"), r.stages["then"], r.stages["cached"], r.estimate)
	if calls := study.Calls(); calls > 0 {
		fmt.Fprintf(out, "All the sampling takes about %.0f calls of the model.\n", calls)
	}
	err := out.Flush()
	if message, _ := r.estimate.shortage(); message != "" {
		r.warn(message)
	}
	return err
}

// writeSteps lists the stages that are not cached. Numbered stages in a row that
// have the same reasons share a line.
func writeSteps(w io.Writer, steps []pipeline.Step, all bool) {
	for len(steps) > 0 {
		first, n := steps[0], 1
		for !all && n < len(steps) && alike(first, steps[n]) {
			n++
		}
		name := first.Stage.Name
		if n > 1 {
			name += "-" + path.Base(steps[n-1].Stage.Name)
		}
		steps = steps[n:]
		if (first.Action == pipeline.Reuse || first.Action == pipeline.Omit) && !all {
			continue
		}
		reasons := first.Reasons
		if more := len(reasons) - shownReasons; more > 0 && !all {
			reasons = append(slices.Clip(reasons[:shownReasons]), fmt.Sprint("and ", more, " more"))
		}
		if len(reasons) > 0 {
			name += ": " + strings.Join(reasons, "; ")
		}
		fmt.Fprintf(w, "%-6s %s\n", verb(first.Action), name)
	}
}

func alike(a, b pipeline.Step) bool {
	numbered := func(s pipeline.Step) bool {
		_, err := strconv.Atoi(path.Base(s.Stage.Name))
		return err == nil
	}
	return numbered(a) && numbered(b) && path.Dir(a.Stage.Name) == path.Dir(b.Stage.Name) &&
		a.Action == b.Action && slices.Equal(a.Reasons, b.Reasons)
}
