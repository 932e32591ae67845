package draw

import (
	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/stages/model"
)

// Solve is the keys that all samplers share which solve a system for each proposal.
type Solve struct {
	Tolerance     float64 `toml:"tolerance" json:"tolerance" positive:"true" max:"0.1"`
	MaxIterations int     `toml:"max_iterations" json:"max_iterations" min:"1" max:"100000"`
}

// DefaultSolve returns the defaults of those keys.
func DefaultSolve() Solve { return Solve{Tolerance: 1e-6, MaxIterations: 100} }

// allowFor keeps the tolerance above the numerical noise in the model's output.
func (s *Solve) allowFor(r *rto.Roughness) { s.Tolerance = r.SolveTolerance(s.Tolerance) }

// denseLimit keeps one n×n matrix under 300 MB.
const denseLimit = 6000

// CheckDense refuses a problem that is too large for a sampler that factors an
// n×n matrix.
func (s Subject) CheckDense() error {
	if s.Size > denseLimit {
		return model.Invalidf("kind", `this sampler factors an n×n matrix, and takes at most %d parameters, not %d; use "rto"`, denseLimit, s.Size)
	}
	return nil
}

// CheckKnownScales refuses a problem with unknown noise levels or prior scales.
func (s Subject) CheckKnownScales() error {
	if s.UnknownScales {
		return model.Invalidf("kind", `this sampler needs the noise level and the prior's scales to be known; give them as numbers, or use "rto", "nuts" or "auto"`)
	}
	return nil
}

// Subspace is the keys of the samplers that use the SVD at the modes.
type Subspace struct {
	Threshold float64 `toml:"threshold" json:"threshold" min:"0"`
	MaxRank   *int    `toml:"max_rank" json:"max_rank" min:"0"`
	Method    string  `toml:"svd" json:"-" oneof:"dense randomized"`
}

// SVD returns what those keys ask for.
func (s Subspace) SVD() SVD {
	return SVD{Needed: true, Randomized: s.Method == "randomized", Threshold: s.Threshold, MaxRank: s.MaxRank}
}
