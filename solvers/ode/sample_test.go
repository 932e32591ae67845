package ode

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// proposer is RTO for made-up counts of the two species.
func proposer(t testing.TB, sigma float64, seed uint64) *rto.Proposer {
	m, u := cycles(t, Options{})
	random, truth, y := rand.New(rand.NewPCG(1, seed)), slices.Clone(u), make([]float64, 42)
	for j := range truth {
		truth[j] *= 1 + 0.03*random.NormFloat64()
	}
	check(t, m.Evaluate(y, truth))
	for i := range y {
		y[i] += sigma * random.NormFloat64()
	}
	belief, err := prior.Independent(u, []float64{0.2, 0.01, 0.3, 0.01, 10, 2})
	check(t, err)
	noise, err := rto.IndependentNoise(slices.Repeat([]float64{sigma}, len(y)))
	check(t, err)
	problem, err := rto.NewProblem(m, belief, noise, y)
	check(t, err)
	mode, err := rto.FindMode(t.Context(), problem, rto.ModeOptions{})
	check(t, err)
	if mode.Status != rto.Converged {
		t.Errorf("σ = %g, seed %d: the search ends %v", sigma, seed, mode.Status)
	}
	subspace, err := rto.NewSubspace(problem, mode)
	check(t, err)
	p, err := rto.NewProposer(problem, mode, subspace, rto.ProposerOptions{})
	check(t, err)
	return p
}

// The solves ask for a residual of 1e-6·σ, far below the error of the model.
func TestSmoothEnoughToSample(t *testing.T) {
	for _, sigma := range []float64{0.25, 1e-3} {
		for seed := range uint64(10) {
			p := proposer(t, sigma, seed)
			for i := range 100 {
				proposal, err := p.Propose(nil, nil, seed, i)
				if err != nil || proposal.Status != rto.Converged {
					t.Errorf("σ = %g, seed %d, draw %d: %v, %v", sigma, seed, i, proposal.Status, err)
				}
			}
		}
	}
}
