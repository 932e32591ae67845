package report

import (
	"math"
	"strings"

	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

// An Outcome is what a verdict comes to.
type Outcome string

// The outcomes.
const (
	Passed   Outcome = "passed"
	Failed   Outcome = "failed"
	Skipped  Outcome = "skipped"
	Improved Outcome = "improved" // on a baseline, which passes
)

// shown makes a failure stand out.
func (o Outcome) shown() string {
	if o == Failed {
		return strings.ToUpper(string(o))
	}
	return string(o)
}

// A Verdict is an expectation or a baseline, checked at one point or one set of replicates.
type Verdict struct {
	What     string  `arrow:"what"`
	Expected string  `arrow:"expected"`
	Found    string  `arrow:"found"`
	Outcome  Outcome `arrow:"outcome"`
	// Value was found, with the Monte Carlo error Error. It passes from Min to Max, which
	// include the tolerance. Those that do not apply are not finite.
	Value float64 `arrow:"value,nan"`
	Error float64 `arrow:"error,nan"`
	Min   float64 `arrow:"min,nan"`
	Max   float64 `arrow:"max,nan"`
}

// NewVerdict returns a Verdict without numbers.
func NewVerdict(outcome Outcome, what, expected, found string) Verdict {
	return Verdict{what, expected, found, outcome, math.NaN(), math.NaN(), math.NaN(), math.NaN()}
}

// Verdicts is the table of a Judge's entry.
const Verdicts stored.Table[Verdict] = "verdicts"

// VerdictTable lists verdicts in words.
func VerdictTable(verdicts []Verdict) table.Table {
	t := table.Table{Header: []table.Cell{table.Text("outcome"), table.Text("what"), table.Text("expected"), table.Text("found")}}
	for _, v := range verdicts {
		t.Rows = append(t.Rows, table.Row{Cells: []table.Cell{table.Text(v.Outcome.shown()), table.Text(v.What), table.Text(v.Expected), table.Text(v.Found)}})
	}
	return t
}

// verdictsFile returns expectations.csv.
func verdictsFile(verdicts []Verdict) []byte {
	csv := table.NewCSV("outcome", "what", "expected", "found", "value", "error", "min", "max")
	for _, v := range verdicts {
		csv.Text(v.Outcome.shown()).Text(v.What).Text(v.Expected).Text(v.Found)
		for _, x := range []float64{v.Value, v.Error, v.Min, v.Max} {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				csv.Text("")
			} else {
				csv.Float(x)
			}
		}
		csv.EndRow()
	}
	return csv.Bytes()
}
