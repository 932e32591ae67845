// Package implicit is implicit sampling with a random map. With ℓ the negative
// log posterior and L·Lᵀ the inverse of its Hessian at the mode, a proposal
// draws a standard normal ξ and walks from the mode in the direction L·ξ until
// ℓ has risen by ½‖ξ‖².
//
// The weights are exact if ℓ increases along every ray from the mode. They are
// constant for a linear model, but otherwise their spread grows with n.
package implicit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/random"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// nearMode is the distance, in posterior standard deviations, within which the
// mode may be in error. Points where ℓ is lower than at the reference point are
// never proposed, so unlike RTO the method needs a true mode.
const nearMode = 1e-2

// Options steers the solve of each proposal. The zero value is a good choice.
type Options struct {
	Tolerance     float64 // on |√(2(ℓ − ℓ_MAP)) − ‖ξ‖|; zero for 1e-6
	MaxIterations int     // zero for 100
}

// A Sampler is the [rto.Sampler] of implicit sampling. It holds one n×n matrix.
type Sampler struct {
	e             *rto.Evaluator
	root          *root
	tolerance     float64
	maxIterations int

	modeV, modeG []float64
	offset       float64 // log det L − ℓ_MAP

	xi, direction, v, dg []float64
}

// New returns the sampler that is centred on mode.
func New(p *rto.Problem, mode *rto.Mode, options Options) (*Sampler, error) {
	n, m := p.Dims()
	if len(mode.V) != n {
		return nil, fmt.Errorf("the mode has %d values but the model has %d parameters", len(mode.V), n)
	}
	if !(mode.Distance <= nearMode) {
		return nil, fmt.Errorf("implicit sampling needs the mode, but the MAP search stopped %.2g standard deviations from it; start it closer, or use RTO", mode.Distance)
	}
	s := &Sampler{
		e: p.NewEvaluator(), tolerance: cmp.Or(options.Tolerance, 1e-6), maxIterations: cmp.Or(options.MaxIterations, 100),
		modeV: slices.Clone(mode.V),
		xi:    make([]float64, n), direction: make([]float64, n), v: make([]float64, n), dg: make([]float64, m),
	}
	err := s.e.Evaluate(mode.V)
	if err == nil {
		s.root, err = newRoot(p, mode, s.e)
	}
	if err != nil {
		return nil, fmt.Errorf("at the MAP point: %w", err)
	}
	s.modeG = slices.Clone(s.e.G)
	s.offset = s.root.logDet - (vec.Dot(s.modeV, s.modeV)+vec.Dot(s.modeG, s.modeG))/2
	return s, nil
}

// GaussNewton reports whether L comes from the Gauss-Newton Hessian, because
// the full one is not positive definite. The weights are exact either way.
func (s *Sampler) GaussNewton() bool { return s.root.correction == nil }

// ReferenceLogWeight implements [rto.Sampler]. It is −Inf: the weight at the
// mode, where all rays meet, is far from typical.
func (s *Sampler) ReferenceLogWeight() float64 { return math.Inf(-1) }

// Propose implements [rto.Sampler].
func (s *Sampler) Propose(u, f []float64, seed uint64, index int) (rto.Proposal, error) {
	if err := length.Outputs(u, f, len(s.e.U), len(s.e.F)); err != nil {
		return rto.Proposal{}, err
	}
	s.e.Counts = rto.Counts{}
	stream := random.New(seed, "implicit", uint64(index))
	stream.Normals(s.xi)
	radius := linalg.Norm(s.xi)
	for i := range s.xi {
		s.xi[i] /= radius
	}
	s.root.apply(s.direction, s.xi)

	proposal, err := s.search(radius)
	proposal.Counts = s.e.Counts
	copy(u, s.e.U)
	clear(f)
	if proposal.Status == rto.Converged {
		proposal.LogDensity = -(vec.Dot(s.v, s.v) + vec.Dot(s.e.G, s.e.G)) / 2
		copy(f, s.e.F)
	}
	return proposal, err
}

// search solves r(t) = radius, where r = √(2(ℓ − ℓ_MAP)) at distance t along
// the ray. For a Gaussian r(t) = t, so Newton's method starts there; a bracket
// safeguards it.
func (s *Sampler) search(radius float64) (rto.Proposal, error) {
	p := rto.Proposal{Status: rto.IterationLimit, LogWeight: math.Inf(-1), Residual: math.Inf(1)}
	const (
		reach  = 4     // the most that a step multiplies t by, before the root is bracketed
		closed = 1e-14 // a bracket this narrow, relative to t, is a few dozen ulps
	)
	t, low, high := radius, 0.0, math.Inf(1)
	obstacle := rto.Stalled // what lies at high, should the bracket close
	for ; ; p.Iterations++ {
		r, slope, err := s.evaluate(t)
		switch {
		case errors.Is(err, rto.ErrUndefined):
			high, obstacle = t, rto.Undefined
		case err != nil:
			p.Status = rto.Undefined
			return p, err
		default:
			p.Residual = math.Abs(r - radius)
			p.Reversed = p.Reversed || slope < 0 && t > nearMode
			if p.Residual <= s.tolerance {
				p.Status, p.LogWeight = s.weigh(t, r, slope)
				return p, nil
			}
			if r < radius {
				low = t
			} else {
				high, obstacle = t, rto.Stalled
			}
			t += (radius - r) * r / slope
		}
		if !(low < t && t < min(high, reach*max(low, radius))) {
			t = min((low+high)/2, reach*max(low, radius))
		}
		if high-low <= closed*max(low, radius) {
			p.Status = obstacle
			return p, nil
		}
		if p.Iterations >= s.maxIterations {
			return p, nil
		}
	}
}

// evaluate returns r and dℓ/dt at distance t along the ray.
func (s *Sampler) evaluate(t float64) (r, slope float64, err error) {
	copy(s.v, s.modeV)
	vec.Axpy(s.v, t, s.direction)
	if err := s.e.Evaluate(s.v); err != nil {
		return 0, 0, err
	}
	if err := s.e.Apply(s.dg, s.direction); err != nil {
		return 0, 0, err
	}
	rise := squaresGained(s.v, s.modeV) + squaresGained(s.e.G, s.modeG)
	return math.Sqrt(max(0, rise)), vec.Dot(s.v, s.direction) + vec.Dot(s.e.G, s.dg), nil
}

// squaresGained returns ‖x‖² − ‖from‖², without cancellation.
func squaresGained(x, from []float64) (sum float64) {
	for i := range x {
		sum += (x[i] - from[i]) * (x[i] + from[i])
	}
	return sum
}

// weigh returns the log weight, −ℓ_MAP + log|det ∂v/∂ξ|. The map stretches the
// n − 1 directions across the ray by t/r, and the one along it by
// dt/dr = r/slope.
func (s *Sampler) weigh(t, r, slope float64) (rto.Status, float64) {
	if r == 0 || slope == 0 {
		return rto.Singular, math.Inf(-1)
	}
	return rto.Converged, s.offset + float64(len(s.v)-1)*math.Log(t/r) + math.Log(r/math.Abs(slope))
}
