package rto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Posterior is the result of [Sample].
type Posterior struct {
	// Draws[i] is state i of the Metropolis chain over the proposals. The draws
	// have equal weights, and share storage with Proposals.
	Draws      [][]float64
	Acceptance float64

	// Proposals[i] has the record Records[i] and the weight Weights[i]. Weights
	// sum to one, unless all are zero.
	Proposals [][]float64
	Records   []Proposal
	Weights   []float64
	ESS       float64 // the effective sample size of the weights, 1/Σw²
	// Failed counts the solves that failed, and Reversed those that reversed a map.
	Failed, Reversed int

	Search      *Search
	Masses      []float64 // the posterior probability of each of Search.Peaks
	Misfit      Misfit    // at the heaviest mode
	LogEvidence Estimate

	Warnings []Warning
}

// MeanSD returns the weighted mean and standard deviation of parameter j. They
// are NaN if all weights are zero.
func (p *Posterior) MeanSD(j int) (mean, sd float64) {
	values := make([]float64, len(p.Weights))
	for i, weight := range p.Weights {
		if weight > 0 { // a failed solve may have ended at NaN
			values[i] = p.Proposals[i][j]
		}
	}
	return stat.PopMeanStdDev(values, p.Weights)
}

// correct fills in all that follows from the proposals.
func (p *Posterior) correct(problem *Problem, reference float64, seed uint64) {
	count, best := len(p.Records), p.Search.Peaks[0].Mode
	logWeights, components := make([]float64, count), make([]int, count)
	for i, record := range p.Records {
		logWeights[i], components[i] = record.LogWeight, record.Component
		if record.Failed() {
			p.Failed++
		}
		if record.Reversed {
			p.Reversed++
		}
	}
	p.Weights = make([]float64, count)
	if largest := slices.Max(logWeights); largest > math.Inf(-1) {
		for i, logWeight := range logWeights {
			p.Weights[i] = math.Exp(logWeight - largest)
		}
		floats.Scale(1/floats.Sum(p.Weights), p.Weights)
		p.ESS = 1 / floats.Dot(p.Weights, p.Weights)
	}
	states, accepted := Metropolize(logWeights, reference, seed)
	p.Draws, p.Acceptance = make([][]float64, count), float64(accepted)/float64(count)
	for i, state := range states {
		if state == Start {
			p.Draws[i] = best.U
		} else {
			p.Draws[i] = p.Proposals[state]
		}
	}
	p.Masses = ModeMasses(logWeights, components, len(p.Search.Peaks))
	p.Misfit, p.LogEvidence = best.Misfit(), problem.LogEvidence(logWeights)
	p.Warnings = p.warnings(problem.Roughness())
}

// A Warning is a sign that a [Posterior] should not be trusted, or not be
// summed up by its mean. Its String gives the likely cause and a remedy.
type Warning int

// The warnings, in the order in which to deal with them.
const (
	NoisyModel Warning = iota
	PoorFit
	PriorConflict
	UnfinishedSearch
	IncompleteSearch
	SeveralModes
	FailedSolves
	ReversedMap
	UnevenWeights
)

func (w Warning) String() string {
	return [...]string{
		NoisyModel:       "the model's output has too much numerical noise for data this precise; tighten its solver, or write more digits",
		PoorFit:          "the model misses the data by more than the noise explains; check the model, the noise level and the prior's bounds",
		PriorConflict:    "the data call for parameters that the prior all but rules out; check its units, or widen it",
		UnfinishedSearch: "the search stopped short of the best mode, perhaps at a kink or at the edge of the model's domain; check the derivatives, or give a closer start",
		IncompleteSearch: "there may be modes that the search did not find; use more starts, or a narrower prior",
		SeveralModes:     "the posterior has several modes, and a mean across them may describe none; summarize each by itself",
		FailedSolves:     "solves failed, so part of the posterior may be out of reach; reparameterize the model, or check with a Markov chain sampler",
		ReversedMap:      "the sampler's map folds, so part of the posterior may be out of reach; reparameterize the model, or check with a Markov chain sampler",
		UnevenWeights:    "a few proposals carry most of the weight; lower the threshold, adapt the proposals, or use a Markov chain sampler",
	}[w]
}

func (p *Posterior) warnings(roughness *Roughness) (warnings []Warning) {
	const (
		realMass = 0.01 // of the other modes together: enough to move a 99% interval
		// Half of what the heat problem keeps at the threshold 1, where R-hat is
		// already 1.09 after 2500 draws.
		leastShare = 0.05
		leastESS   = 100 // for a mean that is good to a tenth of the sd
	)
	draws, best := float64(len(p.Records)), p.Search.Peaks[0].Mode
	for warning, applies := range [...]bool{
		NoisyModel:       roughness.Warning() != "",
		PoorFit:          p.Misfit.Implausible() && !p.Misfit.BlamesPrior(),
		PriorConflict:    p.Misfit.Implausible() && p.Misfit.BlamesPrior(),
		UnfinishedSearch: best.Status != Converged && best.Distance > sameMode,
		IncompleteSearch: p.Search.Incomplete,
		SeveralModes:     slices.Max(p.Masses) < 1-realMass,
		FailedSolves:     p.Failed > 0,
		ReversedMap:      p.Reversed > 0,
		UnevenWeights:    !(p.ESS >= max(leastShare*draws, min(leastESS, draws/2))) || heavyTailed(p.Weights),
	} {
		if applies {
			warnings = append(warnings, Warning(warning))
		}
	}
	return warnings
}

// heavyTailed reports whether the largest of weights that sum to one is several
// times their mean, and alone makes a quarter of their variance. That share tends
// to zero if the variance is finite; on the heat problem it is about a tenth.
// Package diagnostics has the Pareto k, which is a finer test.
func heavyTailed(weights []float64) bool {
	const several, largestShare = 5, 0.25
	mean := 1 / float64(len(weights))
	excess := slices.Max(weights) - mean
	return excess > several*mean && excess*excess > largestShare*(floats.Dot(weights, weights)-mean)
}
