package hierarchy_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/rto/prior"
)

// Five measurements of one quantity, with an unknown noise level: θ = (mean, level).
func Example() {
	blocks := []hierarchy.Block{{Marginal: must(prior.Normal(0, 10))}, {Marginal: must(prior.Lognormal(0, 1))}}
	model := hierarchy.Function{Model: matrixModel{mat.NewDense(5, 1, []float64{1, 1, 1, 1, 1})}, Inputs: []int{0}}
	p := must(hierarchy.New(blocks, model, hierarchy.Noise{Level: hierarchy.Parameter(1)}, []float64{2.1, 3.4, 2.8, 3.9, 2.6}))

	ctx := context.Background()
	var plans []*hierarchy.Plan
	for _, peak := range must(hierarchy.FindModes(ctx, p, rto.SearchOptions{})).Peaks {
		plans = append(plans, must(hierarchy.NewPlan(ctx, p, peak.Mode.V, hierarchy.PlanOptions{})))
	}
	sampler, theta := must(hierarchy.NewSampler(p, plans, rto.ProposerOptions{})), make([]float64, 2)
	logWeights := make([]float64, 4000)
	for i := range logWeights {
		logWeights[i] = must(sampler.Propose(theta, nil, 1, i)).LogWeight
	}
	fmt.Printf("log evidence %.1f\n", p.LogEvidence(logWeights).Value)
	// Output: log evidence -9.4
}
