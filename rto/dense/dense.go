// Package dense is the original RTO, the paper's Algorithm 1. With Q from a
// thin QR factorization of ∇H at the MAP point, a proposal solves the n×n
// system Qᵀ·H(v) = Qᵀ·η for a standard normal η.
//
// Its proposals have the same distribution as those of [rto.Proposer] at full
// rank, but each Newton step costs O(n³). It is kept for comparison.
package dense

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

// Options steers the solve of each proposal. The zero value is a good choice.
type Options struct {
	Tolerance     float64 // on ‖Qᵀ·(H − η)‖; zero for 1e-6
	MaxIterations int     // zero for 100
}

// A Sampler is the [rto.Sampler] of dense RTO. It holds two n×n matrices.
type Sampler struct {
	system *system
	solver *newton.Solver

	eta, v, r     []float64
	modeV, modeQH []float64 // v_ref and Qᵀ·H there
	modeLogWeight float64
	modeNegative  bool // the sign of the determinant there
}

// New returns the sampler that is linearized at mode.
func New(p *rto.Problem, mode *rto.Mode, options Options) (*Sampler, error) {
	n, m := p.Dims()
	if len(mode.V) != n {
		return nil, fmt.Errorf("the mode has %d values but the model has %d parameters", len(mode.V), n)
	}
	sys, err := newSystem(p, mode.V)
	if err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	tolerance := p.Roughness().SolveTolerance(cmp.Or(options.Tolerance, newton.DefaultTolerance))
	s := &Sampler{
		system: sys, solver: newton.New(n, tolerance, options.MaxIterations),
		eta: make([]float64, m+n), v: make([]float64, n), r: make([]float64, n), modeV: slices.Clone(mode.V),
	}
	if s.modeLogWeight, s.modeNegative, err = s.weigh(mode.V); err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	s.modeQH = slices.Clone(sys.qh)
	return s, nil
}

// ReferenceLogWeight implements [rto.Sampler].
func (s *Sampler) ReferenceLogWeight() float64 { return s.modeLogWeight }

// Propose implements [rto.Sampler].
func (s *Sampler) Propose(u, f []float64, seed uint64, index int) (rto.Proposal, error) {
	sys := s.system
	if err := length.Outputs(u, f, len(sys.e.U), len(sys.e.F)); err != nil {
		return rto.Proposal{}, err
	}
	sys.e.Counts = rto.Counts{}
	stream := random.New(seed, "dense rto", uint64(index))
	stream.Normals(s.eta)
	vec.DotRows(sys.xi, sys.qt, len(s.eta), s.eta)

	// Start where the linearized model has its root. The rows of ∇H = Q·R that
	// are the identity show that Q's are R⁻¹.
	vec.Axpby(s.r, 1, sys.xi, -1, s.modeQH)
	vec.AddRows(s.v, s.modeV, sys.qt[len(sys.e.G):], len(sys.h), s.r)
	root, err := s.solver.Solve(sys, s.v, s.modeV)
	proposal := rto.Proposal{
		Status: rto.Status(root.Stop), LogWeight: math.Inf(-1),
		Residual: root.Residual, Iterations: root.Iterations, Counts: sys.e.Counts,
	}
	clear(f)
	if proposal.Status == rto.Converged {
		proposal.LogWeight, proposal.Reversed = sys.logWeight(root.LogDet), root.Negative != s.modeNegative
		proposal.LogDensity = -vec.Dot(sys.h, sys.h) / 2
		copy(f, sys.e.F)
	}
	copy(u, sys.e.U)
	return proposal, err
}

// LogWeight returns log w(v), the paper's weight at the whitened point v: the
// proposal density there is (2π)^(−n/2)·exp(−½‖H(v)‖²)/w(v). It is +Inf where
// the map is singular.
func (s *Sampler) LogWeight(v []float64) (float64, error) {
	logWeight, _, err := s.weigh(v)
	return logWeight, err
}

func (s *Sampler) weigh(v []float64) (logWeight float64, negative bool, err error) {
	logDet, negative, err := s.solver.LogDet(s.system, v)
	if err != nil {
		return 0, false, err
	}
	return s.system.logWeight(logDet), negative, nil
}
