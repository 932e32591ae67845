package rto

import (
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/newton"
	"github.com/rtolab/rtolab/internal/random"
	"github.com/rtolab/rtolab/internal/vec"
)

// ProposerOptions steers the solve of each proposal. The zero value is a good
// choice for a model whose derivatives are cheap.
type ProposerOptions struct {
	Tolerance     float64 // on ‖Θ − ξ_r‖; zero for 1e-6
	MaxIterations int     // zero for 100
	// Broyden replaces Newton's method by secant updates of the MAP point's
	// linearization. It takes more evaluations of F but only one Jacobian, for
	// the weight. It is the solver that uses an [Approximator].
	Broyden bool
}

// A Proposer is the [Sampler] of scalable RTO, the paper's Algorithm 2. A draw
// costs O(n·r) beside the model, and does not allocate.
type Proposer struct {
	system  *reduced
	solver  *newton.Solver
	broyden bool

	xi, vr, r     []float64
	modeR         []float64 // Φᵀ·v_ref
	modeTheta     []float64 // Θ there
	modeLogWeight float64
}

// NewProposer returns the sampler that is linearized at mode, with the given
// SVD of ∇G there.
func NewProposer(p *Problem, mode *Mode, subspace *Subspace, options ProposerOptions) (*Proposer, error) {
	n, m := p.Dims()
	r := subspace.Rank()
	if len(mode.V) != n || r > 0 && (len(subspace.Phi[0]) != n || len(subspace.Psi[0]) != m) {
		return nil, fmt.Errorf("the mode or the subspace is not of this problem, which has %d parameters and %d observations", n, m)
	}
	s := &Proposer{
		system: newReduced(p, subspace), solver: newton.New(r, options.Tolerance, options.MaxIterations),
		broyden: options.Broyden, xi: make([]float64, n), vr: make([]float64, r), r: make([]float64, r),
	}
	if options.Broyden && p.rough != nil && r > 0 {
		s.system.rough = p.rough.NewApproximation()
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
	sys.e.Counts = Counts{}
	sys.split(xi)
	result, err := s.solve()
	proposal := Proposal{LogWeight: math.Inf(-1), Residual: result.Residual, Iterations: result.Iterations}
	if result.Stop == newton.Converged {
		var logDet float64
		if logDet, proposal.Reversed, result.Stop, err = s.solver.LogDet(sys); result.Stop == newton.Converged {
			proposal.LogWeight = sys.logWeight(s.vr, logDet)
		}
	}
	proposal.Status, proposal.Counts = Status(result.Stop), sys.e.Counts
	copy(u, sys.e.U)
	if proposal.Status == Converged {
		copy(f, sys.e.F)
	} else {
		clear(f)
	}
	return proposal, err
}

// solve starts where the linearized model has its root. If the model is not
// defined there, it starts again from the MAP point's own v_r.
func (s *Proposer) solve() (result newton.Result, err error) {
	sys := s.system
	for i, shrink := range sys.shrink {
		s.vr[i] = s.modeR[i] + shrink*(sys.xiR[i]-s.modeTheta[i])
	}
	switch {
	case sys.rough != nil:
		result, err = s.solver.Broyden(sys, sys, s.vr, sys.shrink)
	case s.broyden:
		result, err = s.solver.Broyden(sys, nil, s.vr, sys.shrink)
	default:
		result, err = s.solver.Newton(sys, s.vr)
	}
	if err == nil && result.Stop == newton.Undefined && len(s.vr) > 0 {
		copy(s.vr, s.modeR)
		spent := result.Iterations
		result, err = s.solver.Newton(sys, s.vr)
		result.Iterations += spent
	}
	return result, err
}

// LogWeight returns log w(v), the paper's weight at the whitened point v: the
// proposal density there is (2π)^(−n/2)·exp(−½‖H(v)‖²)/w(v). It is +Inf where
// the map is singular.
func (s *Proposer) LogWeight(v []float64) (float64, error) {
	sys := s.system
	sys.split(v)
	vec.DotRows(s.vr, sys.phi, len(v), v)
	if ok, err := sys.Residual(s.r, s.vr); !ok {
		return 0, orUndefined(err)
	}
	logDet, _, stop, err := s.solver.LogDet(sys)
	switch stop {
	case newton.Converged:
		return sys.logWeight(s.vr, logDet), nil
	case newton.Singular:
		return math.Inf(1), nil
	default:
		return 0, orUndefined(err)
	}
}

func orUndefined(err error) error {
	if err == nil {
		return ErrUndefined
	}
	return err
}
