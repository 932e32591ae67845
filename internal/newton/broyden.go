package newton

import (
	"math"

	"github.com/rtolab/rtolab/internal/linalg"
	"github.com/rtolab/rtolab/internal/vec"
)

const (
	longestStep = 2    // unknowns are whitened, so this is in prior standard deviations
	patience    = 6    // iterations without a new best residual before giving up
	roughEnough = 1e-3 // the residual at which the rough system hands over
)

// A Rough residual is a cheap approximation of a system's.
type Rough interface {
	RoughResidual(r, x []float64) (bool, error)
}

// secant is the state of Broyden's method.
type secant struct {
	inverse        []float64 // H ≈ ∇r⁻¹, row major
	previous, best []float64
	row            []float64
}

// Broyden moves x to a root without Jacobians, starting from
// ∇r⁻¹ ≈ diag(inverse). If rough is not nil it serves the early iterations.
// Where the secant steps make no progress, Newton's method takes over from the
// best point seen.
func (s *Solver) Broyden(system System, rough Rough, x, inverse []float64) (Result, error) {
	n := len(x)
	if s.secant == nil {
		s.secant = &secant{make([]float64, n*n), make([]float64, n), make([]float64, n), make([]float64, n)}
	}
	h := s.secant
	clear(h.inverse)
	for i, d := range inverse {
		h.inverse[i*n+i] = d
	}
	copy(h.best, x)
	least, idle, comparable := math.Inf(1), 0, false
	iterations := 0
	for ; iterations < s.maxIterations/2 && idle < patience; iterations++ {
		ok, err := s.evaluate(system, rough, x)
		if err != nil {
			return Result{Stop: Undefined}, err
		}
		if !ok {
			break
		}
		residual := linalg.Norm(s.r)
		if rough == nil && residual <= s.tolerance {
			return Result{Converged, residual, iterations}, nil
		}
		if idle++; residual < least {
			least, idle = residual, 0
			copy(h.best, x)
		}
		if comparable {
			s.updateInverse()
		}
		// A secant across the hand-over would learn the approximation's error.
		comparable = true
		if rough != nil && (residual <= roughEnough || idle == patience/2) {
			rough, comparable, least, idle = nil, false, math.Inf(1), 0
		}
		s.secantStep(x)
	}
	copy(x, h.best)
	return s.newton(system, x, iterations)
}

func (s *Solver) evaluate(system System, rough Rough, x []float64) (bool, error) {
	if rough != nil {
		return rough.RoughResidual(s.r, x)
	}
	return system.Residual(s.r, x)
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
	if !(math.Abs(curvature) > 1e-8*vec.Dot(s.step, s.step)) {
		return
	}
	clear(h.row)
	vec.AddRows(h.row, h.row, h.inverse, n, s.step)
	for i := range n {
		vec.Axpy(h.inverse[i*n:(i+1)*n], (s.step[i]-s.work[i])/curvature, h.row)
	}
}
