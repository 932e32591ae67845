package summary

import (
	"fmt"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
)

// maxParetoK is Vehtari and others' limit for reliable importance sampling.
const maxParetoK = 0.7

func (p *inputs) warnings(measured *Point) (warnings []Warning) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, Warning{Text: fmt.Sprintf(format, args...)})
	}
	t := p.total()
	if p.mode.Status != rto.Converged.String() {
		warn("The MAP search did not converge (%s, about %.2g posterior standard deviations from a mode). The column map is not the mode, and sampling may be slow. Try another prior.start, or run rtolab verify.",
			p.mode.Status, p.mode.Distance)
	}
	if unsolved := t.Failed - t.Undefined; unsolved > 0 {
		warn("%d of %d solves failed and were given weight zero. The draws miss whatever part of the posterior those stood for. Raise sampler.max_iterations, or run rtolab verify; if they still fail, the sampler's map is not invertible.",
			unsolved, t.Steps)
	}
	if t.Undefined > 0 {
		warn("%d of %d proposals failed where the model is not finite, and were rejected. A prior that stays where the model is defined avoids that.", t.Undefined, t.Steps)
	}
	if t.Reversed > 0 {
		warn("The determinant changed sign in %d of %d proposals. The sampler's map is not invertible there, so the weights are not exact and the draws may be biased. Compare with sampler.kind = \"pcn\".",
			t.Reversed, t.Steps)
	}
	if k := measured.Measure(ParetoK); k.Value > maxParetoK {
		warn("The Pareto k of the weights is %.2f, above %v: their tail looks heavy, so rare proposals may carry much of the weight and errors may be larger than they look. The importance ESS so far is %.0f of %d. Take more draws, or a lower sampler.threshold.",
			k.Value, maxParetoK, measured.Measure(ImportanceESS).Value, t.Steps)
	} else if t.Weighted && math.IsNaN(k.Value) && k.Reason != diagnostics.EqualWeights {
		warn("The Pareto k is undefined (%s), so the weights cannot be judged.", k.Reason)
	}
	if kept := len(p.chains[0].steps) * t.BlockLength; t.Acceptance == 0 || t.LongestStay > max(50, kept/20) {
		warn("The chain is stuck: it stayed in one place for %d of its %d steps.", t.LongestStay, kept)
	}
	if !measured.Converged() {
		warn("The chain has not converged: the largest split R-hat is %s and the median ESS is %s, where at most %v and at least %v are needed. Take more draws.",
			show(measured.Measure(RHat), "%.3f"), show(measured.Measure(MedianESS), "%.0f"), maxRHat, minESS)
	}
	return warnings
}

func show(m Measure, format string) string {
	if m.Reason != "" {
		return "undefined (" + m.Reason + ")"
	}
	return fmt.Sprintf(format, m.Value)
}
