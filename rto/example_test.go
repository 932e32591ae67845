package rto_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rtolab/rtolab/rto"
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

func decayProblem() *rto.Problem {
	belief := must(prior.Independent([]float64{8, 0.4}, []float64{5, 0.5}))
	noise := must(rto.IndependentNoise([]float64{0.1, 0.1, 0.1, 0.1}))
	return must(rto.NewProblem(decay{}, belief, noise, []float64{10.0, 6.1, 3.7, 2.2}))
}

func Example() {
	posterior := must(rto.Sample(context.Background(), decayProblem(), rto.SampleOptions{Seed: 1}))
	for _, warning := range posterior.Warnings {
		fmt.Println("warning:", warning)
	}
	mean, sd := posterior.MeanSD(1)
	fmt.Printf("rate = %.2f ± %.2f\n", mean, sd)
	fmt.Printf("%d draws, acceptance %.1f\n", len(posterior.Draws), posterior.Acceptance)
	fmt.Printf("log evidence %.1f\n", posterior.LogEvidence.Value)
	// Output:
	// rate = 0.50 ± 0.01
	// 4000 draws, acceptance 1.0
	// log evidence -2.7
}

// These are the steps of [rto.Sample] for one mode. Proposal i depends on the
// seed and on i alone, so the loop can be split among processes.
func ExampleProposer() {
	problem := decayProblem()
	mode := must(rto.FindMode(context.Background(), problem, rto.ModeOptions{}))
	subspace := must(rto.NewSubspace(problem, mode))
	proposer := must(rto.NewProposer(problem, mode, subspace, rto.ProposerOptions{}))

	const seed, draws = 1, 2000
	u, logWeights := make([]float64, 2), make([]float64, draws)
	for i := range draws {
		logWeights[i] = must(proposer.Propose(u, nil, seed, i)).LogWeight
	}
	_, accepted := rto.Metropolize(logWeights, proposer.ReferenceLogWeight(), seed)
	fmt.Printf("acceptance %.1f\n", float64(accepted)/draws)
	// Output: acceptance 1.0
}
