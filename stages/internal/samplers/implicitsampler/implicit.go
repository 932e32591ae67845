// Package implicitsampler is the sampler kind "implicit".
package implicitsampler

import (
	"cmp"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/implicit"
	"github.com/rtolab/rtolab/stages/internal/draw"
)

// Kind is the sampler's entry in the catalogue.
var Kind = draw.Kind{Name: "implicit", Label: "implicit sampling", New: func() draw.Sampler { return &settings{draw.DefaultSolve()} }, Map: draw.Equation{
	LaTeX: []string{`L^{-1}(v - v_\mathrm{ref}) = t\,\xi,\ t > 0,`, `\ell(v) - \ell(v_\mathrm{ref}) = \tfrac12\|\xi\|^2`},
	Plain: "L⁻¹(v − v_ref) = tξ with t > 0, and ℓ(v) − ℓ(v_ref) = ½‖ξ‖²",
	Note:  "ℓ is the negative log posterior, and L times its transpose is the inverse Hessian of ℓ at the MAP point.",
}}

type settings struct{ draw.Solve }

func (*settings) Plan(s draw.Subject) (draw.Plan, error) {
	return draw.Plan{Seconds: 2e-6 + 12*s.Cost.Seconds + 3e-10*float64(s.Size*s.Size)}, cmp.Or(s.CheckDense(), s.CheckKnownScales())
}

func (s *settings) Open(from *draw.Setup) (rto.Sampler, int, error) {
	sampler, err := implicit.New(from.Problem.Problem, from.Modes[0], implicit.Options{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations})
	return sampler, -1, err
}
