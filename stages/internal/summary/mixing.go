package summary

import (
	"fmt"
	"math"
)

// A named parameter needs this ESS for its mean to be good to a seventh of its sd.
const minScalarESS = 50

func (v *verdict) judgeMixing(targetESS float64) {
	t, least := v.total, v.measured.Measure(LeastESS)
	kept := len(v.chains[0].steps) * t.BlockLength
	switch {
	case t.Acceptance == 0 || t.LongestStay > max(50, kept/20):
		v.warnOfMixing("The chain is stuck: it stayed in one place for %d of its %d steps. %s", t.LongestStay, kept, v.cause())
	case t.Weighted && v.importance.HeavyTailed():
		v.warnOfMixing("The Pareto k of the weights is %.2f, and their ESS is %.0f of %d. Rare proposals may carry much of the weight, so errors may be larger than they look. %s",
			v.measured.Measure(ParetoK).Value, v.measured.Measure(ImportanceESS).Value, t.Steps, v.cause())
	case !v.measured.Converged():
		v.warnOfMixing("The chain has not converged: the largest split R-hat is %s and the median ESS is %s, where at most %v and at least %v are needed. %s",
			show(v.measured.Measure(RHat), "%.3f"), show(v.measured.Measure(MedianESS), "%.0f"), maxRHat, minESS, v.moreDraws())
	case len(v.layout.Fields) == 0 && least.Value < minScalarESS:
		v.warnOfMixing("One parameter has an ESS of only %.0f, so its summary is rough. %s", least.Value, v.moreDraws())
	case targetESS > 0 && !(least.Value >= targetESS):
		v.warnOfMixing("The draws ran out at an ESS of %s, short of sampler.target_ess. Raise sampler.draws.", show(least, "%.0f"))
	}
}

// cause says why proposals are poor, and what to do about it.
func (v *verdict) cause() string {
	switch t := v.total; {
	case v.search.Starts == 1 && (v.search.Implausible || v.searchStopped()):
		return "The start is the likely cause, since the search ended far from a good fit. Raise map.starts, or give a closer start."
	case t.Weighted && t.Rank >= 0 && t.Rank < v.informedRank():
		return "The subspace leaves out directions that the data inform. Lower sampler.threshold, or raise sampler.max_rank."
	case t.Weighted && t.AllModes && len(v.layout.Fields) > 0 && t.Acceptance > 0.2:
		return "Many mild nonlinearities add up in the weights. Set sampler.adapt = true. If it is set already, they are too strong for that. " + v.useNUTS()
	case t.Weighted:
		return "The posterior is far from the Gaussian at its mode. " + v.useNUTS()
	case t.Divergent+t.Saturated > 0:
		return `The posterior is thin and curved, which suits RTO better. Set sampler.kind = "rto".`
	default:
		return `The posterior is too narrow or too curved for this sampler's steps. Set sampler.kind = "auto".`
	}
}

// informedRank counts the singular values that narrow the prior by 0.5% or more.
func (v *verdict) informedRank() (rank int) {
	for _, s := range v.spectrum {
		if s.Mode == 0 && s.Lambda >= 0.1 {
			rank++
		}
	}
	return rank
}

// moreDraws asks for more draws where a bearable number would do, and otherwise
// blames the sampler.
func (v *verdict) moreDraws() string {
	const (
		ample    = 4 * minESS
		hopeless = 2e-3 // effective draws for each draw
		floor    = 15   // a chain that only drifts still shows an ESS of a few
	)
	ess, draws := v.measured.Measure(LeastESS).Value, v.chains[0].Steps
	perDraw := ess / float64(v.total.Steps)
	if v.total.Steps < ample && !(ess > floor) {
		perDraw = 1 // too few draws to tell
	} else if !(perDraw > hopeless && ess > floor) {
		return v.cause()
	}
	return fmt.Sprintf("Raise sampler.draws to about %.0f.", roundUp(max(ample/perDraw/float64(len(v.chains)), 4*float64(draws))))
}

// roundUp returns x rounded up to one significant digit.
func roundUp(x float64) float64 {
	decade := math.Pow10(int(math.Log10(x)))
	return math.Ceil(x/decade) * decade
}

func show(m Measure, format string) string {
	if m.Reason != "" {
		return "undefined (" + m.Reason + ")"
	}
	return fmt.Sprintf(format, m.Value)
}
