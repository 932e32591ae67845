package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/pipeline"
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
			return withStore(f.cache, func(store *pipeline.Store) error {
				if err := study.Recall(store); err != nil {
					return failed(err)
				}
				steps, err := pipeline.Plan(study.Graph(), store)
				if err != nil {
					return failed(err)
				}
				out := bufio.NewWriter(os.Stdout)
				if dot {
					err = pipeline.WriteDot(out, steps)
				} else {
					writePlan(out, steps, all)
					if calls := study.Calls(); calls > 0 {
						fmt.Fprintf(out, "All the sampling takes about %.0f calls of the model.\n", calls)
					}
				}
				return failed(cmp.Or(err, out.Flush()))
			})
		},
	}
	// It takes the flags of a run, so that any run can be previewed as typed.
	f.addTo(cmd)
	cmd.Flags().BoolVar(&dot, "dot", false, "draw the graph in the language of Graphviz")
	cmd.Flags().BoolVar(&all, "all", false, "list every stage, the cached ones too, with all its reasons")
	return cmd
}

// writePlan lists the stages that are not cached. Numbered stages in a row that
// have the same reasons share a line.
func writePlan(w io.Writer, steps []pipeline.Step, all bool) {
	var counts [4]int
	for len(steps) > 0 {
		first, n := steps[0], 1
		for !all && n < len(steps) && alike(first, steps[n]) {
			n++
		}
		name := first.Stage.Name
		if n > 1 {
			name += "-" + path.Base(steps[n-1].Stage.Name)
		}
		counts[first.Action] += n
		steps = steps[n:]
		if (first.Action == pipeline.Reuse || first.Action == pipeline.Omit) && !all {
			continue
		}
		verb := [...]string{pipeline.Reuse: "cached", pipeline.Compute: "run", pipeline.Await: "then", pipeline.Omit: "omit"}[first.Action]
		reasons := first.Reasons
		if more := len(reasons) - shownReasons; more > 0 && !all {
			reasons = append(slices.Clip(reasons[:shownReasons]), fmt.Sprint("and ", more, " more"))
		}
		if len(reasons) > 0 {
			name += ": " + strings.Join(reasons, "; ")
		}
		fmt.Fprintf(w, "%-6s %s\n", verb, name)
	}
	if counts[pipeline.Compute] == 0 {
		fmt.Fprintf(w, "Nothing to do: all %d stages are cached.\n", counts[pipeline.Reuse])
		return
	}
	fmt.Fprintf(w, "%s would run, then %d more if their inputs change; %d are cached.\n",
		plural(counts[pipeline.Compute], "stage", "stages"), counts[pipeline.Await], counts[pipeline.Reuse])
}

func alike(a, b pipeline.Step) bool {
	numbered := func(s pipeline.Step) bool {
		_, err := strconv.Atoi(path.Base(s.Stage.Name))
		return err == nil
	}
	return numbered(a) && numbered(b) && path.Dir(a.Stage.Name) == path.Dir(b.Stage.Name) &&
		a.Action == b.Action && slices.Equal(a.Reasons, b.Reasons)
}
