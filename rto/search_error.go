package rto

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A StartError reports that no start of a search led anywhere. It describes the
// given start.
type StartError struct {
	U []float64 // the parameters there
	// Row is the first observation that is not finite, and Parameter the one to
	// blame. They count from 0, and are −1 if unknown.
	Row, Parameter int
	// Derivative reports that F is finite, and that the fault is in the
	// derivative of Row by Parameter.
	Derivative bool
	Starts     int   // how many were tried
	Err        error // what the given start ended with; it wraps [ErrUndefined]
}

func (e *StartError) Error() string {
	const shown = 8 // values, to keep the message on a line or two
	what := "the model"
	if e.Row >= 0 {
		what = fmt.Sprintf("observation %d", e.Row+1)
	}
	if e.Derivative {
		what = "the derivative of " + what
	}
	message := what + " is not finite at the start"
	if len(e.U) <= shown {
		message += fmt.Sprintf(" %.6g", e.U)
	}
	if e.Parameter >= 0 {
		message += fmt.Sprintf(", where parameter %d is %.6g", e.Parameter+1, e.U[e.Parameter])
	}
	if e.Starts > 1 {
		message += fmt.Sprintf(", and %d other starts failed too", e.Starts-1)
	}
	return message + "; give another start, or a prior that keeps to where the model is defined"
}

func (e *StartError) Unwrap() error { return e.Err }

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }

// newStartError looks for the fault at the whitened point v.
func newStartError(p *Problem, v []float64, starts int, cause error) *StartError {
	e := p.NewEvaluator()
	err := e.Evaluate(v)
	fault := &StartError{
		U: slices.Clone(e.U), Row: slices.IndexFunc(e.F, notFinite), Parameter: -1,
		Derivative: err == nil, Starts: starts, Err: cause,
	}
	switch {
	case fault.Derivative:
		fault.findDerivative(e)
	case fault.Row >= 0:
		fault.findParameter(e)
	}
	return fault
}

// findDerivative finds the first entry of ∇F that is not finite.
func (e *StartError) findDerivative(at *Evaluator) {
	const largest = 1 << 24 // entries, or 128 MB
	n, m := at.problem.Dims()
	if n*m > largest {
		return
	}
	entries := make([]float64, m*n)
	_ = at.modelJacobian(mat.NewDense(m, n, entries)) // whatever it stored is the evidence
	if i := slices.IndexFunc(entries, notFinite); i >= 0 {
		e.Row, e.Parameter = i/n, i%n
	}
}

// findParameter finds the first parameter that can make the row finite alone. It
// tries values of both signs and of many sizes, whatever the prior says.
func (e *StartError) findParameter(at *Evaluator) {
	const mostTried = 32 // parameters, at 8 evaluations each
	for j, x := range e.U[:min(len(e.U), mostTried)] {
		size := max(1, math.Abs(x))
		for _, change := range []float64{0.01, -0.01, 2, -2, 30, -30, 1e4, -1e4} {
			copy(at.U, e.U)
			at.U[j] += change * size
			at.F[e.Row] = math.NaN()
			_ = at.Update() // other rows may still be undefined
			if !notFinite(at.F[e.Row]) {
				e.Parameter = j
				return
			}
		}
	}
}
