package stages

import (
	"fmt"
	"io"
	"slices"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/graph"
	"github.com/rtolab/rtolab/stages/internal/report"
)

// A Tally counts the verdicts on expectations.
type Tally struct {
	Passed, Failed, Skipped int
}

// A Verdict is an expectation, or a value of a baseline, checked at one point.
type Verdict struct {
	Experiment            string
	What, Expected, Found string
	Outcome               string // "passed", "improved", "failed" or "skipped"
	// Value was found, with the Monte Carlo error Error. It passes from Min to Max, which
	// include the tolerance. Those that do not apply are not finite.
	Value, Error, Min, Max float64
}

// Verdicts are in the order of their experiments.
type Verdicts []Verdict

func (all Verdicts) with(experiment string, verdicts ...report.Verdict) Verdicts {
	for _, v := range verdicts {
		all = append(all, Verdict{experiment, v.What, v.Expected, v.Found, string(v.Outcome), v.Value, v.Error, v.Min, v.Max})
	}
	return all
}

// Tally counts the verdicts. An improvement has passed.
func (all Verdicts) Tally() (tally Tally) {
	for _, v := range all {
		switch report.Outcome(v.Outcome) {
		case report.Passed, report.Improved:
			tally.Passed++
		case report.Skipped:
			tally.Skipped++
		default:
			tally.Failed++
		}
	}
	return tally
}

// Print writes a table for each experiment, under the heading and its name.
func (all Verdicts) Print(w io.Writer, heading string) {
	var rows []report.Verdict
	for i, v := range all {
		rows = append(rows, report.NewVerdict(report.Outcome(v.Outcome), v.What, v.Expected, v.Found))
		if i+1 == len(all) || all[i+1].Experiment != v.Experiment {
			fmt.Fprintf(w, "%s %s\n%s\n", heading, v.Experiment, report.VerdictTable(rows).Plain())
			rows = nil
		}
	}
}

// Verdicts returns those on the [[expect]] entries.
func (s *Study) Verdicts(outcome *pipeline.Outcome) (all Verdicts, err error) {
	s, outcome = s.settled(outcome)
	for _, e := range slices.DeleteFunc(slices.Clone(s.experiments), expectsNothing) {
		verdicts, err := report.Verdicts.Read(outcome.Entry(e.Verdicts))
		if err != nil {
			return nil, err
		}
		all = all.with(e.Name, verdicts...)
		if outcome.Entry(e.Verdicts) == nil {
			for _, x := range e.Expectations {
				all = all.with(e.Name, report.NewVerdict(report.Failed, string(x.Quantity), "a result", "the experiment did not finish"))
			}
		}
	}
	return all, nil
}

func expectsNothing(e *graph.Experiment) bool { return e.Verdicts == nil }

// Check writes each expectation to w, expected against found.
func (s *Study) Check(w io.Writer, outcome *pipeline.Outcome) (tally Tally, err error) {
	for _, e := range s.experiments {
		if expectsNothing(e) {
			fmt.Fprintf(w, "%s has no [[expect]] entry\n\n", e.Name)
		}
	}
	verdicts, err := s.Verdicts(outcome)
	verdicts.Print(w, "Expectations of")
	return verdicts.Tally(), err
}
