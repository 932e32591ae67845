package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// worthwhile is the least ratio that is taken for a gain. It is about the
// standard error of a predicted one.
const worthwhile = 1.1

func unadapted() Adaptation { return Adaptation{Gain: 1, Saving: 1} }

// judge keeps the parts of an adaptation under which the tested draws, which it
// was not fitted to, do better than the plain ones.
func judge(a Adaptation, tested, plain []pilotDraw) Adaptation {
	a.Gain = efficiency(tested) / max(efficiency(plain), 1/float64(len(plain)))
	a.Saving = evaluations(plain) / evaluations(tested)
	if !trustworthy(tested, plain) || !(a.Gain*worthwhile >= 1) {
		return unadapted()
	}
	if a.Gain < worthwhile {
		a.Mean, a.SD, a.Axes, a.Gain = nil, nil, nil, 1
	}
	// A guess that loses solves may be losing part of the posterior.
	if a.Slope == nil || a.Saving < worthwhile || troubled(tested) > troubled(plain) {
		a.Slope, a.Guess, a.Saving = nil, nil, 1
	}
	if a.Gain == 1 && a.Saving == 1 {
		return unadapted()
	}
	return a
}

// trustworthy reports whether the tested draws are good enough to be judged, and
// see as much of the posterior as the plain ones do. Weights can be even because
// the draws keep to a corner of it, but then their mean is too small.
func trustworthy(tested, plain []pilotDraw) bool {
	const standardErrors = 3
	now, before := LogMeanWeight(logWeights(tested)), LogMeanWeight(logWeights(plain))
	return effective(tested) && now.Value >= before.Value-standardErrors*math.Hypot(now.SE, before.SE)
}

// effective reports whether the draws are worth ten independent ones, which give
// a mean weight to about a third.
func effective(draws []pilotDraw) bool { return efficiency(draws)*float64(len(draws)) >= 10 }

func logWeights(draws []pilotDraw) []float64 {
	values := make([]float64, len(draws))
	for i, draw := range draws {
		values[i] = draw.LogWeight
	}
	return values
}

// efficiency predicts the effective sample size for each step of a Metropolis
// chain as a/(2 − a), which holds if every state is left with the probability a.
// The acceptance rate a is E min(w, w′)/E w. Unlike 1/Σw², a small sample
// estimates it well. The formula flatters uneven weights, so gains are
// understated: on the heat problem it predicts 1.85 where 2.8 is measured.
func efficiency(draws []pilotDraw) float64 {
	weights := logWeights(draws)
	slices.Sort(weights)
	count, largest, minima := len(weights), weights[len(weights)-1], 0.0
	for i, logWeight := range weights {
		weights[i] = math.Exp(logWeight - largest)
		minima += 2 * float64(count-1-i) * weights[i]
	}
	acceptance := minima / (float64(count-1) * floats.Sum(weights))
	return acceptance / (2 - acceptance)
}

func evaluations(draws []pilotDraw) (sum float64) {
	for _, draw := range draws {
		sum += float64(draw.Forward)
	}
	return sum
}

func troubled(draws []pilotDraw) (count int) {
	for _, draw := range draws {
		if draw.Failed() || draw.Reversed {
			count++
		}
	}
	return count
}
