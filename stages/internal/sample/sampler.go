// Package sample holds the stages of samplers with independent proposals:
// batches of draws, and the chain that Metropolizes them. Each such sampler is
// a package under samplers.
package sample

import (
	"fmt"

	"github.com/rtolab/rtolab/rto"
)

// Options is the part of the [sampler] table that shapes a proposal.
type Options struct {
	Tolerance     float64 `toml:"tolerance" json:"tolerance" positive:"true" max:"0.1"`
	MaxIterations int     `toml:"max_iterations" json:"max_iterations" min:"1" max:"100000"`
	Threshold     float64 `toml:"threshold" json:"threshold" min:"0"`
	MaxRank       *int    `toml:"max_rank" json:"max_rank" min:"0"`
	Solver        string  `toml:"solver" json:"solver" oneof:"newton broyden"`
	Gamma         float64 `toml:"gamma" json:"gamma" min:"0" max:"0.999999"`
	Rho           float64 `toml:"rho" json:"rho" min:"0" max:"0.999999"`
}

// Solve returns the options that every sampler uses.
func (o Options) Solve() Options {
	return Options{Tolerance: o.Tolerance, MaxIterations: o.MaxIterations}
}

// Truncate applies Threshold and MaxRank.
func (o Options) Truncate(s *rto.Subspace) *rto.Subspace {
	if o.MaxRank != nil {
		s = s.Leading(*o.MaxRank)
	}
	return s.Truncate(o.Threshold)
}

// A Sampler is a value of sampler.kind.
type Sampler interface {
	Traits() Traits
	// Select returns the options that it uses, so that no other enters a key.
	Select(Options) Options
	// Cost estimates the seconds of a draw from those of a forward solve.
	Cost(n int, forward float64) float64
	// Open returns the sampler and its rank, or −1 if it has none. svd is nil
	// unless Traits asks for it.
	Open(o Options, p *rto.Problem, mode *rto.Mode, svd *rto.Subspace) (rto.Sampler, int, error)
}

// Traits describes a [Sampler].
type Traits struct {
	Name     string
	NeedsSVD bool
	MaxSize  int // the largest n that it takes; 0 for no limit
}

// DenseLimit is the MaxSize of samplers that factor an n×n matrix.
const DenseLimit = 6000

// Find returns the sampler with the given name.
func Find(samplers []Sampler, name string) (Sampler, error) {
	for _, s := range samplers {
		if s.Traits().Name == name {
			return s, nil
		}
	}
	return nil, fmt.Errorf("this program has no sampler of kind %q", name)
}
