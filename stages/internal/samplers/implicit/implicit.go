// Package implicit is the sampler kind "implicit".
package implicit

import (
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/implicit"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

// Sampler implements [sample.Sampler].
type Sampler struct{}

// Traits implements [sample.Sampler].
func (Sampler) Traits() sample.Traits {
	return sample.Traits{Name: "implicit", MaxSize: sample.DenseLimit}
}

// Select implements [sample.Sampler].
func (Sampler) Select(o sample.Options) sample.Options { return o.Solve() }

// Cost implements [sample.Sampler].
func (Sampler) Cost(n int, forward float64) float64 { return 2e-6 + 12*forward + 3e-10*float64(n*n) }

// Open implements [sample.Sampler].
func (Sampler) Open(o sample.Options, p *rto.Problem, mode *rto.Mode, _ *rto.Subspace) (rto.Sampler, int, error) {
	s, err := implicit.New(p, mode, implicit.Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations})
	return s, -1, err
}
