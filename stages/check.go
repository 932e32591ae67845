package stages

import (
	"fmt"
	"io"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/report"
)

// A Tally counts the verdicts on expectations.
type Tally struct {
	Passed, Failed, Skipped int
}

// Check writes each expectation to w, expected against found.
func (s *Study) Check(w io.Writer, outcome *pipeline.Outcome) (tally Tally, err error) {
	s, outcome = s.settled(outcome)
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
