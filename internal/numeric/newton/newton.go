// Package newton solves square nonlinear systems r(x) = 0, by Newton's or
// Broyden's method, with safeguards and without allocating.
package newton

import (
	"cmp"
	"errors"
	"math"

	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/internal/numeric/vec"
)

// ErrUndefined is rto.ErrUndefined.
var ErrUndefined = errors.New("the model is not finite at this point")

// DefaultTolerance is in posterior standard deviations. It is far below any Monte
// Carlo error, and above the rounding in a model whose noise is 1e-9 of its size.
const DefaultTolerance = 1e-6

// A System is a map r from ℝⁿ to ℝⁿ. Its methods return [ErrUndefined] where it
// has no value; any other error ends the solve.
type System interface {
	// Residual stores r(x) in r.
	Residual(r, x []float64) error
	// Jacobian stores ∇r, row major, at the point last given to Residual.
	Jacobian(a []float64) error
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
	// After convergence, log|det ∇r| at the root and whether det ∇r < 0.
	LogDet   float64
	Negative bool
}

// A Solver holds the storage for systems of one size.
type Solver struct {
	tolerance     float64
	maxIterations int

	lu                  *linalg.LU
	r, step, from, work []float64
	secant              *secant // nil for Newton's method
}

// New returns a Solver that stops at ‖r‖ ≤ tolerance. Zero settings mean 1e-6
// and 100 iterations.
func New(n int, tolerance float64, maxIterations int) *Solver {
	if tolerance == 0 {
		tolerance = DefaultTolerance
	}
	if maxIterations == 0 {
		maxIterations = 100
	}
	return &Solver{
		tolerance: tolerance, maxIterations: maxIterations, lu: linalg.NewLU(n),
		r: make([]float64, n), step: make([]float64, n), from: make([]float64, n), work: make([]float64, n),
	}
}

// Solve moves x to a root, and takes the determinant there. If it runs into a
// place where the system is undefined, it starts once more from fallback.
func (s *Solver) Solve(system System, x, fallback []float64) (result Result, err error) {
	if s.secant != nil {
		result, err = s.broyden(system, x)
	} else {
		result, err = s.newton(system, x, 0)
	}
	if err == nil && result.Stop == Undefined && len(x) > 0 {
		copy(x, fallback)
		spent := result.Iterations
		result, err = s.newton(system, x, 0)
		result.Iterations += spent
	}
	if result.Stop == Converged {
		result.Stop, err = s.factor(system)
		if result.Stop == Converged {
			result.LogDet, result.Negative = s.lu.LogDet()
		}
	}
	return result, err
}

// newton takes damped Newton steps, counting on from iterations.
func (s *Solver) newton(system System, x []float64, iterations int) (Result, error) {
	result := Result{Stop: Undefined, Residual: math.Inf(1), Iterations: iterations}
	if err := system.Residual(s.r, x); err != nil {
		return result, unlessUndefined(err)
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
	const shortest = 1e-9 // 30 halvings, after which a step is lost in the tolerance
	copy(s.from, x)
	copy(s.step, s.r)
	s.lu.Solve(s.step)
	length, failure := linalg.Norm(s.step), Stalled
	for t := 1.0; t >= shortest; t /= 2 {
		copy(x, s.from)
		vec.Axpy(x, -t, s.step)
		if err := system.Residual(s.r, x); errors.Is(err, ErrUndefined) {
			failure = Undefined // the root seems to lie where the system is not defined
			continue
		} else if err != nil {
			return Undefined, err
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
	if err := system.Jacobian(s.lu.A); err != nil || !vec.Finite(s.lu.A) {
		return Undefined, unlessUndefined(err)
	}
	if !s.lu.Factor() {
		return Singular, nil
	}
	return Converged, nil
}

// LogDet evaluates the system at x and returns log|det ∇r| there, −Inf if it is
// singular, and whether det ∇r < 0.
func (s *Solver) LogDet(system System, x []float64) (logAbs float64, negative bool, err error) {
	if err := system.Residual(s.r, x); err != nil {
		return 0, false, err
	}
	switch stop, err := s.factor(system); stop {
	case Converged:
		logAbs, negative = s.lu.LogDet()
		return logAbs, negative, nil
	case Singular:
		return math.Inf(-1), false, nil
	default:
		return 0, false, cmp.Or(err, ErrUndefined)
	}
}

func unlessUndefined(err error) error {
	if errors.Is(err, ErrUndefined) {
		return nil
	}
	return err
}
