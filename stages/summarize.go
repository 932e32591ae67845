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

// Summarize writes a table of the finished points of each experiment to w. It
// returns the warnings about draws that should not be trusted.
func (s *Study) Summarize(w io.Writer, outcome *pipeline.Outcome) (warnings []string, err error) {
	for _, e := range s.experiments {
		var points []*summary.Point
		for _, p := range e.Stages {
			if entry := outcome.Entry(p.Summary); entry != nil {
				point, err := summary.Load(p.Label, entry, outcome.Entry(p.Timing))
				if err != nil {
					return nil, err
				}
				points = append(points, point)
			}
		}
		if outcome.Entry(e.Results) == nil {
			fmt.Fprintf(w, "%s: %d of %d points finished; %s is not updated\n", e.Name, len(points), len(e.Stages), e.Folder)
		} else {
			fmt.Fprintln(w, e.Name)
		}
		if len(points) == 0 {
			continue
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

// A Tally counts the verdicts on expectations.
type Tally struct {
	Passed, Failed, Skipped int
}

// Check writes each expectation to w, expected against found.
func (s *Study) Check(w io.Writer, outcome *pipeline.Outcome) (tally Tally, err error) {
	for _, e := range s.experiments {
		if e.Verdicts == nil {
			fmt.Fprintf(w, "%s has no [[expect]] entry\n\n", e.Name)
			continue
		}
		if outcome.Entry(e.Verdicts) == nil {
			fmt.Fprintf(w, "%s did not finish, so its expectations fail\n\n", e.Name)
			tally.Failed += len(e.Expectations)
			continue
		}
		verdicts, err := report.Verdicts.Read(outcome.Entry(e.Verdicts))
		if err != nil {
			return tally, err
		}
		fmt.Fprintf(w, "Expectations of %s\n%s\n", e.Name, report.VerdictTable(verdicts).Plain())
		for _, v := range verdicts {
			switch v.Outcome {
			case report.Passed:
				tally.Passed++
			case report.Skipped:
				tally.Skipped++
			default:
				tally.Failed++
			}
		}
	}
	return tally, nil
}
