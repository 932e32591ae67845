package newton

import (
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

const (
	longestStep = 2 // unknowns are whitened, so this is in prior standard deviations
	patience    = 6 // iterations without a new best residual before giving up
)

// secant is the state of Broyden's method.
type secant struct {
	initial        []float64 // the diagonal that inverse starts from
	inverse        []float64 // H ≈ ∇r⁻¹, row major
	previous, best []float64
	row            []float64
}

// UseBroyden makes the solver take secant steps, which need no Jacobian,
// starting each solve from ∇r⁻¹ ≈ diag(inverse).
func (s *Solver) UseBroyden(inverse []float64) {
	n := len(inverse)
	s.secant = &secant{inverse, make([]float64, n*n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

// broyden takes secant steps. Where they make no progress, Newton's method takes
// over from the best point seen.
func (s *Solver) broyden(system System, x []float64) (Result, error) {
	h := s.secant
	clear(h.inverse)
	for i, d := range h.initial {
		h.inverse[i*len(x)+i] = d
	}
	copy(h.best, x)
	least, idle, iterations := math.Inf(1), 0, 0
	for ; iterations < s.maxIterations/2 && idle < patience; iterations++ {
		if err := system.Residual(s.r, x); errors.Is(err, ErrUndefined) {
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
		if iterations > 0 {
			s.updateInverse()
		}
		s.secantStep(x)
	}
	copy(x, h.best)
	return s.newton(system, x, iterations)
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
