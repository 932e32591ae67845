// Package subspace is the sampler kind "rto": the paper's Algorithm 2.
package subspace

import (
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/internal/sample"
)

// Sampler implements [sample.Sampler].
type Sampler struct{}

// Traits implements [sample.Sampler].
func (Sampler) Traits() sample.Traits { return sample.Traits{Name: "rto", NeedsSVD: true} }

// Select implements [sample.Sampler].
func (Sampler) Select(o sample.Options) sample.Options {
	used := o.Solve()
	used.Threshold, used.MaxRank, used.Solver = o.Threshold, o.MaxRank, o.Solver
	return used
}

// Cost implements [sample.Sampler].
func (Sampler) Cost(_ int, forward float64) float64 { return 2e-6 + 12*forward }

// Open implements [sample.Sampler].
func (Sampler) Open(o sample.Options, p *rto.Problem, mode *rto.Mode, svd *rto.Subspace) (rto.Sampler, int, error) {
	svd = o.Truncate(svd)
	s, err := rto.NewProposer(p, mode, svd, rto.ProposerOptions{
		Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, Broyden: o.Solver == "broyden",
	})
	return s, svd.Rank(), err
}
