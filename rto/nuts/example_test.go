package nuts_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/diagnostics"
	"github.com/rtolab/rtolab/rto/nuts"
	"github.com/rtolab/rtolab/rto/prior"
)

// decay is y(t) = amount·exp(−rate·t) at t = 0, 1, 2, 3.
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

func ExampleSample() {
	belief := must(prior.Independent([]float64{8, 0.4}, []float64{5, 0.5}))
	noise := must(rto.IndependentNoise([]float64{0.1, 0.1, 0.1, 0.1}))
	problem := must(rto.NewProblem(decay{}, belief, noise, []float64{10.0, 6.1, 3.7, 2.2}))

	posterior := must(nuts.Sample(context.Background(), problem, nuts.SampleOptions{}))
	for _, warning := range posterior.Warnings {
		fmt.Println(warning)
	}
	rate := diagnostics.Summarize(posterior.Component(1)...)
	fmt.Printf("rate = %.2f ± %.2f, mixed: %v\n", rate.Mean, rate.SD, rate.RHat.X < 1.01)
	// Output:
	// rate = 0.50 ± 0.01, mixed: true
}
