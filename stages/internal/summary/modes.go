package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/stages/internal/stored"
)

const (
	modeMarginals stored.Table[ModeMarginal] = "mode_marginals" // diagnostics: by component, then by mode
	modeSummaries stored.Table[ModeSummary]  = "modes"          // summary
)

// A ModeMarginal describes one component within one mode.
type ModeMarginal struct {
	Mode int     `arrow:"mode"`
	Mean float64 `arrow:"mean"`
	SD   float64 `arrow:"sd"`
}

// A ModeSummary describes one mode. Its lists run over the components, and hold NaN
// for the moments of a mode that was not sampled.
type ModeSummary struct {
	// Mass comes from the weights if all modes were sampled. Otherwise it is the
	// Laplace approximation's, and its error is NaN.
	Mass      float64   `arrow:"mass"`
	MassError float64   `arrow:"mass_se"`
	Misfit    float64   `arrow:"misfit"`
	Hits      int       `arrow:"hits"` // the starts that led here
	Peak      []float64 `arrow:"map"`
	Mean      []float64 `arrow:"mean"`
	SD        []float64 `arrow:"sd"`
}

// weightsByMode returns, for each of several modes that were all sampled, the
// normalized weights of all proposals, with zero for those of the other modes.
func weightsByMode(chains []chain, modes int) [][]float64 {
	if modes == 1 || !chains[0].AllModes {
		return nil
	}
	weights := make([][]float64, modes)
	for k := range weights {
		for _, c := range chains {
			for _, step := range c.steps {
				if step.Mode != k {
					step.LogWeight = math.Inf(-1)
				}
				weights[k] = append(weights[k], step.LogWeight)
			}
		}
		weights[k] = diagnostics.Normalize(weights[k])
	}
	return weights
}

func describeMode(k int, draws, weights []float64) ModeMarginal {
	mean, sd, _ := diagnostics.WeightedMoments(draws, weights)
	return ModeMarginal{k, mean, sd}
}

func (p *inputs) laplaces() []rto.Laplace {
	approximations := make([]rto.Laplace, len(p.modes))
	for k, mode := range p.modes {
		approximations[k] = mode.Laplace()
	}
	return approximations
}

// missesModes reports whether the sampler leaves out modes that matter.
func (p *inputs) missesModes() bool {
	if p.chains[0].AllModes {
		return false
	}
	all := p.laplaces()
	missed := all[:1:1]
	for k := 1; k < len(all); k++ {
		if !p.visits(k, stored.LaplaceMass(all, k)) {
			missed = append(missed, all[k])
		}
	}
	return stored.OthersMatter(missed)
}

// visits reports whether the Markov chains keep coming to mode k, as they do where only
// a shallow dip parts it from the others. Its Laplace mass is a rough guide to how long
// they should stay.
func (p *inputs) visits(k int, mass float64) bool {
	const leastEntries, leastShare = 10, 0.2
	var entries, inside, steps float64
	for _, c := range p.chains {
		for i, step := range c.steps {
			steps++
			if step.Mode != k {
				continue
			}
			inside++
			if i > 0 && c.steps[i-1].Mode != k {
				entries++
			}
		}
	}
	return entries >= leastEntries && inside/steps >= leastShare*mass
}

func (p *inputs) modeSummaries() []ModeSummary {
	summaries, unknown := make([]ModeSummary, len(p.modes)), slices.Repeat([]float64{math.NaN()}, len(p.marginals))
	laplaces := p.laplaces()
	for k, mode := range p.modes {
		s := &summaries[k]
		*s = ModeSummary{stored.LaplaceMass(laplaces, k), math.NaN(), floats.Dot(mode.G, mode.G), mode.Hits, mode.Quantity, unknown, unknown}
		if len(p.byMode) > 0 {
			s.Mass, s.MassError = p.weightedMass(k)
			s.Mean, s.SD = nil, nil
			for i := k; i < len(p.byMode); i += len(p.modes) {
				s.Mean, s.SD = append(s.Mean, p.byMode[i].Mean), append(s.SD, p.byMode[i].SD)
			}
		} else if k == 0 {
			s.Mean = Column(p.marginals, func(m Marginal) float64 { return m.Mean })
			s.SD = Column(p.marginals, func(m Marginal) float64 { return m.SD })
		}
	}
	return summaries
}

func (p *inputs) weightedMass(k int) (mass, standardError float64) {
	var inside []float64
	for _, c := range p.chains {
		for _, step := range c.steps {
			inside = append(inside, 0)
			if step.Mode == k {
				inside[len(inside)-1] = 1
			}
		}
	}
	mass, _, standardError = diagnostics.WeightedMoments(inside, diagnostics.Normalize(logWeights(p.chains)))
	return mass, standardError
}

// modeNotes says what a reader must know of the search, short of a warning.
func (p *inputs) modeNotes() []stored.Note {
	// Among the thousands of parameters of a field, further starts would find nothing.
	if p.search.Spared && len(p.layout.Fields) == 0 {
		return []stored.Note{{Text: "The model is costly, so the MAP search started once. Set map.starts = 32 to look for other modes."}}
	}
	return nil
}
