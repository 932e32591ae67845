package stages

import (
	"fmt"
	"io"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// A terminal shows this much of an experiment.
const (
	shownPoints   = 40
	shownWarnings = 20
)

// Summarize writes a table of the points of each experiment to w. It
// returns the warnings about draws that should not be trusted.
func (s *Study) Summarize(w io.Writer, outcome *pipeline.Outcome) (warnings []string, err error) {
	s, outcome = s.settled(outcome)
	for _, e := range s.experiments {
		var points []*summary.Point
		finished := 0
		for i, p := range e.Stages {
			label := e.Labels[i]
			if outcome.Entry(p.Summary) != nil {
				finished++
			} else if label.Failure == "" {
				label.Failure = cause(outcome, p.Summary)
			}
			point, err := summary.Load(label, outcome.Entry(p.Summary), outcome.Entry(p.Timing))
			if err != nil {
				return nil, err
			}
			points = append(points, point)
		}
		if finished < len(points) {
			fmt.Fprintf(w, "%s: %d of %d points finished\n", e.Name, finished, len(points))
		} else {
			fmt.Fprintln(w, e.Name)
		}
		tables, err := report.Overview(points, shownPoints)
		if err != nil {
			return nil, err
		}
		for _, t := range tables {
			fmt.Fprintln(w, t.Plain())
		}
		for _, warning := range report.Warnings(points, shownWarnings) {
			warnings = append(warnings, e.Name+": "+warning)
		}
	}
	return warnings, nil
}
