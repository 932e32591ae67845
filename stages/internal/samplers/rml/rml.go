// Package rml is the sampler kind "rml".
package rml

import (
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/rml"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

// Sampler implements [sample.Sampler].
type Sampler struct{}

// Traits implements [sample.Sampler].
func (Sampler) Traits() sample.Traits { return sample.Traits{Name: "rml", MaxSize: sample.DenseLimit} }

// Select implements [sample.Sampler].
func (Sampler) Select(o sample.Options) sample.Options {
	used := o.Solve()
	used.Gamma, used.Rho = o.Gamma, o.Rho
	return used
}

// Cost implements [sample.Sampler].
func (Sampler) Cost(n int, forward float64) float64 {
	return 20*float64(n)*forward + 4e-10*math.Pow(float64(n+30), 3)
}

// Open implements [sample.Sampler].
func (Sampler) Open(o sample.Options, p *rto.Problem, mode *rto.Mode, _ *rto.Subspace) (rto.Sampler, int, error) {
	s, err := rml.New(p, mode, rml.Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, Gamma: o.Gamma, Rho: o.Rho})
	return s, -1, err
}
