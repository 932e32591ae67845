package rto_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/prior"
)

// decay is y(t) = amount·exp(−rate·t) at t = 0, 1, 2, 3. It gives no
// derivatives, so rto differences it.
type decay struct{}

func (decay) Dims() (n, m int) { return 2, 4 }

func (decay) Evaluate(y, u []float64) error {
	for t := range y {
		y[t] = u[0] * math.Exp(-u[1]*float64(t))
	}
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	belief := must(prior.Independent([]float64{8, 0.4}, []float64{5, 0.5}))
	noise := must(rto.IndependentNoise([]float64{0.1, 0.1, 0.1, 0.1}))
	problem := must(rto.NewProblem(decay{}, belief, noise, []float64{10.0, 6.1, 3.7, 2.2}))

	mode := must(rto.FindMode(context.Background(), problem, rto.ModeOptions{}))
	subspace := must(rto.NewSubspace(problem, mode))
	proposer := must(rto.NewProposer(problem, mode, subspace, rto.ProposerOptions{}))

	const seed, draws = 1, 2000
	u, rates, logWeights := make([]float64, 2), make([]float64, draws), make([]float64, draws)
	for i := range draws {
		logWeights[i] = must(proposer.Propose(u, nil, seed, i)).LogWeight
		rates[i] = u[1]
	}

	// Correct the proposals by importance sampling,
	mean, sd, _ := diagnostics.WeightedMoments(rates, diagnostics.Normalize(logWeights))
	fmt.Printf("rate = %.2f ± %.2f\n", mean, sd)
	// or by a Metropolis chain over them.
	_, accepted := rto.Metropolize(logWeights, proposer.ReferenceLogWeight(), seed)
	fmt.Printf("acceptance %.1f\n", float64(accepted)/draws)
	// Output:
	// rate = 0.50 ± 0.01
	// acceptance 1.0
}
