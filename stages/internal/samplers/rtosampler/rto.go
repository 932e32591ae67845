// Package rtosampler is the sampler kind "rto": the paper's Algorithm 2.
package rtosampler

import (
	"cmp"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/draw"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "rto", Label: "RTO", New: func() draw.Sampler { return New() }, Map: draw.Equation{
	LaTeX: []string{`Q^\top H(v) = \xi,`, `QR = \nabla H(v_\mathrm{ref})`},
	Plain: "QᵀH(v) = ξ, where QR = ∇H(v_ref)",
}}

// Settings is the sampler's keys.
type Settings struct {
	draw.Solve
	Threshold float64 `toml:"threshold" json:"threshold" min:"0"`
	MaxRank   *int    `toml:"max_rank" json:"max_rank" min:"0"`
	Solver    string  `toml:"solver" json:"solver" oneof:"newton broyden"`
	SVD       string  `toml:"svd" json:"-" oneof:"dense randomized"`
}

// New returns the default settings.
func New() *Settings { return &Settings{Solve: draw.DefaultSolve(), SVD: "dense"} }

// Plan implements [draw.Sampler].
func (s *Settings) Plan(subject draw.Subject) (draw.Plan, error) {
	if s.Solver == "" && subject.Cost.DearJacobian {
		s.Solver = "broyden"
	}
	s.Solver = cmp.Or(s.Solver, "newton")
	// A draw takes about three Newton steps, each worth four evaluations.
	return draw.Plan{Seconds: 2e-6 + 12*subject.Cost.Seconds, SVD: s.svd()}, nil
}

func (s *Settings) svd() draw.SVD {
	return draw.SVD{Needed: true, Randomized: s.SVD == "randomized", Threshold: s.Threshold, MaxRank: s.MaxRank}
}

// Open implements [draw.Independent].
func (s *Settings) Open(from *draw.Setup) (rto.Sampler, int, error) {
	options := rto.ProposerOptions{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Broyden: s.Solver == "broyden"}
	if from.Hierarchy != nil {
		sampler, err := hierarchy.NewSampler(from.Hierarchy, from.Plans, options)
		return sampler, from.Hierarchy.Rank(from.Plans[0]), err
	}
	components := make([]rto.Component, len(from.Modes))
	for k, mode := range from.Modes {
		proposer, err := rto.NewProposer(from.Problem.Problem, mode, s.svd().Truncate(from.Subspaces[k]), options)
		if err != nil {
			return nil, 0, err
		}
		components[k] = rto.Component{Sampler: proposer, Laplace: from.Laplaces[k]}
	}
	mixture, err := rto.NewMixture(from.Prior(), components)
	return mixture, s.svd().Truncate(from.Subspaces[0]).Rank(), err
}
