// Package rmlsampler is the sampler kind "rml".
package rmlsampler

import (
	"cmp"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/rml"
	"github.com/rtolab/rtolab/stages/internal/draw"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "rml", Label: "RML", New: func() draw.Sampler { return &settings{Solve: draw.DefaultSolve()} }, Map: draw.Equation{
	LaTeX: []string{`v + \nabla G(v)^\top (G(v) - d)/\rho = \xi_v,`, `(d - (1 - \rho)\,G(v))/\rho = \xi_d`},
	Plain: "v + ∇G(v)ᵀ(G(v) − d)/ρ = ξ_v, and (d − (1 − ρ)G(v))/ρ = ξ_d",
}}

type settings struct {
	draw.Solve
	Gamma float64 `toml:"gamma" json:"gamma" min:"0" max:"0.999999"`
	Rho   float64 `toml:"rho" json:"rho" min:"0" max:"0.999999"`
}

func (*settings) Plan(s draw.Subject) (draw.Plan, error) {
	n := float64(max(s.Size, 1))
	return draw.Plan{Seconds: 20*n*s.Cost.Seconds + 4e-10*math.Pow(float64(s.Size+30), 3)}, cmp.Or(s.CheckDense(), s.CheckKnownScales())
}

func (s *settings) Open(from *draw.Setup) (rto.Sampler, int, error) {
	options := rml.Options{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Gamma: s.Gamma, Rho: s.Rho}
	sampler, err := rml.New(from.Problem.Problem, from.Modes[0], options)
	return sampler, -1, err
}
