package rto

import (
	"cmp"
	"context"
	"fmt"
)

// defaultDraws give means to about 2% of a standard deviation, if the weights are even.
const defaultDraws = 4000

// SampleOptions steers [Sample]. The zero value suits a cheap model.
type SampleOptions struct {
	Draws   int // zero for 4000
	Seed    uint64
	Workers int // zero for GOMAXPROCS

	// The search for modes, as in [SearchOptions].
	Start   []float64
	Starts  int
	Sparing bool
	// MatrixFree never stores the m×n Jacobian, in the search or for the SVD.
	MatrixFree bool

	// Threshold is the least singular value that the subspace keeps. With zero
	// it keeps all.
	Threshold float64
	Proposer  ProposerOptions // of every mode
	// Adapt spends a pilot at each mode that matters, as in [Adapt].
	Adapt bool
}

// Sample draws from the posterior. It finds the modes, takes the SVD at each,
// makes independent proposals in parallel, and corrects them. The result
// depends on the seed, but not on the number of workers.
//
// Read [Posterior.Warnings] before the draws.
func Sample(ctx context.Context, p *Problem, options SampleOptions) (*Posterior, error) {
	switch {
	case options.Draws < 0:
		return nil, fmt.Errorf("the number of draws is %d; it must be at least 1", options.Draws)
	case !(options.Threshold >= 0):
		return nil, fmt.Errorf("the threshold is %v; it must be zero or more", options.Threshold)
	}
	p = p.WithContext(ctx)
	search, err := FindModes(ctx, p, SearchOptions{
		ModeOptions: ModeOptions{Start: options.Start, MatrixFree: options.MatrixFree},
		Starts:      options.Starts, Sparing: options.Sparing, Seed: options.Seed, Workers: options.Workers,
	})
	if err != nil {
		return nil, err
	}
	plans := make([]modePlan, len(search.Peaks))
	for k, peak := range search.Peaks {
		options := options
		if peak.Laplace.LogMass < search.Peaks[0].Laplace.LogMass-minor {
			options.Adapt = false
		}
		plans[k], err = planMode(p, peak, options)
		if err != nil {
			return nil, fmt.Errorf("at mode %d: %w", k+1, err)
		}
	}

	n, _ := p.Dims()
	draws := cmp.Or(options.Draws, defaultDraws)
	posterior := &Posterior{Search: search, Proposals: rows(draws, n), Records: make([]Proposal, draws)}
	crew := newCrew(options.Workers, func() (*Mixture, error) { return mix(p, plans) })
	err = crew.each(draws, func(s *Mixture, i int) (err error) {
		posterior.Records[i], err = s.Propose(posterior.Proposals[i], nil, options.Seed, i)
		return err
	})
	if err != nil {
		return nil, err
	}
	posterior.correct(p, crew.workers[0].ReferenceLogWeight(), options.Seed)
	return posterior, nil
}

// A modePlan is all that the proposers of one mode share.
type modePlan struct {
	Peak
	subspace *Subspace
	options  ProposerOptions
}

func planMode(p *Problem, peak Peak, options SampleOptions) (plan modePlan, err error) {
	plan = modePlan{Peak: peak, options: options.Proposer}
	least := options.Threshold
	if options.Adapt {
		least = min(least, leastLambda)
	}
	if options.MatrixFree {
		plan.subspace, err = RandomizedSubspace(p.ctx, p, peak.Mode, least, options.Seed)
	} else {
		plan.subspace, err = NewSubspace(p, peak.Mode)
	}
	if err != nil {
		return plan, err
	}
	if options.Adapt {
		pilot, err := Adapt(p.ctx, p, peak.Mode, plan.subspace, AdaptOptions{
			Threshold: options.Threshold, Proposer: options.Proposer, Seed: options.Seed, Workers: options.Workers,
		})
		if err != nil {
			return plan, err
		}
		plan.options.Adaptation = &pilot.Adaptation
	}
	plan.subspace = plan.subspace.Truncate(options.Threshold)
	return plan, nil
}

func mix(p *Problem, plans []modePlan) (*Mixture, error) {
	components := make([]Component, len(plans))
	for k, plan := range plans {
		proposer, err := NewProposer(p, plan.Mode, plan.subspace, plan.options)
		if err != nil {
			return nil, err
		}
		components[k] = Component{proposer, plan.Laplace}
	}
	return NewMixture(p.prior, components)
}

// rows returns count vectors of the given size, in one allocation.
func rows(count, size int) [][]float64 {
	vectors, values := make([][]float64, count), make([]float64, count*size)
	for i := range vectors {
		vectors[i] = values[i*size:][:size:size]
	}
	return vectors
}
