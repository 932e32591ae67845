// Package compare tells whether two runs differ by more than Monte Carlo error. It
// reads their CSV files, and needs no cache.
package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// falseAlarms is the chance that two right runs fail, if their errors are as stated. By
// Bonferroni's bound, each comparison gets a share of it. It is a fifth of the 1% that is
// promised, because the errors are themselves estimates.
const falseAlarms = 0.002

// A Result is the verdicts on one experiment.
type Result struct {
	Experiment string
	Verdicts   []report.Verdict
}

// Experiments compares each experiment of before with its namesake in after.
func Experiments(before, after []*Experiment) []Result {
	namesake := func(among []*Experiment, e *Experiment) int {
		return slices.IndexFunc(among, func(other *Experiment) bool { return other.Name == e.Name })
	}
	points := 0
	for _, e := range before {
		points += len(e.Points)
	}
	var results []Result
	for _, e := range before {
		verdicts := []report.Verdict{report.NewVerdict(report.Failed, "the experiment", "results, as in the baseline", "none")}
		if i := namesake(after, e); i >= 0 {
			verdicts = experiment(e, after[i], falseAlarms/float64(points))
		}
		results = append(results, Result{e.Name, verdicts})
	}
	for _, e := range after {
		if namesake(before, e) < 0 {
			results = append(results, Result{e.Name, []report.Verdict{added("the experiment")}})
		}
	}
	return results
}

func added(what string) report.Verdict {
	return report.NewVerdict(report.Skipped, what, "", "not in the baseline")
}

// experiment allows each point the given chance of a false alarm.
func experiment(before, after *Experiment, chance float64) (verdicts []report.Verdict) {
	matches, unmatched := match(before, after)
	compared := false
	for i, p := range before.Points {
		what := "the point" + at(p)
		switch found := matches[i]; {
		case len(found) == 0:
			verdicts = append(verdicts, report.NewVerdict(report.Failed, what, "a result", "no point has these settings"))
		case len(found) > 1:
			verdicts = append(verdicts, report.NewVerdict(report.Failed, what, "one point with these settings",
				fmt.Sprintf("%d, since another key is now swept; make the baseline again", len(found))))
		case found[0].Failure != "":
			verdicts = append(verdicts, report.NewVerdict(report.Failed, what, "a result", found[0].Failure))
		case p.Failure != "":
			verdicts = append(verdicts, report.NewVerdict(report.Improved, what, "nothing, since it failed in the baseline", "a result"))
		default:
			compared = true
			for _, v := range (pair{p, found[0], chance}).verdicts() {
				v.What += at(p)
				verdicts = append(verdicts, v)
			}
		}
	}
	for _, p := range unmatched {
		v := added("the point" + at(p))
		if p.Failure != "" {
			v = report.NewVerdict(report.Failed, v.What, "a result", p.Failure)
		}
		verdicts = append(verdicts, v)
	}
	if !compared && !slices.ContainsFunc(verdicts, func(v report.Verdict) bool { return v.Outcome == report.Failed }) {
		verdicts = append(verdicts, report.NewVerdict(report.Failed, "the experiment", "a baseline with results", "all its points had failed, so nothing was compared"))
	}
	return verdicts
}

func at(p *Point) string {
	if place := p.Describe(p.Keys()); place != "" {
		return " at " + place
	}
	return ""
}

// A pair is one point in two runs.
type pair struct {
	before, after *Point
	chance        float64 // of a false alarm
}

func (p pair) verdicts() []report.Verdict {
	for _, q := range []summary.Quantity{summary.Size, summary.Observations} {
		if a, b, ok := p.values(q); ok && a != b {
			return []report.Verdict{p.exactly(q, 0)} // another problem, of which nothing else need agree
		}
	}
	var verdicts []report.Verdict
	for _, compare := range []func() []report.Verdict{p.acceptance, p.ess, p.rHat, p.rank, p.failures, p.modes, p.evidence, p.moments} {
		verdicts = append(verdicts, compare()...)
	}
	return verdicts
}

// values returns a quantity of both runs, and whether both files have its column.
func (p pair) values(q summary.Quantity) (before, after float64, ok bool) {
	before, ok = p.before.Values[q]
	after, too := p.after.Values[q]
	return before, after, ok && too
}

// steps counts those of all chains.
func (p *Point) steps() float64 { return p.Values[summary.Draws] * p.Values[summary.Chains] }

// markov reports whether the sampler tunes a step size, and so differs from seed to seed.
func (p *Point) markov() bool {
	step, ok := p.Values[summary.StepSize]
	return ok && !math.IsNaN(step)
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}
