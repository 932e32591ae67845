package rto

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/newton"
	"github.com/rtolab/rtolab/internal/numeric/random"
)

// ProposerOptions steers the solve of each proposal. The zero value is a good
// choice for a model whose derivatives are cheap.
type ProposerOptions struct {
	Tolerance     float64 // on ‖Θ − ξ_r‖; zero for 1e-6
	MaxIterations int     // zero for 100
	// Broyden replaces Newton's method by secant updates of the MAP point's
	// linearization. It takes more evaluations of F but only one Jacobian, for
	// the weight.
	Broyden bool
}

// A Proposer is the [Sampler] of scalable RTO, the paper's Algorithm 2. A draw
// costs O(n·r) beside the model, and does not allocate.
type Proposer struct {
	system *reduced
	solver *newton.Solver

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
	if len(mode.V) != n || !allOfLength(subspace.Phi, r, n) || !allOfLength(subspace.Psi, r, m) {
		return nil, fmt.Errorf("the mode or the subspace is not of this problem, which has %d parameters and %d observations", n, m)
	}
	s := &Proposer{
		system: newReduced(p, subspace), solver: newton.New(r, options.Tolerance, options.MaxIterations),
		xi: make([]float64, n), vr: make([]float64, r),
	}
	if options.Broyden {
		s.solver.UseBroyden(s.system.shrink) // ∇Θ = (Λ² + I)^(1/2) at the MAP point
	}
	var err error
	if s.modeLogWeight, err = s.LogWeight(mode.V); err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	s.modeR, s.modeTheta = slices.Clone(s.vr), slices.Clone(s.system.theta)
	return s, nil
}

// ReferenceLogWeight implements [Sampler].
func (s *Proposer) ReferenceLogWeight() float64 { return s.modeLogWeight }

// Propose implements [Sampler].
func (s *Proposer) Propose(u, f []float64, seed uint64, index int) (Proposal, error) {
	stream := random.New(seed, "rto", uint64(index))
	stream.Normals(s.xi)
	return s.Transport(u, f, s.xi)
}

// Transport is Propose for a given standard normal draw ξ: it solves
// Qᵀ·H(v) = ξ.
func (s *Proposer) Transport(u, f, xi []float64) (Proposal, error) {
	sys := s.system
	if err := cmp.Or(length.Outputs(u, f, len(s.xi), len(sys.e.F)), length.Check("xi", xi, len(s.xi))); err != nil {
		return Proposal{}, err
	}
	sys.e.Counts = Counts{}
	sys.split(xi)
	// Start where the linearized model has its root.
	for i, shrink := range sys.shrink {
		s.vr[i] = s.modeR[i] + shrink*(sys.xiR[i]-s.modeTheta[i])
	}
	root, err := s.solver.Solve(sys, s.vr, s.modeR)
	proposal := Proposal{
		Status: Status(root.Stop), LogWeight: math.Inf(-1), Reversed: root.Negative,
		Residual: root.Residual, Iterations: root.Iterations, Counts: sys.e.Counts,
	}
	copy(u, sys.e.U)
	clear(f)
	if proposal.Status == Converged {
		proposal.LogWeight = sys.logWeight(s.vr, root.LogDet)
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
	s.system.split(v)
	copy(s.vr, s.system.xiR)
	logDet, _, err := s.solver.LogDet(s.system, s.vr)
	if err != nil {
		return 0, err
	}
	return s.system.logWeight(s.vr, logDet), nil
}
