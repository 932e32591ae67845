package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// An Estimate is a Monte Carlo estimate with its standard error.
type Estimate struct{ Value, SE float64 }

// LogEvidence estimates log p(y), the log density of the data under the model
// and the prior, from the log weights of independent proposals. Those of weight
// zero must be included. The standard error means little where the weights have
// a heavy tail.
func (p *Problem) LogEvidence(logWeights []float64) Estimate {
	evidence := LogMeanWeight(logWeights)
	evidence.Value += p.LogNormalizer()
	return evidence
}

// LogNormalizer returns the log of (2π)^(−m/2)/det S_obs, the factor of the
// likelihood that weights leave out.
func (p *Problem) LogNormalizer() float64 {
	return -float64(len(p.data))*math.Log(2*math.Pi)/2 - p.noise.logDet
}

// LogMeanWeight returns the log of the mean weight. It is NaN without weights,
// and −Inf if all are zero.
func LogMeanWeight(logWeights []float64) Estimate {
	if len(logWeights) == 0 {
		return Estimate{math.NaN(), math.NaN()}
	}
	largest := slices.Max(logWeights)
	if math.IsInf(largest, 0) {
		return Estimate{largest, math.NaN()}
	}
	weights := make([]float64, len(logWeights))
	for i, logWeight := range logWeights {
		weights[i] = math.Exp(logWeight - largest)
	}
	mean, sd := stat.MeanStdDev(weights, nil)
	return Estimate{largest + math.Log(mean), stat.StdErr(sd, float64(len(weights))) / mean}
}
