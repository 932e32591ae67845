package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/rtolab/rtolab/stages/internal/summary"
)

// falseAlarms is the chance that the default tolerance fails two right
// posteriors, by Bonferroni's bound over all their means and deviations.
const falseAlarms = 1e-3

// moments compares each mean and standard deviation with the partner's or the
// reference's, in units of the Monte Carlo error of their difference.
func (e Expectation) moments(p *summary.Point, partners summary.Replicates) (Verdict, error) {
	ours, err := p.Posterior()
	if err != nil {
		return Verdict{}, err
	}
	var theirs []summary.Marginal
	var source string
	if e.Reference != nil {
		theirs, source = e.referenceMarginals(), e.Reference.Name
	} else {
		source = partners[0].Describe(e.AgainstKeys)
		if theirs, err = partners[0].Posterior(); err != nil {
			return Verdict{}, err
		}
	}
	limit := distuv.UnitNormal.Quantile(1 - falseAlarms/float64(4*len(ours)))
	if e.Errors != nil {
		limit = *e.Errors
	}
	v := NewVerdict(Failed, "", fmt.Sprintf("within %.3g errors of %s", limit, source), "")
	v.Max = limit
	if len(theirs) != len(ours) {
		v.Found = fmt.Sprintf("%d components against %d", len(ours), len(theirs))
		return v, nil
	}
	worst := -1.0
	for j, a := range ours {
		b := theirs[j]
		for _, z := range []struct {
			moment string
			errors float64
		}{
			{"mean", math.Abs(a.Mean-b.Mean) / math.Hypot(a.MCSE, b.MCSE)},
			{"sd", math.Abs(a.SD-b.SD) / math.Hypot(a.SDMCSE, b.SDMCSE)},
		} {
			if math.IsNaN(z.errors) {
				v.Found = fmt.Sprintf("the error of the %s of %s is undefined", z.moment, a.Name)
				return v, nil
			}
			if z.errors > worst {
				worst, v.Found = z.errors, fmt.Sprintf("%.2f errors at most (%s of %s)", z.errors, z.moment, a.Name)
			}
		}
	}
	v.Value = worst
	if worst >= 0 && worst <= limit {
		v.Outcome = Passed
	}
	return v, nil
}

// referenceMarginals gives the reference its file's errors, or else those of
// ReferenceDraws independent normal draws, which are too small for the sd of a
// heavy-tailed posterior.
func (e Expectation) referenceMarginals() []summary.Marginal {
	marginals := make([]summary.Marginal, len(e.Reference.Mean))
	for j, sd := range e.Reference.SD {
		marginals[j] = summary.Marginal{Mean: e.Reference.Mean[j], SD: sd}
		if e.ReferenceDraws > 0 {
			marginals[j].MCSE, marginals[j].SDMCSE = sd/math.Sqrt(e.ReferenceDraws), sd/math.Sqrt(2*e.ReferenceDraws)
		}
		if e.Reference.MCSE != nil {
			marginals[j].MCSE = e.Reference.MCSE[j]
		}
		if e.Reference.SDMCSE != nil {
			marginals[j].SDMCSE = e.Reference.SDMCSE[j]
		}
	}
	return marginals
}
