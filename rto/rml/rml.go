// Package rml is Metropolized randomized maximum likelihood. A proposal draws
// standard normal ξ_v and ξ_d and solves, for the parameters v and auxiliary
// data d,
//
//	v + ∇G(v)ᵀ·(G(v) − d)/ρ = ξ_v,   d/ρ − (1 − ρ)/ρ·G(v) = ξ_d.
//
// The second equation gives d, which leaves n equations free of ρ: v is a
// stationary point of ‖v − ξ_v‖² + ‖G(v) − ξ_d‖². The weights are exact if
// there is only one. A draw costs O(n²·(n + m)) and n Hessian products a step.
//
// # The augmented target
//
// The pair (v, d) is weighted against the posterior of v times a density of d
// given v. Any such density leaves the posterior as the marginal, but the
// weights are even only if it is close to the proposal's own.
//
// The paper takes N((1 − γ)·G, γ(1 − γ)·I); [Options].Gamma selects it. Along a
// singular vector of ∇G with singular value λ, though, the proposal gives d the
// variance ρ²/(1 + λ²). One γ cannot suit singular values of different sizes:
// on the elliptic problem, each γ from 1e-5 to ½ leaves a few draws with nearly
// all the weight.
//
// So the default replaces the scalar by the matrix that fits: with
// V = I + ∇G·∇Gᵀ at v, d is N(G + ρ·V⁻¹·(∇G·v − G), ρ²·V⁻¹). Then ρ cancels,
// there is nothing to tune, and a linear model has constant weights.
package rml

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/newton"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// Options steers the solve and the weight of each proposal. The zero value is a
// good choice.
type Options struct {
	// Tolerance bounds the gradient of the perturbed cost, in the metric of its
	// Gauss-Newton Hessian; zero for 1e-6.
	Tolerance     float64
	MaxIterations int // zero for 100
	// Gamma, in (0, 1), selects the paper's augmented target; zero selects the
	// one that fits the proposal.
	Gamma float64
	// Rho, in (0, 1), matters only with Gamma. Zero means 1 − γ, for which
	// γ = 1/(2 + λ²) matches the variance of d at the singular value λ.
	Rho float64
}

// A Sampler is the [rto.Sampler] of Metropolized RML.
type Sampler struct {
	system     *system
	solver     *newton.Solver
	gamma, rho float64

	v, r                 []float64
	modeV, modeH, modeQt []float64
}

// New returns the sampler whose solves start from the linearization at mode.
func New(p *rto.Problem, mode *rto.Mode, options Options) (*Sampler, error) {
	n, _ := p.Dims()
	switch {
	case len(mode.V) != n:
		return nil, fmt.Errorf("the mode has %d values but the model has %d parameters", len(mode.V), n)
	case !(options.Gamma >= 0 && options.Gamma < 1):
		return nil, fmt.Errorf("RML's gamma is %v; it must lie between 0 and 1", options.Gamma)
	case !(options.Rho >= 0 && options.Rho < 1):
		return nil, fmt.Errorf("RML's rho is %v; it must lie between 0 and 1", options.Rho)
	}
	sys := newSystem(p)
	if err := sys.linearize(mode.V); err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	tolerance := p.Roughness().SolveTolerance(cmp.Or(options.Tolerance, newton.DefaultTolerance))
	return &Sampler{
		system: sys, solver: newton.New(n, tolerance, options.MaxIterations),
		gamma: options.Gamma, rho: cmp.Or(options.Rho, 1-options.Gamma),
		v: make([]float64, n), r: make([]float64, n),
		modeV: slices.Clone(mode.V), modeH: slices.Clone(sys.h), modeQt: slices.Clone(sys.qt),
	}, nil
}

// ReferenceLogWeight implements [rto.Sampler]. It is −Inf: the MAP point has no
// auxiliary data, so it is no state of the augmented chain.
func (s *Sampler) ReferenceLogWeight() float64 { return math.Inf(-1) }

// Propose implements [rto.Sampler].
func (s *Sampler) Propose(u, f []float64, seed uint64, index int) (rto.Proposal, error) {
	sys := s.system
	if err := length.Outputs(u, f, len(sys.e.U), len(sys.e.F)); err != nil {
		return rto.Proposal{}, err
	}
	sys.e.Counts = rto.Counts{}
	stream := random.New(seed, "rml", uint64(index))
	stream.Normals(sys.xi)

	// Start at the minimizer for the linearized model, v_MAP + R⁻¹·Qᵀ·(ξ − H).
	vec.Axpby(sys.gap, 1, sys.xi, -1, s.modeH)
	vec.DotRows(s.r, s.modeQt, len(sys.gap), sys.gap)
	vec.AddRows(s.v, s.modeV, s.modeQt[len(sys.e.G):], len(sys.gap), s.r)
	root, err := s.solver.Solve(sys, s.v, s.modeV)
	proposal := rto.Proposal{
		Status: rto.Status(root.Stop), LogWeight: math.Inf(-1),
		Residual: root.Residual, Iterations: root.Iterations, Counts: sys.e.Counts,
	}
	clear(f)
	if proposal.Status == rto.Converged {
		proposal.LogWeight, proposal.Reversed = s.logWeight(root.LogDet), root.Negative
		proposal.LogDensity = -vec.Dot(sys.h, sys.h) / 2
		copy(f, sys.e.F)
	}
	copy(u, sys.e.U)
	return proposal, err
}

// logWeight returns log(target/proposal) at the solution, given the log
// determinant of the system's Jacobian. The map from (v, d) to ξ has the
// determinant of the perturbed cost's Hessian over ρᵐ, and that Hessian is Rᵀ
// times the system's Jacobian.
func (s *Sampler) logWeight(logDet float64) float64 {
	sys := s.system
	if s.gamma == 0 {
		// The density of d cancels det R = √(det V) and all that depends on ξ_d.
		vec.DotRows(s.r, sys.qt, len(sys.h), sys.h)
		return -logDet - (vec.Dot(sys.h, sys.h)-vec.Dot(s.r, s.r))/2
	}
	variance := s.gamma * (1 - s.gamma)
	logWeight := (vec.Dot(sys.xi, sys.xi)-vec.Dot(sys.h, sys.h))/2 - logDet - sys.logDetR()
	for i, g := range sys.e.G {
		deviation := s.rho*sys.xi[i] + (s.gamma-s.rho)*g // d − (1 − γ)·G
		logWeight -= deviation * deviation / (2 * variance)
	}
	return logWeight + float64(len(sys.e.G))*math.Log(s.rho/math.Sqrt(variance))
}
