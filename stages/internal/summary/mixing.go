package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/rto/diagnostics"
)

const (
	// maxParetoK is Vehtari and others' limit for reliable importance sampling.
	maxParetoK = 0.7
	// Weights are nearly equal if none is this many times their mean. The Pareto k
	// ignores their scale, so it can be high for weights that differ by a per cent.
	nearlyEqual = 3
	// A named parameter needs this ESS for its mean to be good to a seventh of its sd.
	minScalarESS = 50
)

func (v *verdict) judgeMixing(targetESS float64) {
	t, least := v.total, v.measured.Measure(LeastESS)
	kept := len(v.chains[0].steps) * t.BlockLength
	switch {
	case t.Acceptance == 0 || t.LongestStay > max(50, kept/20):
		v.warnOfMixing("The chain is stuck: it stayed in one place for %d of its %d steps. %s", t.LongestStay, kept, v.cause())
	case v.heavyTail():
		v.warnOfMixing("The Pareto k of the weights is %.2f, above %v, and their ESS is %.0f of %d. Rare proposals may carry much of the weight, so errors may be larger than they look. %s",
			v.measured.Measure(ParetoK).Value, maxParetoK, v.measured.Measure(ImportanceESS).Value, t.Steps, v.cause())
	case !v.measured.Converged():
		v.warnOfMixing("The chain has not converged: the largest split R-hat is %s and the median ESS is %s, where at most %v and at least %v are needed. %s",
			show(v.measured.Measure(RHat), "%.3f"), show(v.measured.Measure(MedianESS), "%.0f"), maxRHat, minESS, v.moreDraws())
	case len(v.layout.Fields) == 0 && least.Value < minScalarESS:
		v.warnOfMixing("One parameter has an ESS of only %.0f, so its summary is rough. %s", least.Value, v.moreDraws())
	case targetESS > 0 && !(least.Value >= targetESS):
		v.warnOfMixing("The draws ran out at an ESS of %s, short of sampler.target_ess. Raise sampler.draws.", show(least, "%.0f"))
	}
}

func (v *verdict) heavyTail() bool {
	return v.total.Weighted && v.measured.Measure(ParetoK).Value > maxParetoK && !NearlyEqual(logWeights(v.chains))
}

// NearlyEqual reports whether no weight is far above the mean of those that are not zero.
func NearlyEqual(logWeights []float64) bool {
	weights := slices.DeleteFunc(diagnostics.Normalize(logWeights), func(w float64) bool { return w == 0 })
	return len(weights) > 0 && slices.Max(weights)*float64(len(weights)) < nearlyEqual
}

// cause says why proposals are poor, and what to do about it.
func (v *verdict) cause() string {
	switch t := v.total; {
	case v.search.Starts == 1 && (v.search.Implausible || v.searchStopped()):
		return "The start is the likely cause, since the search ended far from a good fit. Raise map.starts, or give a closer start."
	case t.Weighted && t.Rank >= 0 && t.Rank < v.informedRank():
		return "The subspace leaves out directions that the data inform. Lower sampler.threshold, or raise sampler.max_rank."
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
	const ample, hopeless = 4 * minESS, 2e-3 // an ESS, and one for each draw
	perDraw := v.measured.Measure(LeastESS).Value / float64(v.total.Steps)
	draws := v.chains[0].Steps
	if v.total.Steps < ample && !(perDraw > 0) {
		perDraw = 1 // too few draws to tell
	}
	if !(perDraw > hopeless) {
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
