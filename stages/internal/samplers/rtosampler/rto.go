// Package rtosampler is the sampler kind "rto": the paper's Algorithm 2.
package rtosampler

import (
	"cmp"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/hierarchy"
	"github.com/rtolab/rtolab/stages/internal/draw"
	"github.com/rtolab/rtolab/stages/model"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "rto", Label: "RTO", New: func() draw.Sampler { return New() }, Map: draw.Equation{
	LaTeX: []string{`Q^\top H(v) = \xi,`, `QR = \nabla H(v_\mathrm{ref})`},
	Plain: "QᵀH(v) = ξ, where QR = ∇H(v_ref)",
}}

// Settings is the sampler's keys.
type Settings struct {
	draw.Solve
	draw.Subspace
	Solver string `toml:"solver" json:"solver" oneof:"newton broyden"`
	Adapt  bool   `toml:"adapt" json:"adapt"`
}

// New returns the default settings.
func New() *Settings {
	return &Settings{Solve: draw.DefaultSolve(), Subspace: draw.Subspace{Method: "dense"}}
}

// Plan implements [draw.Sampler].
func (s *Settings) Plan(subject draw.Subject) (draw.Plan, error) {
	if s.Solver == "" && subject.Cost.DearJacobian {
		s.Solver = "broyden"
	}
	s.Solver = cmp.Or(s.Solver, "newton")
	// A draw takes about three Newton steps, each worth four evaluations.
	plan := draw.Plan{Seconds: 2e-6 + 12*subject.Cost.Seconds, SVD: s.SVD()}
	if s.Adapt && subject.UnknownScales {
		return plan, model.Invalidf("adapt", "adapting needs the noise level and the prior's scales to be known; remove this key")
	} else if s.Adapt {
		plan.Pilots = []draw.Round{{Seconds: PilotDraws * plan.Seconds}}
	}
	return plan, nil
}

func (s *Settings) options() rto.ProposerOptions {
	return rto.ProposerOptions{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Broyden: s.Solver == "broyden"}
}

// Open implements [draw.Independent].
func (s *Settings) Open(from *draw.Setup) (_ rto.Sampler, rank int, err error) {
	if from.Hierarchy != nil {
		sampler, err := hierarchy.NewSampler(from.Hierarchy, from.Plans, s.options())
		return sampler, from.Hierarchy.Rank(from.Plans[0]), err
	}
	components := make([]rto.Component, len(from.Modes))
	for k, mode := range from.Modes {
		options := s.options()
		if options.Adaptation, err = adapted(from, k); err != nil {
			return nil, 0, err
		}
		proposer, err := rto.NewProposer(from.Problem.Problem, mode, s.SVD().Truncate(from.Subspaces[k]), options)
		if err != nil {
			return nil, 0, err
		}
		components[k] = rto.Component{Sampler: proposer, Laplace: from.Laplaces[k]}
	}
	mixture, err := rto.NewMixture(from.Prior(), components)
	return mixture, s.SVD().Truncate(from.Subspaces[0]).Rank(), err
}
