package newton

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	// longestStep is in prior standard deviations, since the unknowns are whitened.
	// A secant step has no line search, and a longer one leaves the prior's bulk.
	longestStep = 2
	// patience is the number of iterations without a new best residual before
	// giving up. A whole solve of the heat problem takes about eight.
	patience = 6
	// clearance is how far above its error an estimated residual must be for the
	// next one to be estimated too. On the heat problem 10 adds 0.9 evaluations to
	// a solve, 30 adds 0.2 and 100 adds 0.06; the time is least in between.
	clearance = 50
)

// secant is the state of Broyden's method.
type secant struct {
	initial        []float64 // the diagonal that inverse starts from
	inverse        []float64 // H ≈ ∇r⁻¹, row major
	previous, best []float64
	row            []float64

	block        []float64 // if size > 0, the leading rows and columns that inverse starts from
	size, stride int

	estimate func(r, x []float64) error // or nil
	floor    float64                    // the residual below which estimates are too coarse
}

// UseBroyden makes the solver take secant steps, which need no Jacobian,
// starting each solve from ∇r⁻¹ ≈ diag(inverse).
func (s *Solver) UseBroyden(inverse []float64) {
	n := len(inverse)
	s.secant = &secant{
		initial: inverse, inverse: make([]float64, n*n),
		previous: make([]float64, n), best: make([]float64, n), row: make([]float64, n),
	}
}

// SuggestInverse makes later secant solves start with the leading size×size
// block of ∇r⁻¹ taken from block, whose rows are stride apart. Newton's method
// ignores it.
func (s *Solver) SuggestInverse(block []float64, size, stride int) {
	if s.secant != nil {
		s.secant.block, s.secant.size, s.secant.stride = block, size, stride
	}
}

// UseEstimate lets secant solves begin with a cheaper residual, whose error is
// about noise. They turn to the system's own as they near that error, or as soon
// as a step fails to help, and only the system's own can end a solve. Newton's
// method ignores it.
func (s *Solver) UseEstimate(estimate func(r, x []float64) error, noise float64) {
	if s.secant != nil {
		s.secant.estimate, s.secant.floor = estimate, clearance*max(noise, s.tolerance)
	}
}

// broyden takes secant steps. Where they make no progress, Newton's method takes
// over from the best point seen.
func (s *Solver) broyden(system System, x []float64) (Result, error) {
	h := s.secant
	clear(h.inverse)
	for i, d := range h.initial {
		h.inverse[i*len(x)+i] = d
	}
	for i := range h.size {
		copy(h.inverse[i*len(x):], h.block[i*h.stride:][:h.size])
	}
	copy(h.best, x)
	least, idle, iterations := math.Inf(1), 0, 0
	estimating := h.estimate != nil
	for ; iterations < s.maxIterations/2 && idle < patience; iterations++ {
		estimated, err := s.residual(system, x, estimating)
		if errors.Is(err, ErrUndefined) {
			break
		} else if err != nil {
			return Result{Stop: Undefined}, err
		}
		residual := linalg.Norm(s.r)
		if residual <= s.tolerance {
			return Result{Stop: Converged, Residual: residual, Iterations: iterations}, nil
		}
		idle++
		if residual < least {
			least, idle = residual, 0
			copy(h.best, x)
		}
		estimating = estimated && idle == 0 && residual > h.floor
		if iterations > 0 {
			s.updateInverse()
		}
		s.secantStep(x)
	}
	copy(x, h.best)
	return s.newton(system, x, iterations)
}

// residual stores r(x), or its estimate if that is asked for, exists, and is too
// large to end the solve.
func (s *Solver) residual(system System, x []float64, estimate bool) (estimated bool, err error) {
	if estimate {
		err = s.secant.estimate(s.r, x)
		if unlessUndefined(err) != nil || err == nil && linalg.Norm(s.r) > s.tolerance {
			return true, err
		}
	}
	return false, system.Residual(s.r, x)
}

// secantStep adds step = −H·r, shortened if need be, to x.
func (s *Solver) secantStep(x []float64) {
	copy(s.secant.previous, s.r)
	vec.DotRows(s.step, s.secant.inverse, len(x), s.r)
	scale := -min(1, longestStep/linalg.Norm(s.step))
	for i := range s.step {
		s.step[i] *= scale
		x[i] += s.step[i]
	}
}

// updateInverse applies H += (step − H·Δr)·stepᵀH / (stepᵀ·H·Δr).
func (s *Solver) updateInverse() {
	h, n := s.secant, len(s.r)
	for i, r := range s.r {
		h.previous[i] = r - h.previous[i]
	}
	vec.DotRows(s.work, h.inverse, n, h.previous)
	curvature := vec.Dot(s.step, s.work)
	const degenerate = 1e-8 // √ε: dividing by less would leave H under half its digits
	if !(math.Abs(curvature) > degenerate*vec.Dot(s.step, s.step)) {
		return
	}
	clear(h.row)
	vec.AddRows(h.row, h.row, h.inverse, n, s.step)
	for i := range n {
		vec.Axpy(h.inverse[i*n:(i+1)*n], (s.step[i]-s.work[i])/curvature, h.row)
	}
}
