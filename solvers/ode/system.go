// Package ode makes a forward model of ordinary differential equations whose
// rates, initial values and observed expression are formulas (see package
// formula). Each row of the data is one observation, at the time in that row.
//
// Steps are taken by Dormand and Prince's explicit method of order 8, or for a
// stiff system by Radau IIA of order 5, and end on each observed time. The
// controller changes a step only by a power of 2^(1/4). So the steps are
// piecewise constant in the parameters, and the Jacobian, which differentiates
// the steps taken, is the exact derivative of the values returned. Where the
// steps change, the values jump by about the tolerance.
//
// A rate may jump at a time that is given by numbers, columns and parameters,
// as in if(t < lag, 0, k*y). The solver stops there, and the Jacobian includes
// the motion of that time, to within the tolerance. Other jumps are refused.
package ode

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// A System is differential equations, and what is observed of their solution.
type System struct {
	States []State
	// Observed is an expression in the states, the parameters and any columns.
	Observed *formula.Expression
	// Time names the column of times, which need be neither sorted nor distinct.
	// In a rate the name stands for the running time.
	Time string
	// Start is the time of the initial values. If it is nil, that is the least
	// time of all rows.
	Start *float64
	// Subject, if not nil, gives each of its labels a separate trajectory.
	Subject *formula.TextColumn
}

// A State is one unknown function of time. Its name hides a column of the same
// name. Its formulas may use the columns, and the parameters with labels, that
// are constant within each subject.
type State struct {
	Name          string
	Rate, Initial *formula.Expression
}

// A Method is a way of taking steps.
type Method int

// The methods.
const (
	Auto     Method = iota // Explicit, until stability limits its steps, and then Stiff
	Explicit               // Dormand and Prince's 8(5,3)
	Stiff                  // Radau IIA
)

// The defaults of [Options].
const (
	// DefaultTolerance leaves a relative error of up to 1.4e-5 after two
	// Lotka-Volterra cycles, far below the noise of most data. 1e-7 leaves
	// 2e-7, and takes 1.4 times as long.
	DefaultTolerance = 1e-6
	// DefaultMaxSteps is over a hundred times what Robertson's problem takes to
	// t = 10¹¹, and gives up within a fraction of a second.
	DefaultMaxSteps = 100_000
)

// Options control the solver. A zero field takes its default.
type Options struct {
	Method Method
	// Tolerance bounds the error of a step, relative to each state. It is from
	// 1e-13 to 1e-2.
	Tolerance float64
	// AbsoluteTolerance is an error that is acceptable in any state. An error
	// under 1e-14 of the state's largest value so far always is.
	AbsoluteTolerance float64
	// MaxSteps bounds the steps tried on one trajectory, beside those that end
	// on an observed time. Past it the model returns rto.ErrUndefined.
	MaxSteps int
}

func (o Options) withDefaults() (Options, error) {
	o.Tolerance, o.MaxSteps = cmp.Or(o.Tolerance, DefaultTolerance), cmp.Or(o.MaxSteps, DefaultMaxSteps)
	switch {
	case o.Method < Auto || o.Method > Stiff:
		return o, fmt.Errorf("there is no method %d", o.Method)
	case !(1e-13 <= o.Tolerance && o.Tolerance <= 1e-2):
		return o, fmt.Errorf("the tolerance must be from 1e-13 to 1e-2, not %g", o.Tolerance)
	case !(o.AbsoluteTolerance >= 0 && finite(o.AbsoluteTolerance)):
		return o, fmt.Errorf("the absolute tolerance must be finite and not negative, but is %g", o.AbsoluteTolerance)
	case o.MaxSteps < 0:
		return o, fmt.Errorf("the bound on steps must be positive, not %d", o.MaxSteps)
	}
	return o, nil
}

// A Part is a piece of a [System].
type Part int

// The parts that an [Error] can point to.
const (
	RatePart Part = iota
	InitialPart
	ObservedPart
	TimePart
	StartPart
)

// An Error is a fault in one part of a system. If it has a place in a formula,
// Err is a [*formula.Error].
type Error struct {
	Part  Part
	State string // for a rate or an initial value
	Err   error
}

// newError gives a fault in a formula the type that package formula exports.
func newError(part Part, state string, err error) *Error {
	if fault, ok := errors.AsType[*symbolic.Error](err); ok {
		err = (*formula.Error)(fault)
	}
	return &Error{part, state, err}
}

func (e *Error) Error() string {
	parts := [...]string{"the rate of " + e.State, "the initial value of " + e.State, "the observed expression", "the time", "the start"}
	return parts[e.Part] + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// check refuses a system that lacks a part.
func (s *System) check() error {
	missing := errors.New("it is missing")
	if len(s.States) == 0 {
		return errors.New("a system needs at least one state")
	}
	if s.Observed == nil {
		return &Error{Part: ObservedPart, Err: missing}
	}
	for _, state := range s.States {
		if state.Rate == nil {
			return &Error{RatePart, state.Name, missing}
		}
		if state.Initial == nil {
			return &Error{InitialPart, state.Name, missing}
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
