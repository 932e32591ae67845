package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tailStart is the distance from the mean, in standard deviations, past which a normal
// marginal has under 1% of its variance.
const tailStart = 3.5

// tailShare returns the share of the variance that the chains have past tailStart.
func tailShare(chains [][]float64, mean, sd float64) (share float64) {
	for _, states := range chains {
		for _, x := range states {
			if z := (x - mean) / sd; math.Abs(z) > tailStart {
				share += z * z / float64(len(chains)*len(states))
			}
		}
	}
	return share
}

// judgeReach warns where the draws of the prior find far more variance in a tail than
// the chains did. Since it comes last, it speaks only where nothing else has.
func (v *verdict) judgeReach() {
	const (
		// One or two heavy draws may have landed beside a narrow peak by luck, where they
		// stand for far less than their weight. A plateau gets many.
		lucky = 2
		// Missing this share of the variance makes an sd a tenth too small.
		missed = 0.2
	)
	if len(v.found) > 0 {
		return
	}
	for j, m := range v.marginals[:min(len(v.marginals), len(v.mode.V))] {
		var shares []float64
		mass, farthest := 0.0, m.Mean
		for _, probe := range v.probes {
			x := probe.Quantity[j]
			if z := (x - m.Mean) / m.SD; math.Abs(z) > tailStart {
				shares, mass = append(shares, probe.Mass*z*z), mass+probe.Mass
				if math.Abs(x-m.Mean) > math.Abs(farthest-m.Mean) {
					farthest = x
				}
			}
		}
		slices.Sort(shares)
		// The chains' own share of a heavy tail is uncertain by a factor of about two.
		if len(shares) > lucky && floats.Sum(shares[:len(shares)-lucky]) > missed+2*m.TailShare {
			v.warn("The posterior of %s has a long tail that the chains hardly reached, so its sd is too small. Draws of the prior find about %.2g%% of the mass there, as far as %.3g, where the data no longer constrain it. If such values are implausible, bound its prior. Otherwise try another sampler.kind, with ten times the draws.",
				m.Name, 100*mass, farthest)
			return
		}
	}
}
