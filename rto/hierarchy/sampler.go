package hierarchy

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/newton"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

const (
	// equalShare is the part of the proposals that the modes share equally, as in
	// an [rto.Mixture].
	equalShare = 0.1
	// The heavy tails of q reach values of h at which solves fail and nothing is
	// lost. A failure is not reported if the weight that the surrogate expected is
	// below e⁻⁷ of the mean, so that together such failures hide under 0.1% of the mass.
	harmless = 7
)

// A Sampler is the [rto.Sampler] of a [Problem]. Its proposals store θ in u. A
// draw does not allocate.
//
// With several modes it works as an [rto.Mixture] does, but a point belongs to
// the mode whose surrogate gives it the largest likelihood. Unlike a Gaussian
// in z, that rule follows the modes as they widen with the noise.
type Sampler struct {
	*Problem
	modes   []*modeSampler
	logMass float64
	forward *call
	h, xi   []float64

	// These are nil unless the noise depends on inner parameters.
	noise  *whitener // at the proposal
	tilter *tilter
}

type modeSampler struct {
	*system
	solver             *newton.Solver
	proposal           blend
	chance             float64
	t, origin, inverse []float64 // the unknown, zeros, and 1/diag(R)
}

// NewSampler returns the sampler over the modes of the given plans.
func NewSampler(p *Problem, plans []*Plan, options rto.ProposerOptions) (*Sampler, error) {
	if len(plans) == 0 {
		return nil, errors.New("a sampler needs at least one mode")
	}
	s := &Sampler{Problem: p, forward: p.forward.newCall(p.ctx), h: make([]float64, len(p.outer)), xi: make([]float64, p.n)}
	if p.sharesParameters() {
		s.noise, s.tilter = p.newWhitener(), p.newTilter()
	}
	logMasses := make([]float64, len(plans))
	for k, plan := range plans {
		logMasses[k] = plan.LogMass
		misfits := func(part Student) bool { return len(part.Centre) != len(p.outer) }
		if len(plan.Outer) < min(1, len(p.outer)) || slices.ContainsFunc(plan.Outer, misfits) {
			return nil, errPlan
		}
	}
	if !vec.Finite(logMasses) {
		return nil, errors.New("the mass of a mode is not finite")
	}
	s.logMass = floats.LogSumExp(logMasses)
	for _, plan := range plans {
		surrogate, err := p.surrogateOf(plan, s.forward)
		if err != nil {
			return nil, err
		}
		r := surrogate.r
		mode := &modeSampler{
			system: newSystem(surrogate, s.forward), solver: newton.New(r, options.Tolerance, options.MaxIterations),
			chance: (1-equalShare)*math.Exp(plan.LogMass-s.logMass) + equalShare/float64(len(plans)),
			t:      make([]float64, r), origin: make([]float64, r), inverse: make([]float64, r),
		}
		if mode.proposal, err = newBlend(plan.Outer); err != nil {
			return nil, err
		}
		if options.Broyden {
			mode.solver.UseBroyden(mode.inverse)
		}
		s.modes = append(s.modes, mode)
	}
	return s, nil
}

// ReferenceLogWeight implements [rto.Sampler]. A chain starts at its first proposal.
func (s *Sampler) ReferenceLogWeight() float64 { return math.Inf(-1) }

// Propose implements [rto.Sampler].
func (s *Sampler) Propose(u, f []float64, seed uint64, index int) (rto.Proposal, error) {
	if err := length.Outputs(u, f, s.n, len(s.data)); err != nil {
		return rto.Proposal{}, err
	}
	stream := random.New(seed, "hierarchy", uint64(index))
	k := s.choose(stream.Uniform())
	mode := s.modes[k]
	mode.proposal.draw(s.h, &stream)
	stream.Normals(s.xi)
	for row, i := range s.outer {
		s.xi[s.nodes[i].first] = s.h[row]
	}
	logDensity := math.Log(mode.chance) + mode.proposal.logDensity(s.h)
	expected := mode.logMarginal(s.h) - logDensity - s.logMass

	proposal, err := rto.Proposal{Status: rto.Undefined, LogWeight: math.Inf(-1)}, mode.err
	reached := mode.centre
	if expected > math.Inf(-1) {
		proposal, err = s.solve(mode)
		reached = mode.trial
	}
	proposal.Component = k
	proposal.LogWeight += logNormal(s.h) - logDensity
	// Noise that shares parameters may be defined at h although the surrogate's is not.
	unexplored := math.IsInf(expected, -1) && s.noise != nil
	if expected < -harmless && !unexplored {
		proposal.Reversed = false
		if proposal.Failed() {
			proposal.Status = rto.Disowned
		}
	}
	if reached == mode.trial && !s.owns(k) {
		proposal.Status, proposal.LogWeight, proposal.Reversed = rto.Disowned, math.Inf(-1), false
	}
	copy(u, reached.theta)
	clear(f)
	if proposal.Status == rto.Converged {
		copy(f, s.forward.value)
	}
	return proposal, err
}

func (s *Sampler) choose(uniform float64) int {
	for k, mode := range s.modes {
		uniform -= mode.chance
		if uniform < 0 {
			return k
		}
	}
	return len(s.modes) - 1
}

// solve makes the proposal given h, with the log weight
//
//	−log|det ∇Θ| − ½‖G‖² − ½‖c‖² + ½‖Θ‖² − Σ log level.
//
// The solve uses the surrogate's noise, and the weight uses the true one.
func (s *Sampler) solve(mode *modeSampler) (rto.Proposal, error) {
	s.forward.Counts = rto.Counts{}
	for i, d := range mode.diagonal {
		mode.inverse[i] = 1 / d
	}
	if s.tilter != nil {
		s.tilter.shift(mode.delta, mode.surrogate)
	}
	mode.pose(mode.t, s.xi)
	root, err := mode.solver.Solve(mode.system, mode.t, mode.origin)
	proposal := rto.Proposal{
		Status: rto.Status(root.Stop), LogWeight: math.Inf(-1), Reversed: root.Negative,
		Residual: root.Residual, Iterations: root.Iterations, Counts: s.forward.Counts,
	}
	if err != nil || proposal.Status != rto.Converged {
		return proposal, err
	}
	noise := mode.noise
	if s.noise != nil {
		noise = s.noise
		if err := noise.set(mode.trial.theta); errors.Is(err, rto.ErrUndefined) {
			proposal.Status = rto.Disowned // the likelihood is zero, and the solve is not at fault
			return proposal, nil
		} else if err != nil {
			return proposal, err
		}
		g := mode.reached[mode.r:]
		vec.Axpby(g, 1, s.forward.value, -1, s.data)
		noise.whiten(g)
	}
	proposal.LogWeight = -root.LogDet - (vec.Dot(mode.reached, mode.reached)-vec.Dot(mode.theta, mode.theta))/2 - noise.logLevels
	// z is ξ, but with c in place of its coordinates ξ_r.
	beyond := vec.Dot(s.xi, s.xi) - vec.Dot(mode.xiR, mode.xiR)
	proposal.LogDensity = -(beyond+vec.Dot(mode.reached, mode.reached))/2 - noise.logLevels
	return proposal, nil
}
