// Package newton solves square nonlinear systems r(x) = 0, by Newton's or
// Broyden's method, with safeguards and without allocating.
package newton

import (
	"math"

	"github.com/rtolab/rtolab/internal/linalg"
	"github.com/rtolab/rtolab/internal/vec"
)

// A System is a map r from ℝⁿ to ℝⁿ. Its methods return false where it is not
// defined; an error ends the solve.
type System interface {
	// Residual stores r(x) in r.
	Residual(r, x []float64) (bool, error)
	// Jacobian stores ∇r, row major, at the point last given to Residual.
	Jacobian(a []float64) (bool, error)
}

// A Stop says why a solve ended. The values are those of rto.Status.
type Stop int

// The reasons for a solve to end.
const (
	Converged Stop = iota
	IterationLimit
	Stalled
	Singular
	Undefined
)

// A Result is the record of a solve. After convergence the system's last
// residual was taken at the root.
type Result struct {
	Stop       Stop
	Residual   float64 // ‖r‖ at the end
	Iterations int
}

// A Solver holds the storage for systems of one size.
type Solver struct {
	tolerance     float64
	maxIterations int

	lu                  *linalg.LU
	r, step, from, work []float64
	secant              *secant // made on first use
}

// New returns a Solver that stops at ‖r‖ ≤ tolerance. Zero settings mean 1e-6
// and 100 iterations.
func New(n int, tolerance float64, maxIterations int) *Solver {
	if tolerance == 0 {
		tolerance = 1e-6
	}
	if maxIterations == 0 {
		maxIterations = 100
	}
	return &Solver{
		tolerance: tolerance, maxIterations: maxIterations, lu: linalg.NewLU(n),
		r: make([]float64, n), step: make([]float64, n), from: make([]float64, n), work: make([]float64, n),
	}
}

// Newton moves x to a root by damped Newton steps.
func (s *Solver) Newton(system System, x []float64) (Result, error) {
	return s.newton(system, x, 0)
}

func (s *Solver) newton(system System, x []float64, iterations int) (Result, error) {
	result := Result{Stop: Undefined, Residual: math.Inf(1), Iterations: iterations}
	if ok, err := system.Residual(s.r, x); !ok {
		return result, err
	}
	for {
		result.Residual = linalg.Norm(s.r)
		if result.Residual <= s.tolerance {
			result.Stop = Converged
			return result, nil
		}
		if result.Iterations >= s.maxIterations {
			result.Stop = IterationLimit
			return result, nil
		}
		stop, err := s.factor(system)
		if stop == Converged {
			result.Iterations++
			stop, err = s.lineSearch(system, x, result.Residual)
		}
		if stop != Converged {
			result.Stop = stop
			return result, err
		}
	}
}

// lineSearch halves the Newton step until it reduces either ‖r‖ or the next
// Newton correction ‖∇r⁻¹·r‖. The second test does not depend on how the
// equations are scaled, so it lets long steps follow a narrow curved valley.
func (s *Solver) lineSearch(system System, x []float64, residual float64) (Stop, error) {
	const shortest = 1e-9
	copy(s.from, x)
	copy(s.step, s.r)
	s.lu.Solve(s.step)
	length, failure := linalg.Norm(s.step), Stalled
	for t := 1.0; t >= shortest; t /= 2 {
		copy(x, s.from)
		vec.Axpy(x, -t, s.step)
		ok, err := system.Residual(s.r, x)
		if err != nil {
			return Undefined, err
		}
		if !ok {
			failure = Undefined // the root seems to lie where the system is not defined
			continue
		}
		if linalg.Norm(s.r) <= (1-t/10)*residual {
			return Converged, nil
		}
		copy(s.work, s.r)
		s.lu.Solve(s.work)
		if linalg.Norm(s.work) <= (1-t/2)*length {
			return Converged, nil
		}
	}
	return failure, nil
}

func (s *Solver) factor(system System) (Stop, error) {
	if ok, err := system.Jacobian(s.lu.A); !ok || !vec.Finite(s.lu.A) {
		return Undefined, err
	}
	if !s.lu.Factor() {
		return Singular, nil
	}
	return Converged, nil
}

// LogDet returns log|det ∇r| and its sign at the point last given to the
// system's Residual. They are valid if stop is Converged.
func (s *Solver) LogDet(system System) (logAbs float64, negative bool, stop Stop, err error) {
	if stop, err = s.factor(system); stop == Converged {
		logAbs, negative = s.lu.LogDet()
	}
	return logAbs, negative, stop, err
}
