package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/render/page"
	"github.com/rtolab/rtolab/internal/render/table"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

// conclude counts the failed points, and says in a few sentences how far a section's
// results can be trusted.
func conclude(points []*summary.Point, s page.Section) (failed int, conclusion string) {
	var unconverged, meant, multimodal, unmet int
	for _, p := range points {
		switch {
		case p.Failure != "":
			failed++
		case !p.Converged() && p.MeantNotToConverge:
			meant++
		case !p.Converged():
			unconverged++
		}
		if p.Measure(summary.Modes).Value > 1 {
			multimodal++
		}
	}
	for _, v := range s.Verdicts {
		if v.Outcome == page.Fail {
			unmet++
		}
	}
	var sentences []string
	say := func(count int, format string) {
		where := ""
		if len(points) > 1 && count == len(points) {
			where = " at every point"
		} else if len(points) > 1 {
			where = fmt.Sprintf(" at %d of the %d points", count, len(points))
		}
		if count > 0 {
			sentences = append(sentences, fmt.Sprintf(format, where))
		}
	}
	say(failed, "The run failed%s.")
	say(unconverged, "The sampler has not converged%s, so do not rely on those estimates.")
	say(len(points)-failed-unconverged-meant, "The sampler converged%s.")
	say(meant, "As the experiment expects, the sampler did not converge%s.")
	say(multimodal, "The posterior has several modes%s.")
	if unmet > 0 {
		sentences = append(sentences, fmt.Sprintf("%d of the %d checks of expectations failed.", unmet, len(s.Verdicts)))
	}
	if len(s.Warnings) > 0 {
		sentences = append(sentences, "Read the warnings before you use the results.")
	} else if unmet == 0 {
		sentences = append(sentences, "No diagnostic raised a warning.")
	}
	return failed, strings.Join(sentences, " ")
}

// The columns that are no quantities.
var meanings = map[string]string{
	"map":  "The value at the maximum of the posterior, which the search found.",
	"mean": "The mean of the posterior.",
	"sd":   "The standard deviation of the posterior.",
	"q05":  "The 5% quantile. With q95 it bounds the central 90% interval.",
	"q50":  "The median.",
	"q95":  "The 95% quantile.",
	"ess":  "The effective sample size: the number of independent draws that would be as informative. The mean is uncertain by sd/√ess.",
	"rhat": "Split R-hat. It is near 1 when the halves of all chains agree.",
}

// glossary explains the columns of the tables, the last table's first.
func glossary(tables []table.Table) (facts []page.Fact) {
	for i, t := range slices.Backward(tables) {
		for _, cell := range t.Header {
			// The other tables may be headed by the user's parameters, whatever their names.
			meaning := ""
			if i == 0 {
				meaning = summary.Quantity(cell.Text).Definition().Meaning
			} else if t.Header[0].Text == "name" {
				meaning = meanings[cell.Text]
			}
			if meaning != "" {
				facts = append(facts, page.Fact{Name: cell.Text, Value: meaning})
			}
		}
	}
	return facts
}
