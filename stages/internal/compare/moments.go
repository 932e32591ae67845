package compare

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// moments compares the mean and the standard deviation of each component of the baseline,
// in units of the Monte Carlo error of their difference, and reports the worst.
func (p pair) moments() []report.Verdict {
	verdict := func(outcome report.Outcome, expected, found string) []report.Verdict {
		return one(report.NewVerdict(outcome, string(report.Moments), expected, found))
	}
	switch {
	case p.before.Moments == nil:
		return verdict(report.Skipped, "", "the baseline has no "+posteriorFile)
	case p.after.Moments == nil:
		return verdict(report.Skipped, "", "the new results have no "+posteriorFile)
	case len(p.before.Moments) == 0:
		return verdict(report.Failed, "rows in the baseline's "+posteriorFile, "none")
	case p.before.unmixed() || p.after.unmixed():
		return verdict(report.Skipped, "chains that mix", fmt.Sprint("a median ESS under ", leastESS))
	}
	named := make(map[string]summary.Marginal, len(p.after.Moments))
	for _, m := range p.after.Moments {
		named[m.Name] = m
	}
	limit := p.momentLimit()
	v := report.NewVerdict(report.Passed, string(report.Moments), fmt.Sprintf("within %.3g errors", limit), "")
	v.Value, v.Max = -1, limit
	var skipped []report.Verdict
	for j, a := range p.before.Moments {
		b, ok := named[a.Name]
		if !ok {
			return verdict(report.Failed, "the component "+a.Name, "none of that name")
		}
		if derived := float64(j) >= p.before.Values[summary.Size]; derived && !finite(a.Mean) && !finite(b.Mean) {
			skipped = append(skipped, report.NewVerdict(report.Skipped, "moments of "+a.Name, "", "undefined in both runs"))
			continue
		}
		for _, d := range []difference{{"mean", a.Mean, b.Mean, a.MCSE, b.MCSE}, {"sd", a.SD, b.SD, a.SDMCSE, b.SDMCSE}} {
			errors := d.errors(a)
			if !finite(errors) {
				return verdict(report.Failed, fmt.Sprintf("a %s of %s, with its error, in both runs", d.moment, a.Name), d.String())
			}
			if errors > v.Value {
				v.Value, v.Found = errors, fmt.Sprintf("%.2f at most (%s of %s: %s)", errors, d.moment, a.Name, d)
			}
		}
	}
	if v.Value > limit {
		v.Outcome, v.Found = report.Failed, v.Found+p.otherProblem()
	}
	return append(one(v), skipped...)
}

// momentLimit is Bonferroni's bound over both signs of all means and deviations. Their
// errors are estimated, as if from a batch for every few effective draws, hence Student's t.
func (p pair) momentLimit() float64 {
	const drawsPerBatch = 4
	ess := min(p.before.Values[summary.MedianESS], p.after.Values[summary.MedianESS])
	if !finite(ess) { // which fails by itself
		ess = leastESS
	}
	t := distuv.StudentsT{Sigma: 1, Nu: min(ess/drawsPerBatch, 1e4)}
	return -t.Quantile(p.chance * momentShare / float64(4*len(p.before.Moments)))
}

// A difference is one moment in two runs, with its errors.
type difference struct {
	moment                  string
	before, after           float64
	beforeError, afterError float64
}

// errors is not finite if the moment or its error is undefined. A derived quantity that is
// constant has no error, and must agree to rounding.
func (d difference) errors(of summary.Marginal) float64 {
	gap := math.Abs(d.after - d.before)
	if rounding := 1e-12 * math.Abs(of.Mean); of.SD <= rounding && gap <= rounding {
		return 0
	}
	if !finite(d.beforeError, d.afterError) {
		return math.NaN()
	}
	return gap / math.Hypot(d.beforeError, d.afterError)
}

func (d difference) String() string { return show(d.before) + " → " + show(d.after) }

// otherProblem points out a changed misfit at the mode, which no sampler has a part in.
func (p pair) otherProblem() string {
	if a, b, ok := p.values(summary.Misfit); ok && math.Abs(a-b) > 1e-3*max(a, b) {
		return "; the model, the prior or the data differ (synthetic data follow seed, unless data.seed is set)"
	}
	return ""
}
