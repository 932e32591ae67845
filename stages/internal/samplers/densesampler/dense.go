// Package densesampler is the sampler kind "rto-dense": the paper's Algorithm 1.
package densesampler

import (
	"cmp"
	"math"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/dense"
	"github.com/rtolab/rtolab/stages/internal/draw"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "rto-dense", Label: "dense RTO", New: func() draw.Sampler { return &settings{draw.DefaultSolve()} }, Map: draw.Equation{
	LaTeX: []string{`Q^\top H(v) = Q^\top\eta,`, `QR = \nabla H(v_\mathrm{ref})`},
	Plain: "QᵀH(v) = Qᵀη, where QR = ∇H(v_ref)",
}}

type settings struct{ draw.Solve }

func (*settings) Plan(s draw.Subject) (draw.Plan, error) {
	return draw.Plan{Seconds: 20*s.Cost.Seconds + 2e-10*math.Pow(float64(s.Size+30), 3)}, cmp.Or(s.CheckDense(), s.CheckKnownScales())
}

func (s *settings) Open(from *draw.Setup) (rto.Sampler, int, error) {
	sampler, err := dense.New(from.Problem.Problem, from.Modes[0], dense.Options{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations})
	return sampler, len(from.Modes[0].V), err
}
