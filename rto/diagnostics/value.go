// Package diagnostics says how far the draws of a sampler can be trusted:
// effective sample sizes, R-hat and Monte Carlo errors for Markov chains,
// stored or streamed, and the effective sample size and Pareto k for
// importance weights.
//
// The definitions are those of the R packages posterior and loo. A diagnostic
// that the draws cannot support is undefined, with a reason.
package diagnostics

import (
	"math"
	"strconv"
)

// A Value is a diagnostic, or the reason why there is none. X is NaN exactly
// when Reason is set.
type Value struct {
	X      float64
	Reason string
}

// Defined reports whether v holds a number.
func (v Value) Defined() bool { return v.Reason == "" }

func (v Value) String() string {
	if !v.Defined() {
		return "undefined (" + v.Reason + ")"
	}
	return strconv.FormatFloat(v.X, 'g', 6, 64)
}

// EqualWeights is the one Reason that is no sign of trouble: the Pareto k is
// undefined because the weights have no tail, as under a linear model.
const EqualWeights = "the largest weights are equal"

const (
	tooFew         = "too few draws"
	unequalLengths = "the chains differ in length"
	notFinite      = "a draw is not finite"
	neverMoved     = "a chain never moved"
	stuck          = "a chain stayed at one state for more than half its length"
	tied           = "too many draws are tied"
	alternates     = "the chain alternates between two states"
	notKept        = "only a summary of each block of steps was kept"
	unevenBlocks   = "the blocks differ in length or number"
	badWeight      = "a log weight is NaN or +Inf"
	noWeight       = "every weight is zero"
	fewWeights     = "too few weights are above zero"
	degenerateTail = "the largest weights are tied, or a few dwarf the rest"
)

func undefined(reason string) Value { return Value{math.NaN(), reason} }

// then applies f to a defined value, and passes an undefined one on.
func (v Value) then(f func(float64) float64) Value {
	if !v.Defined() {
		return v
	}
	return Value{X: f(v.X)}
}

// worse combines two values by pick. It is undefined if either is.
func worse(a, b Value, pick func(x, y float64) float64) Value {
	if !b.Defined() {
		return b
	}
	return a.then(func(x float64) float64 { return pick(x, b.X) })
}

// resize returns a slice of length n with any contents, reusing s if it can.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
