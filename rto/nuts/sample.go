package nuts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/rto"
)

// DefaultThreshold is the least singular value that is worth keeping in the first
// metric. A smaller one changes a standard deviation by under 0.5%.
const DefaultThreshold = 0.1

// SampleOptions steers [Sample]. The zero value suits a cheap model.
type SampleOptions struct {
	Options
	Chains  int // zero for 4
	Draws   int // of each chain, after warm-up; zero for 1000
	Workers int // zero for GOMAXPROCS

	// The search for modes, as in [rto.SearchOptions].
	Start   []float64
	Starts  int
	Sparing bool
	// MatrixFree never stores the m×n Jacobian, in the search or for the SVD.
	MatrixFree bool
}

// A Posterior is the result of [Sample].
type Posterior struct {
	// Draws[k][i] is the parameters u at draw i of chain k, and Transitions[k][i]
	// is the step that led there. Warm-up is left out.
	Draws       [][][]float64
	Transitions [][]Transition
	// Divergent and Saturated count those among the Transitions.
	Divergent, Saturated int

	Search *rto.Search
	// Warnings are reasons to distrust the draws, each with a remedy. They do not
	// say whether the chains have mixed; see [Posterior.Component].
	Warnings []string
}

// Sample finds the posterior's modes, and runs chains in parallel from the best.
// The result depends on the seed, but not on the number of workers.
func Sample(ctx context.Context, p *rto.Problem, options SampleOptions) (*Posterior, error) {
	chains, draws := cmp.Or(options.Chains, 4), cmp.Or(options.Draws, 1000)
	if chains < 0 || draws < 0 || options.Workers < 0 {
		return nil, fmt.Errorf("%d chains of %d draws on %d workers: none of these may be negative", chains, draws, options.Workers)
	}
	if _, err := options.complete(); err != nil {
		return nil, err
	}
	search, err := rto.FindModes(ctx, p, rto.SearchOptions{
		ModeOptions: rto.ModeOptions{Start: options.Start, MatrixFree: options.MatrixFree},
		Starts:      options.Starts, Sparing: options.Sparing, Seed: options.Seed, Workers: options.Workers,
	})
	if err != nil {
		return nil, err
	}
	start, err := approximate(ctx, p, search.Peaks[0].Mode, options)
	if err != nil {
		return nil, err
	}

	posterior := &Posterior{Draws: make([][][]float64, chains), Transitions: make([][]Transition, chains), Search: search}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)))
	for k := range chains {
		own, stream := options.Options, random.New(options.Seed, "nuts chain", uint64(k))
		own.Seed = math.Float64bits(stream.Uniform())
		group.Go(func() (err error) {
			posterior.Draws[k], posterior.Transitions[k], err = runChain(ctx, p, start, own, draws)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	posterior.review()
	return posterior, nil
}

// approximate returns the Laplace approximation at a mode.
func approximate(ctx context.Context, p *rto.Problem, mode *rto.Mode, options SampleOptions) (_ rto.Laplace, err error) {
	var subspace *rto.Subspace
	if options.MatrixFree {
		subspace, err = rto.RandomizedSubspace(ctx, p, mode, DefaultThreshold, options.Seed)
	} else {
		subspace, err = rto.NewSubspace(p.WithContext(ctx), mode)
	}
	if err != nil {
		return rto.Laplace{}, err
	}
	return rto.NewLaplace(mode, subspace.Truncate(DefaultThreshold)), nil
}

func runChain(ctx context.Context, p *rto.Problem, start rto.Laplace, options Options, count int) (draws [][]float64, transitions []Transition, err error) {
	chain, err := NewChain(NewTarget(p.WithContext(ctx)), start, options)
	if err != nil {
		return nil, nil, err
	}
	for len(draws) < count {
		t, err := chain.Step(ctx)
		if err != nil {
			return nil, nil, err
		}
		if !t.Warmup {
			u := make([]float64, len(start.Centre))
			p.Unwhiten(u, chain.Position())
			draws, transitions = append(draws, u), append(transitions, t)
		}
	}
	return draws, transitions, nil
}

// Component returns the draws of parameter j, chain by chain. That is what
// diagnostics.Summarize takes, to give R-hat and the effective sample size.
func (p *Posterior) Component(j int) [][]float64 {
	chains := make([][]float64, len(p.Draws))
	for k, draws := range p.Draws {
		for _, u := range draws {
			chains[k] = append(chains[k], u[j])
		}
	}
	return chains
}

// review fills in the counts and the warnings.
func (p *Posterior) review() {
	for _, chain := range p.Transitions {
		for _, t := range chain {
			if t.Divergent {
				p.Divergent++
			}
			if t.Saturated {
				p.Saturated++
			}
		}
	}
	// This share of the mass is enough to move a 99% interval.
	const realMass = 0.01
	best, others := p.Search.Peaks[0], 0.0
	for _, peak := range p.Search.Peaks[1:] {
		others += math.Exp(peak.Laplace.LogMass - best.Laplace.LogMass)
	}
	misfit := best.Mode.Misfit()
	p.warnIf(misfit.Implausible() && !misfit.BlamesPrior(), rto.PoorFit.String())
	p.warnIf(misfit.Implausible() && misfit.BlamesPrior(), rto.PriorConflict.String())
	p.warnIf(p.Search.Incomplete, rto.IncompleteSearch.String())
	p.warnIf(others > realMass*(1+others), "the posterior has several modes, and the chains may stay in the one where they began; use rto.Sample, which weighs them all")
	p.warnIf(p.Divergent > 0, "trajectories diverged, so the chains may miss a sharply curved part of the posterior; raise Acceptance, or reparameterize the model")
	p.warnIf(p.Saturated > 0, "trajectories were cut short, so the chains move slowly; raise MaxDepth, or use rto.Sample, which follows a thin, curved posterior")
}

func (p *Posterior) warnIf(applies bool, warning string) {
	if applies {
		p.Warnings = append(p.Warnings, warning)
	}
}
