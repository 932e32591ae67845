package pipeline

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// WriteDot draws a plan in the language of Graphviz, each stage coloured by its action.
// The edges of conditions are dashed.
func WriteDot(w io.Writer, steps []Step) error {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", "", "&", "&amp;").Replace
	colours := [...]string{Reuse: "#d9d9d9", Compute: "#f5c26b", Await: "#b3dcf5", Omit: "#ffffff"}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "digraph pipeline {\n\trankdir=LR;\n\tnode [shape=box, style=\"rounded,filled\", fontname=Helvetica];")
	for _, step := range steps {
		s := step.Stage
		fmt.Fprintf(out, "\ts%d [label=\"%s\\n%v\", fillcolor=\"%s\"];\n", s.index, escape(s.Name), step.Action, colours[step.Action])
		for _, in := range s.Inputs {
			fmt.Fprintf(out, "\ts%d -> s%d [tooltip=\"%s\"];\n", in.Stage.index, s.index, escape(in.Role))
		}
		if c := s.If; c.Stage != nil {
			fmt.Fprintf(out, "\ts%d -> s%d [style=dashed, tooltip=\"if %s\"];\n", c.Stage.index, s.index, c.Table)
		}
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}
