package rto

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/newton"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// ProposerOptions steers the solve of each proposal. The zero value is a good
// choice for a model whose derivatives are cheap.
type ProposerOptions struct {
	Tolerance     float64 // on ‖Θ − ξ_r‖; zero for 1e-6; raised for a [Rough] model
	MaxIterations int     // zero for 100
	// Broyden replaces Newton's method by secant updates of the MAP point's
	// linearization. It takes more evaluations of F but only one Jacobian, for
	// the weight.
	Broyden bool
	// Adaptation, if not nil, is what [Adapt] learnt for the same mode and subspace.
	Adaptation *Adaptation
}

// A Proposer is the [Sampler] of scalable RTO, the paper's Algorithm 2. A draw
// costs O(n·r) beside the model, and does not allocate.
type Proposer struct {
	system  *reduced
	solver  *newton.Solver
	adapted *adapted // or nil

	xi, vr        []float64
	modeR         []float64 // Φᵀ·v_ref
	modeTheta     []float64 // Θ there
	modeLogWeight float64
}

// NewProposer returns the sampler that is linearized at mode, with the given
// SVD of ∇G there.
func NewProposer(p *Problem, mode *Mode, subspace *Subspace, options ProposerOptions) (*Proposer, error) {
	n, m := p.Dims()
	r := subspace.Rank()
	if len(mode.V) != n || !subspace.fits(n, m) {
		return nil, fmt.Errorf("the mode or the subspace is not of this problem, which has %d parameters and %d observations", n, m)
	}
	tolerance := p.Roughness().SolveTolerance(cmp.Or(options.Tolerance, newton.DefaultTolerance))
	s := &Proposer{
		system: newReduced(p, subspace), solver: newton.New(r, tolerance, options.MaxIterations),
		xi: make([]float64, n), vr: make([]float64, r),
	}
	if options.Broyden {
		s.solver.UseBroyden(s.system.shrink) // ∇Θ = (Λ² + I)^(1/2) at the MAP point
	}
	var err error
	if s.adapted, err = newAdapted(options.Adaptation, subspace, n); err != nil {
		return nil, err
	}
	if s.modeLogWeight, err = s.LogWeight(mode.V); err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	s.modeR, s.modeTheta = slices.Clone(s.vr), slices.Clone(s.system.theta)
	if err := s.useFloat32(); err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	return s, nil
}

// ReferenceLogWeight implements [Sampler].
func (s *Proposer) ReferenceLogWeight() float64 { return s.modeLogWeight }

// Propose implements [Sampler].
func (s *Proposer) Propose(u, f []float64, seed uint64, index int) (Proposal, error) {
	if err := length.Outputs(u, f, len(s.xi), len(s.system.e.F)); err != nil {
		return Proposal{}, err
	}
	stream := random.New(seed, "rto", uint64(index))
	return s.propose(u, f, &stream)
}

func (s *Proposer) propose(u, f []float64, stream *random.Stream) (Proposal, error) {
	stream.Normals(s.xi)
	s.project(s.xi)
	if s.adapted != nil {
		s.adapted.tilt(s.system.xiR, s.xi, stream)
	}
	return s.solve(u, f, s.xi)
}

// Transport is Propose for a given reference draw ξ, which is standard normal
// unless the proposer is adapted: it solves Qᵀ·H(v) = ξ.
func (s *Proposer) Transport(u, f, xi []float64) (Proposal, error) {
	if err := cmp.Or(length.Outputs(u, f, len(s.xi), len(s.system.e.F)), length.Check("xi", xi, len(s.xi))); err != nil {
		return Proposal{}, err
	}
	s.project(xi)
	return s.solve(u, f, xi)
}

func (s *Proposer) project(xi []float64) {
	s.system.project(xi)
	if s.adapted != nil {
		s.adapted.project(s.system.xiR, xi)
	}
}

// solve needs ξ to have been projected.
func (s *Proposer) solve(u, f, xi []float64) (Proposal, error) {
	sys := s.system
	sys.e.Counts = Counts{}
	sys.begin(xi)
	beyond := vec.Dot(xi, xi) - vec.Dot(sys.baseR, sys.baseR) // ‖v‖² − ‖v_r‖²
	// Start where the linearized model has its root, unless a pilot knows better.
	for i, shrink := range sys.shrink {
		s.vr[i] = s.modeR[i] + shrink*(sys.xiR[i]-s.modeTheta[i])
	}
	if a := s.adapted; a != nil {
		predicted := a.predict(s.vr)
		s.solver.SuggestInverse(a.derivative, predicted, len(a.eta))
	}
	root, err := s.solver.Solve(sys, s.vr, s.modeR)
	proposal := Proposal{
		Status: Status(root.Stop), LogWeight: math.Inf(-1), Reversed: root.Negative,
		Residual: root.Residual, Iterations: root.Iterations, Counts: sys.e.Counts,
	}
	copy(u, sys.e.U)
	clear(f)
	if proposal.Status == Converged {
		proposal.LogWeight = s.logWeight(root.LogDet)
		proposal.LogDensity = -(beyond + vec.Dot(s.vr, s.vr) + vec.Dot(sys.e.G, sys.e.G)) / 2
		copy(f, sys.e.F)
	}
	return proposal, err
}

// LogWeight returns log w(v), the paper's weight at the whitened point v: the
// proposal density there is (2π)^(−n/2)·exp(−½‖H(v)‖²)/w(v). It is +Inf where
// the map is singular.
func (s *Proposer) LogWeight(v []float64) (float64, error) {
	if err := length.Check("v", v, len(s.xi)); err != nil {
		return 0, err
	}
	sys := s.system
	s.project(v)
	sys.begin(v)
	copy(s.vr, sys.xiR)
	logDet, _, err := s.solver.LogDet(sys, s.vr)
	if err != nil {
		return 0, err
	}
	if s.adapted != nil {
		// The draw that leads to v is Θ within the subspace, and v beyond it.
		copy(s.adapted.eta, sys.theta)
	}
	return s.logWeight(logDet), nil
}

// logWeight is that of the system's last residual.
func (s *Proposer) logWeight(logDet float64) float64 {
	logWeight := s.system.logWeight(s.vr, logDet)
	if s.adapted != nil {
		logWeight -= s.adapted.logRatio()
	}
	return logWeight
}
