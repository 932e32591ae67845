// Package dense is the sampler kind "rto-dense": the paper's Algorithm 1.
package dense

import (
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/dense"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

// Sampler implements [sample.Sampler].
type Sampler struct{}

// Traits implements [sample.Sampler].
func (Sampler) Traits() sample.Traits {
	return sample.Traits{Name: "rto-dense", MaxSize: sample.DenseLimit}
}

// Select implements [sample.Sampler].
func (Sampler) Select(o sample.Options) sample.Options { return o.Solve() }

// Cost implements [sample.Sampler].
func (Sampler) Cost(n int, forward float64) float64 {
	return 20*forward + 2e-10*math.Pow(float64(n+30), 3)
}

// Open implements [sample.Sampler].
func (Sampler) Open(o sample.Options, p *rto.Problem, mode *rto.Mode, _ *rto.Subspace) (rto.Sampler, int, error) {
	s, err := dense.New(p, mode, dense.Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations})
	return s, len(mode.V), err
}
